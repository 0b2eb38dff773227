"""Estimates of level and noise that changes and outliers hardly move."""

import math
from collections.abc import Callable

import numpy as np

_MEDIAN_OF_CHI_SQUARE = 0.4549364231195727
_OUTLYING = 25.0  # five standard deviations, squared
_MAX_PAIRS = 1_000_000  # more would cost memory and tell nothing new


def typical_level(column: np.ndarray) -> float:
    """A value amid the data. Subtracting it keeps a large level from costing precision."""
    sample = sorted(column[:: max(1, len(column) // 8)].tolist())
    return sample[len(sample) // 2]


def neighbours(column: np.ndarray, lag: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """Rows and the rows `lag` later, evenly thinned if there are very many."""
    step = (len(column) // _MAX_PAIRS) | 1
    return column[:-lag:step], column[lag::step]


def squared_steps(column: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    """Squared differences of neighbours, scaled to estimate the variance of a unit-weight row."""
    left, right = neighbours(column)
    if weights is None:
        return (right - left) ** 2 / 2
    left_weight, right_weight = neighbours(weights)
    return (right - left) ** 2 / (1 / left_weight + 1 / right_weight)


def robust_mean_square(squares: np.ndarray) -> float:
    """The mean of squared errors without the outlying ones, or with them if most are zero."""
    if len(squares) == 0:
        return 0.0
    rough = np.median(squares) / _MEDIAN_OF_CHI_SQUARE
    return float(squares[squares <= _OUTLYING * rough].mean() if rough > 0 else squares.mean())


def noise_variance(column: np.ndarray, weights: np.ndarray | None) -> float:
    """The variance of a unit-weight row about its segment's mean."""
    return robust_mean_square(squared_steps(column, weights))


def noise_about_lines(x: np.ndarray, weights: np.ndarray | None, offsets: np.ndarray) -> float:
    """The same about a line, from how far each row lies off the line through its neighbours."""
    w, steps = np.ones(len(x)) if weights is None else weights, np.diff(offsets)
    near = steps[1:] / (steps[:-1] + steps[1:])
    errors = (x[1:-1] - x[2:]) - near * (x[:-2] - x[2:])
    rounding = 16 * np.finfo(float).eps * np.abs(x).max()
    errors[np.abs(errors) <= rounding] = 0
    squares = errors**2 / (1 / w[1:-1] + near**2 / w[:-2] + (1 - near) ** 2 / w[2:])
    return max(robust_mean_square(squares), rounding**2 * w.sum())


def schwarz_penalty(scale: float, n_rows: int) -> float:
    """scale * log n. A scale of zero means a constant signal, which any positive penalty suits."""
    return scale * math.log(max(n_rows, 2)) if scale > 0 else 1.0


def count_penalty(
    counts: np.ndarray, weights: np.ndarray | None, variances: Callable[[np.ndarray], np.ndarray]
) -> float:
    """The Schwarz penalty, scaled by how much more the counts vary than their family expects."""
    left, right = neighbours(counts)
    expected = variances((left + right) / 2)
    informative = expected > 0
    if not informative.any():
        return 1.0
    ratios = squared_steps(counts, weights)[informative] / expected[informative]
    # A lone step among zeros would otherwise be taken for the noise itself.
    ratios = np.append(ratios, np.zeros(int(not informative.all())))
    return schwarz_penalty(1.5 * robust_mean_square(ratios), len(counts))
