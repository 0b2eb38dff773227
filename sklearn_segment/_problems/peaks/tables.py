"""What `Segmentation.peaks_to_frame` shows of peaks, in the signal's rows."""

import numpy as np
from scipy.special import log_ndtr

from ..._data.coordinates import take
from ..._data.observed import Observed
from ..._solvers.losses.base import MeanLoss
from .summits import lowest_between


def of_calls(
    observed: Observed, loss: MeanLoss, peaks: np.ndarray, backgrounds: np.ndarray
) -> dict[str, np.ndarray]:
    """The score is the log likelihood ratio of a call's own mean to its background."""
    weights, values = (
        np.ones(len(observed)) if observed.weights is None else observed.weights,
        observed.values,
    )
    edges = peaks.ravel()
    weight, area = (
        np.add.reduceat(each, edges[edges < len(values)])[::2]
        for each in (weights, weights * values)
    )
    height, expected = area / weight, backgrounds
    if loss.nonnegative and not backgrounds.all():  # against nothing, every score would be infinite
        expected = np.where(backgrounds > 0, backgrounds, np.average(values, weights=weights))
    summits = lowest_between(-values, *np.ascontiguousarray(peaks.T, dtype=np.int64))
    return {
        "rows": observed.signal_rows(peaks),
        "summit": take(observed.rows, summits),
        "height": height,
        "background": backgrounds,
        "score": weight * loss.divergences(np.maximum(height, expected), expected),
    }


def minus_log10_p(scores: np.ndarray, fragment_gain: float) -> np.ndarray:
    """By chance, the root of twice a log likelihood ratio is about standard normal."""
    return -log_ndtr(-np.sqrt(2 * scores / max(fragment_gain, 1e-100))) / np.log(10)


def against_flanks(
    observed: Observed, loss: MeanLoss, bounds: np.ndarray, peaks: np.ndarray
) -> dict[str, np.ndarray]:
    """For the peaks of a model, whose background is the segment on each side."""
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
