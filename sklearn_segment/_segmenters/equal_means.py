"""The exact means of a model whose changes must go in given directions."""

import numpy as np

from .._solvers.loss import Loss
from .problem import Model


def pooled_model(
    loss: Loss, changes: np.ndarray, equal: np.ndarray, directions: np.ndarray
) -> Model:
    """Segments joined by an active constraint share the mean of all their rows.

    Means that differ by rounding alone, or in the wrong direction, are joined as well, so that
    `means[i] == means[i + 1]` tells exactly where a constraint is active.
    """
    equal = equal.copy()
    while True:
        total, parameters = loss.fit_segments(np.concatenate([[0], changes[~equal], [loss.n_rows]]))
        means = parameters["mean"]
        rounding = 1e-12 * np.ptp(means) + 2e-15 * np.abs(means).max()
        level = np.diff(means) * directions[~equal] <= rounding
        if not level.any():
            return Model(changes, total, 0, means[np.append(0, np.cumsum(~equal))])
        equal[np.flatnonzero(~equal)[level]] = True
