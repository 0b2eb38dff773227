"""What to tell a user whose result is crowded, or is empty although the series moves."""

import math
import warnings

import numpy as np

from ...problem import Problem
from .choice import FEWEST_ROWS
from .models import Fit
from .series import Series

# It takes a change in so many rows to crowd a series, but always more than a few, and many will do.
_ROWS_FOR_A_CHANGE, _FEW, _MANY = 7, 10, 30
_CORRELATED = 0.3
_EXPLAINED = 0.6  # the share of the variance that makes a line a trend


def warn_if_crowded(problem: Problem, changes: np.ndarray) -> None:
    """Any number of changes may be right, if they stand out from noise that looks independent."""
    n_rows = len(problem.observed)
    if len(changes) <= np.clip(n_rows / _ROWS_FOR_A_CHANGE, _FEW, _MANY) or len(problem.labels):
        return
    fit = Fit(problem, Series(problem), changes)
    of_model, gains = fit.of_model(), np.exp(2 * fit.of_changes()["gain"])
    is_of_levels = problem.loss.fitted == ("mean",) and not problem.loss.nonparametric
    if (
        of_model["short segments"] > 0.25
        or (of_model["correlation of neighbours"] > _CORRELATED and fit.deviation > 1e-6)
        or (is_of_levels and np.median(gains) < 3 * math.log(n_rows))
    ):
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
