"""What to tell a user whose result is crowded, or is empty although the series moves."""

import math
import warnings

import numpy as np

from ...problem import Problem
from .choice import FEWEST_ROWS
from .models import Fit
from .series import Series

# A change in every _DENSE rows crowds a series, if that is more than a few. So do many changes,
# unless they are as far apart as _SPARSE rows.
_DENSE, _SPARSE, _FEW, _MANY = 7, 60, 10, 30
_CORRELATED = 0.3
_EXPLAINED = 0.6  # the share of the variance that makes a line a trend


def warn_if_crowded(problem: Problem, changes: np.ndarray) -> None:
    """Any number of changes may be right, if they stand out from the noise that they leave."""
    n_rows = len(problem.observed)
    most = max(np.clip(n_rows / _DENSE, _FEW, _MANY), n_rows / _SPARSE)
    if len(changes) <= most or len(problem.labels):
        return
    fit = Fit(problem, Series(problem), changes)
    of_model, gains = (
        fit.of_model(),
        np.exp(2 * fit.of_changes()["gain over the long-run deviation"]),
    )
    if problem.loss.fitted == ("mean",) and not problem.loss.nonparametric:
        is_doubtful = np.median(gains) < 3 * math.log(n_rows)
    else:
        is_doubtful = of_model["correlation of neighbours"] > _CORRELATED and fit.deviation > 1e-6
    if is_doubtful or of_model["short segments"] > 0.25:
        name = "" if problem.given.name is None else f" in {problem.given.name}"
        warnings.warn(
            f"The {len(changes)} changes{name} crowd its {n_rows} rows, and many may be noise. "
            'Look at a plot. Try loss="auto" or a higher penalty, or label this signal too.',
            stacklevel=2,
        )


def reason_for_no_change(problem: Problem) -> str | None:
    """One of "trends", "wanders" and "repeats", if the series does that."""
    if len(problem.observed) < FEWEST_ROWS or np.ptp(problem.observed.values) == 0:
        return None
    series = Series(problem)
    fit = Fit(problem, series, np.empty(0, dtype=np.int64))
    chance = 4 / math.sqrt(series.n_rows)
    if series.repetition > max(_CORRELATED, chance):
        return "repeats"
    if fit.of_model()["correlation of neighbours"] < max(_CORRELATED, chance / 2):
        return None
    about_a_line = fit.squares_about_lines()
    is_straight = about_a_line < (1 - _EXPLAINED) * fit.squares.sum()
    # About its line, a walk still strays much further than it moves from row to row.
    strays = about_a_line > 3 * np.sum(series.moves**2) and about_a_line > 0.03 * fit.squares.sum()
    return "trends" if is_straight and not strays else "wanders"
