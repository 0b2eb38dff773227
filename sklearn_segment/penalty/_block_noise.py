"""The penalty of a peak from the noise between blocks of rows."""

import math

import numpy as np

from .._noise import Variances, by_median, overdispersion, robust_mean_square, schwarz_penalty


def block_penalty(values: np.ndarray, weights: np.ndarray | None, variances: Variances) -> float:
    """4 log n, scaled by how much more than expected the means of neighbouring blocks differ.

    The blocks have sqrt(n) / 2 rows, so on a long signal they take peaks for noise. This serves
    signals with too few steps for `fragment_noise`, and the features of models stored in format 1.
    """
    n_rows, sample = len(values), sorted(values[:: max(1, len(values) // 8)].tolist())
    level = sample[len(sample) // 2]
    n_blocks = max(2, n_rows // max(1, int(math.sqrt(n_rows) / 2)))
    weights = np.ones(n_rows) if weights is None else weights
    reached = np.append(0, np.cumsum(weights))
    totals = np.append(0, np.cumsum(weights * (values - level)))
    width = reached[-1] / n_blocks
    means = np.diff(np.interp(np.arange(n_blocks + 1) * width, reached, totals)) / width
    rounding = 1e-9 * np.abs(means).max()
    steps, middles = np.diff(means), level + (means[1:] + means[:-1]) / 2
    steps[np.abs(steps) <= rounding] = middles[np.abs(middles) <= rounding] = 0
    excess = overdispersion(width * steps**2 / 2, variances(middles))
    if weights.min() == weights.max() and (of_rows := _if_independent(values, variances)):
        # Where peaks are frequent, most blocks hold one, and would make them pass for noise.
        excess = min(excess, of_rows * weights[0] * min(2, n_rows / n_blocks))
    return schwarz_penalty(4 * excess, n_rows)


def _if_independent(values: np.ndarray, variances: Variances) -> float | None:
    """The overdispersion of the rows, if those two apart differ little more than neighbours do."""
    estimates = []
    for left, right in [(values[:-1], values[1:]), (values[:-2], values[2:])]:
        expected = variances((left + right) / 2)
        ratios = (right - left)[expected > 0] ** 2 / 2 / expected[expected > 0]
        if len(ratios) == 0 or (rough := by_median(ratios)) == 0:
            return None
        estimates.append(min(rough, robust_mean_square(ratios)))
    return estimates[0] if estimates[1] < 1.6 * estimates[0] or len(values) < 50 else None
