"""The work on one signal from which `penalty="learn"` chooses how to call peaks."""

from collections.abc import Sequence

import numpy as np

from ..._data.labels import Labels
from .base import PeakProblem
from .calling import Calling


def calling_errors(
    problem: PeakProblem, labels: Labels, penalties: np.ndarray, *, callings: Sequence[Calling]
) -> np.ndarray:
    """The number of label errors at each penalty (rows) under each calling (columns)."""
    errors = np.zeros((len(penalties), len(callings)), dtype=np.int64)
    for row, penalty in zip(errors, penalties, strict=True):
        model = problem.solve(penalty)
        for i, calling in enumerate(callings):
            called = problem.reported(model, penalty, calling)
            row[i] = np.count_nonzero(problem.statuses(labels, called))
    return errors
