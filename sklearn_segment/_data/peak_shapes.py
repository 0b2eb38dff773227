"""The area of each peak, and its width at half height, in the units of the positions."""

import numpy as np

from .observed import as_distance
from .signal import Signal

SHAPES = "area", "width_at_half_height"


def peak_shapes(signal: Signal, peaks: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Both are measured from the peak's background. Times are in seconds."""
    if len(peaks["rows"]) == 0:
        return {name: np.empty(0) for name in SHAPES}
    edges = signal._edges(np.arange(len(signal) + 1))
    edges, values = as_distance(edges - edges[0]), signal.values.reshape(-1)
    if not (counted := signal._counted()).all():  # a missing row lies between its neighbours
        values = np.interp(edges[:-1], edges[:-1][counted], values[counted])
    totals = np.append(0, np.cumsum(values * np.diff(edges)))
    area, width = (np.diff(each[peaks["rows"]])[:, 0] for each in (totals, edges))
    halves = (values[peaks["summit"]] + peaks["background"]) / 2
    left, right = _half_height_edges(values, edges, signal._is_runs, peaks["rows"], halves)
    return dict(zip(SHAPES, [area - width * peaks["background"], right - left], strict=True))


def _half_height_edges(
    values: np.ndarray, edges: np.ndarray, is_runs: bool, peaks: np.ndarray, halves: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """From the first row of each peak that is half as high to the last, so that a dip of noise does
    not end it, and on from those for as long as the rows are, up to halfway to the next peak."""
    n_rows = len(values)
    bounds = np.concatenate([[0], (peaks[:-1, 1] + peaks[1:, 0]) // 2, [n_rows]])
    is_high = values >= np.minimum(np.repeat(halves, np.diff(bounds)), values.max())
    high, low = np.flatnonzero(is_high), np.concatenate([[-1], np.flatnonzero(~is_high), [n_rows]])
    first = high.take(high.searchsorted(peaks[:, 0]), mode="clip")
    last = high.take(high.searchsorted(peaks[:, 1]) - 1, mode="clip")
    first = np.maximum(low[low.searchsorted(first) - 1] + 1, bounds[:-1])
    last = np.minimum(low[low.searchsorted(last)], bounds[1:]) - 1
    if is_runs:
        return edges[first], edges[last + 1]

    def crossing(inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
        drop = values[inner] - values[outer]
        share = np.divide(values[inner] - halves, drop, out=np.zeros(len(drop)), where=drop > 0)
        return edges[inner] + share.clip(0, 1) * (edges[outer] - edges[inner])

    return crossing(first, np.maximum(first - 1, 0)), crossing(
        last, np.minimum(last + 1, n_rows - 1)
    )
