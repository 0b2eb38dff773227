"""Estimates of level and noise that changes hardly move, and the penalties that follow."""

import math
from collections.abc import Callable

import numpy as np

from .._numbers import MEDIAN_OF_CHI_SQUARE, median

Variances = Callable[[np.ndarray], np.ndarray]

_OUTLYING = 25.0  # five standard deviations, squared
_FEW = 12
# So many equal rows are a stuck sensor or a clipped signal, and tell nothing of the noise.
_FLAT = 16
_MAX_PAIRS = 1_000_000  # more would cost memory and tell nothing new


def typical_level(column: np.ndarray) -> float:
    """A value amid the data. Subtracting it keeps a large level from costing precision."""
    sample = sorted(column[:: max(1, len(column) // 8)].tolist())
    return sample[len(sample) // 2]


def neighbours(column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows and the rows after them, evenly thinned if there are very many."""
    step = (len(column) // _MAX_PAIRS) | 1
    return column[:-1:step], column[1::step]


def squared_steps(column: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    """Squared differences of neighbours, scaled to estimate the variance of a unit-weight row."""
    left, right = neighbours(column)
    if weights is None:
        return (right - left) ** 2 / 2
    left_weight, right_weight = neighbours(weights)
    return (right - left) ** 2 / (1 / left_weight + 1 / right_weight)


def robust_mean_square(squares: np.ndarray) -> float:
    """The mean of a series of squared errors, without outliers and flat stretches."""
    moving = squares > 0
    n_moving = np.count_nonzero(moving)
    if n_moving == 0:
        return 0.0
    if not (moving[1:] & moving[:-1]).any():
        # Noise moves away and back. These are clean steps, and the least of them must stand out.
        return float(squares[moving].min()) / 200
    if _FEW <= n_moving <= len(squares) - _FLAT:
        squares = _without_flats(squares, np.flatnonzero(~moving))
    rough = _by_median(squares)
    kept = squares[squares <= _OUTLYING * rough] if rough > 0 else squares
    return float(kept.sum() / len(kept))


def _without_flats(squares: np.ndarray, zeros: np.ndarray) -> np.ndarray:
    first, last = zeros[: len(zeros) - _FLAT + 1], zeros[_FLAT - 1 :]
    starts = first[last - first == _FLAT - 1]
    if len(starts) == 0:
        return squares
    kept = np.ones(len(squares), dtype=bool)
    for offset in range(_FLAT):
        kept[starts + offset] = False
    return squares[kept]


def _by_median(squares: np.ndarray) -> float:
    return median(squares) / MEDIAN_OF_CHI_SQUARE


def noise_variance(column: np.ndarray, weights: np.ndarray | None) -> float:
    """The variance of a unit-weight row about its segment's mean."""
    return robust_mean_square(squared_steps(column, weights))


def noise_about_lines(x: np.ndarray, weights: np.ndarray | None, offsets: np.ndarray) -> float:
    """The same about a line, from how far each row lies off the line through its neighbours."""
    w, steps = np.ones(len(x)) if weights is None else weights, np.diff(offsets)
    spans = steps[:-1] + steps[1:]
    near = np.divide(steps[1:], spans, out=np.full(len(spans), 0.5), where=spans > 0)
    errors = (x[1:-1] - x[2:]) - near * (x[:-2] - x[2:])
    rounding = 16 * np.finfo(float).eps * np.abs(x).max()
    errors[np.abs(errors) <= rounding] = 0
    squares = errors**2 / (1 / w[1:-1] + near**2 / w[:-2] + (1 - near) ** 2 / w[2:])
    return max(robust_mean_square(squares), rounding**2 * w.sum())


def schwarz_penalty(scale: float, n_rows: int) -> float:
    """scale * log n. A scale of zero means a constant signal, which any positive penalty suits."""
    return scale * math.log(max(n_rows, 2)) if scale > 0 else 1.0


def _overdispersion(squares: np.ndarray, expected: np.ndarray) -> float:
    """How many times larger than expected squared steps are. Those between zeros tell nothing."""
    ratios = squares[expected > 0] / expected[expected > 0]
    if len(ratios) < _FEW:  # a step or two among zeros are the signal, not its noise
        ratios = np.append(ratios, np.zeros(len(squares) - len(ratios)))
    return robust_mean_square(ratios)


def count_penalty(counts: np.ndarray, weights: np.ndarray | None, variances: Variances) -> float:
    """The Schwarz penalty, scaled by how much more the counts vary than their family expects."""
    left, right = neighbours(counts)
    excess = _overdispersion(squared_steps(counts, weights), variances((left + right) / 2))
    return schwarz_penalty(1.5 * excess, len(counts))


def block_penalty(values: np.ndarray, weights: np.ndarray | None, variances: Variances) -> float:
    """4 log n, scaled by how much more than expected the means of neighbouring blocks differ.

    The blocks have sqrt(n) / 2 rows, so on a long signal they take peaks for noise. This serves
    signals with too few steps for `fragment_noise`, and the features of models stored in format 1.
    """
    n_rows, level = len(values), typical_level(values)
    n_blocks = max(2, n_rows // max(1, int(math.sqrt(n_rows) / 2)))
    weights = np.ones(n_rows) if weights is None else weights
    reached = np.append(0, np.cumsum(weights))
    totals = np.append(0, np.cumsum(weights * (values - level)))
    width = reached[-1] / n_blocks
    means = np.diff(np.interp(np.arange(n_blocks + 1) * width, reached, totals)) / width
    rounding = 1e-9 * np.abs(means).max()
    steps, middles = np.diff(means), level + (means[1:] + means[:-1]) / 2
    steps[np.abs(steps) <= rounding] = middles[np.abs(middles) <= rounding] = 0
    excess = _overdispersion(width * steps**2 / 2, variances(middles))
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
        if len(ratios) == 0 or (rough := _by_median(ratios)) == 0:
            return None
        estimates.append(min(rough, robust_mean_square(ratios)))
    return estimates[0] if estimates[1] < 1.6 * estimates[0] or len(values) < 50 else None
