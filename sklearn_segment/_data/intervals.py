"""Sets of intervals, as arrays of shape (n, 2), and what coverage lies in them."""

import numpy as np

from .signal import Signal

NO_INTERVALS = np.empty((0, 2), dtype=np.int64)


def bare_contig(name: str) -> str:
    """The same for chr1 and 1."""
    return name.lower().removeprefix("chr")


def union(intervals: np.ndarray) -> np.ndarray:
    """Sorted and disjoint. Intervals that only touch stay apart."""
    if len(intervals) == 0:
        return NO_INTERVALS
    starts, ends = intervals[np.argsort(intervals[:, 0], kind="stable")].T
    reached = np.maximum.accumulate(ends)
    new = np.append(True, starts[1:] >= reached[:-1])
    return np.column_stack([starts[new], reached[np.append(new[1:], True)]])


def overlap(intervals: np.ndarray, disjoint: np.ndarray) -> np.ndarray:
    """Which of the intervals share a base with one of the sorted, disjoint ones."""
    passed = disjoint[:, 1].searchsorted(intervals[:, 0], "right")
    return disjoint[:, 0].searchsorted(intervals[:, 1]) > passed


def areas(coverage: Signal | None, intervals: np.ndarray) -> np.ndarray:
    """The sum over the bases of each interval. There is no coverage beyond the signal."""
    if coverage is None:
        return np.zeros(len(intervals))
    starts, values = coverage.positions, coverage.values
    values = np.nan_to_num(values) if np.isnan(values).any() else values
    totals = np.empty(len(starts))
    np.subtract(starts[1:], starts[:-1], out=totals[:-1])
    totals[-1] = coverage.end - starts[-1]
    totals *= values
    np.cumsum(totals, out=totals)  # up to the end of each row
    places = np.clip(intervals, starts[0], coverage.end)
    rows = starts.searchsorted(np.floor(places).astype(starts.dtype), "right") - 1
    before = np.where(rows > 0, totals[rows - 1], 0)
    return np.diff(before + (places - starts[rows]) * values[rows])[:, 0]


def area_outside(coverage: Signal | None, disjoint: np.ndarray) -> float:
    everything = np.array([[-np.inf, np.inf]])
    whole, *parts = areas(coverage, np.vstack([everything, disjoint]))
    rest = whole - sum(parts)
    return rest if rest > 1e-9 * whole else 0.0
