"""A quick test that what a model leaves over is independent, which needs many rows."""

import math

import numpy as np

from ...problem import Problem

_SHORT_SHARE = 0.05  # of the segments; with more that are a row or two, the noise has far tails


def leaves_independent_noise(problem: Problem, changes: np.ndarray) -> bool:
    """Whether neighbours are uncorrelated, and segments neither too short nor too sloped."""
    bounds, observed = problem.bounds(changes), problem.observed
    if np.mean(np.diff(bounds) <= 2) > _SHORT_SHARE:
        return False
    table = observed.values.reshape(len(observed), -1).T
    runs = _centred(observed.offsets(), bounds) if "slope" in problem.loss.fitted else None
    for column in np.sqrt(table) if problem.loss.nonnegative else table:
        residuals = _centred(column, bounds)
        if runs is not None:
            rise, spread = (np.add.reduceat(runs * each, bounds[:-1]) for each in (residuals, runs))
            residuals -= runs * np.repeat(rise / np.where(spread > 0, spread, 1), np.diff(bounds))
        if not _looks_independent(residuals, bounds):
            return False
    return True


def _centred(column: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    lengths = np.diff(bounds)
    means = np.repeat(np.add.reduceat(column, bounds[:-1]) / lengths, lengths)
    return np.subtract(column, means, out=means)


def _looks_independent(residuals: np.ndarray, bounds: np.ndarray) -> bool:
    n_rows, lengths = len(residuals), np.diff(bounds).astype(np.float64)
    variance, allowance = residuals @ residuals / n_rows, math.log(n_rows)
    # The means that were taken out leave a correlation of minus one row in each segment.
    neighbours = residuals[1:] @ residuals[:-1] + variance * len(lengths)
    if neighbours > variance * math.sqrt(allowance * n_rows):
        return False
    # The residuals of a segment sum to zero, so the sum of their running sum gives its slope.
    moments = np.add.reduceat(np.cumsum(residuals, out=residuals), bounds[:-1])
    tilts = np.sum(12 * moments**2 / np.maximum(lengths**3 - lengths, 1))
    return bool(tilts <= variance * (1.5 * len(lengths) + allowance))
