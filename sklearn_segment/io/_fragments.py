"""Coverage from fragments."""

import numpy as np

from .._data.signal import Signal
from ._gaps import Track, signal_of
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
    edges = np.concatenate([np.sort(starts), np.sort(ends)])
    order = np.argsort(edges, kind="stable")
    edges, depths = edges[order], np.cumsum(np.where(order < len(starts), 1, -1))
    last = np.append(edges[1:] != edges[:-1], True)
    edges, depths = edges[last], depths[last]
    moves = np.diff(depths, prepend=0) != 0
    edges, depths = edges[moves], depths[moves]
    signal = signal_of(path, Track(contig, edges[:-1], edges[1:], depths[:-1], length), "zero")
    signal._midpoints = np.sort((starts + ends) // 2 if midpoints is None else midpoints)
    return signal
