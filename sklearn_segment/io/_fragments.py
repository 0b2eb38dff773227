"""Coverage from fragments."""

import numpy as np

from .._data.signal import Signal
from ._gaps import Track, signal_of
from ._sweeps import depth_steps
from ._text import FilePath


def pile_up(
    path: FilePath,
    contig: str,
    starts: np.ndarray,
    ends: np.ndarray,
    length: float = np.inf,
    midpoints: np.ndarray | None = None,
) -> Signal:
    """How many of the fragments, in any order, cover each base."""
    edges, depths = depth_steps(
        *(np.sort(each).astype(np.int64, copy=False) for each in (starts, ends))
    )
    signal = signal_of(path, Track(contig, edges[:-1], edges[1:], depths[:-1], length), "zero")
    signal._midpoints = np.sort((starts + ends) // 2 if midpoints is None else midpoints)
    return signal
