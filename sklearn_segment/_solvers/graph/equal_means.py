"""The exact means of a model whose changes must go in given directions."""

import numpy as np

from ..core.tolerances import REPRESENTATION, SAFE_SUM
from ..losses.base import Loss
from .builders import Solution


def fit_constrained(
    loss: Loss, solution: Solution, directions: np.ndarray
) -> tuple[float, np.ndarray]:
    """The cost and the means. Segments joined by an active constraint share that of all their rows.

    Means that differ by rounding alone, or in the wrong direction, are joined as well, so that
    `means[i] == means[i + 1]` tells exactly where a constraint is active.
    """
    equal = solution.equal.copy()
    while True:
        bounds = np.concatenate([[0], solution.changes[~equal], [loss.n_rows]])
        total, parameters = loss.fit_segments(bounds)
        means = parameters["mean"]
        high, low = (each.reduceat(loss.values, bounds[:-1]) for each in (np.maximum, np.minimum))
        rounding = SAFE_SUM * (high - low) + REPRESENTATION * np.abs(means)
        level = np.diff(means) * directions[~equal] <= np.maximum(rounding[1:], rounding[:-1])
        if not level.any():
            return total, means[np.append(0, np.cumsum(~equal))]
        equal[np.flatnonzero(~equal)[level]] = True
