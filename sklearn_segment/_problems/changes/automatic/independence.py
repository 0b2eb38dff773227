"""A quick test that what a model leaves over is independent, which needs many rows."""

import math

import numpy as np

from ...problem import Problem
from .models import Fit
from .series import Series

_SHORT_SHARE = 0.05  # of the segments; with more that are a row or two, the noise has far tails


def leaves_independent_noise(problem: Problem, changes: np.ndarray) -> bool:
    """Whether neighbours are uncorrelated, and segments no shorter or more sloped than by chance."""
    features, n_rows = Fit(problem, Series(problem), changes).of_model(), len(problem.observed)
    allowance, n_segments = math.log(n_rows), len(changes) + 1
    return bool(
        features["short segments"] <= _SHORT_SHARE
        and features["correlation of neighbours"] <= math.sqrt(allowance / n_rows)
        and np.exp(2 * features["tilt of the segments"]) <= 1.5 + allowance / n_segments
    )
