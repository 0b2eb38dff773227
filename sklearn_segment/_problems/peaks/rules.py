"""From a model's segments to its peaks (Hocking, Rigaill, Fearnhead and Bourque, 2020)."""

import numpy as np

from ..._data.coordinates import take
from ..._data.observed import Observed
from ..._solvers.losses.base import MeanLoss


def alternating(n_segments: int, starts_in_peak: bool) -> np.ndarray:
    """Which segments the up-down model means as peaks."""
    return np.arange(n_segments) % 2 != starts_in_peak


def is_feasible(means: np.ndarray, meant: np.ndarray) -> bool:
    """Whether every change goes strictly in the direction it should."""
    return bool((np.diff(means) * np.where(meant[1:], 1, -1) > 0).all())


def remove(means: np.ndarray, meant: np.ndarray) -> np.ndarray:
    """A peak is a segment with a change up before it and a change down after it."""
    peaks = np.full(len(means), len(means) > 1)
    peaks[0] &= meant[0]
    peaks[-1] &= meant[-1]
    peaks[1:] &= means[1:] > means[:-1]
    peaks[:-1] &= means[:-1] > means[1:]
    return peaks


def join(means: np.ndarray, meant: np.ndarray) -> np.ndarray:
    """Background is a level with a change down before it and up after it; the rest is peak."""
    steps = np.diff(means)
    level = np.append(0, np.cumsum(steps != 0))
    steps = steps[steps != 0]
    peaks = np.append(False, steps > 0) | np.append(steps < 0, False)
    peaks[0] &= meant[0]
    peaks[-1] &= meant[-1]
    return peaks[level]


def peak_rows(bounds: np.ndarray, in_peak: np.ndarray) -> np.ndarray:
    """The (start, end) boundaries of each run of peak segments."""
    padded = np.concatenate([[False], in_peak, [False]])
    return bounds[padded[1:] != padded[:-1]].reshape(-1, 2)


def peak_table(
    observed: Observed, loss: MeanLoss, bounds: np.ndarray, peaks: np.ndarray
) -> dict[str, np.ndarray]:
    """What `Segmentation.peaks_to_frame` shows, in the signal's rows."""
    weights = np.ones(len(observed)) if observed.weights is None else observed.weights
    # Padded with an empty segment at each end, for the flanks of a peak at an edge.
    weight = np.pad(np.add.reduceat(weights, bounds[:-1]), 1)
    total = np.pad(np.add.reduceat(weights * observed.values, bounds[:-1]), 1)
    first, stop = bounds.searchsorted(peaks).T + 1
    inner = np.column_stack([first, stop]).ravel()
    peak_weight, peak_total = (np.add.reduceat(part, inner)[::2] for part in (weight, total))
    flank_weight, flank_total = weight[first - 1] + weight[stop], total[first - 1] + total[stop]
    height = peak_total / peak_weight
    background = np.divide(flank_total, flank_weight, out=height.copy(), where=flank_weight > 0)
    common = (peak_total + flank_total) / (peak_weight + flank_weight)
    summits = [start + np.argmax(observed.values[start:end]) for start, end in peaks]
    return {
        "rows": observed.signal_rows(peaks),
        "summit": take(observed.rows, np.array(summits, dtype=np.int64)),
        "height": height,
        "background": background,
        "score": peak_weight * loss.divergences(height, common)
        + flank_weight * loss.divergences(background, common),
    }
