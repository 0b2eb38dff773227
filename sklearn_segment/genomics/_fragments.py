"""Coverage as numbers of fragments."""

import numpy as np

from .._data.intervals import areas
from .._data.observed import Observed
from .._data.signal import Signal
from ..penalty._fragment_noise import fragment_noise


def check_coverage(signal: Signal, purpose: str) -> None:
    is_runs = signal._zero_until is not None or (signal._is_runs and signal._source is None)
    if not is_runs or signal.values.ndim > 1 or (signal.values < 0).any():
        where = signal.name if signal.sample is None else f"{signal.contig} of {signal.sample}"
        raise ValueError(
            f"{purpose} needs reads or their coverage along contigs, with no negative value; "
            f"{where} is not that. If it is, give --gaps zero."
        )


def fragment_area(whole: Signal) -> float | None:
    """The area that varies as one Poisson count does, or None if the coverage has no noise.

    It is more than a fragment's own where fragments come in clumps, as duplicates do.
    """
    noise = fragment_noise(Observed(whole, "omit"), np.asarray)
    return None if noise is None else noise.excess


def fragments_in(coverage: Signal, intervals: np.ndarray, area: float | None) -> np.ndarray:
    """Those with their middle in each interval or, if only coverage is known, its area's worth."""
    if coverage._midpoints is not None:
        return np.diff(coverage._midpoints.searchsorted(intervals))[:, 0]
    return np.round(areas(coverage, intervals) / (area or 1)).astype(np.int64)
