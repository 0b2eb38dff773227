"""A problem's models over all penalties, and where they first have so many changes."""

import math
from collections.abc import Sequence

from .._solvers.search.crops import FewerChanges, PythonProber, Search, Straddles
from .problem import Model, Problem


def model_path(problem: Problem, max_segments: int | None) -> list[tuple[Model, float, float]]:
    """The models of up to max_segments segments, each with the penalties that select it."""
    limit = math.inf if max_segments is None else max_segments
    family = problem.family(max_segments)
    solved: list[Model] = []  # by the search's numbers

    def probe(penalty: float) -> tuple[float, float, int, None]:
        solved.append(model := problem.solve(penalty))
        return model.size, model.loss, len(model.changes), None

    search = Search(PythonProber(probe, 0))
    search.explore(FewerChanges(limit))
    numbers, highs, _, _ = zip(*search.envelope(), strict=True)
    ranges = [
        (solved[number], low, high)
        for number, low, high in zip(numbers, [*highs[1:], 0.0], highs, strict=True)
        if len(solved[number].changes) < limit
    ]
    if family is None:
        if not ranges:
            raise ValueError(
                f"The labels need {len(solved[0].changes) + 1} segments, "
                f"more than max_segments={max_segments}."
            )
        return ranges
    by_size = {model.size: (low, high) for model, low, high in ranges}
    return [(model, *by_size.get(model.size, (math.nan, math.nan))) for model in family]


def onset_penalties(problem: Problem, search: Search, counts: Sequence[int]) -> list[float]:
    """The penalty below which the model first has each count of changes, or of peaks.

    It is 0 if the model never has so many.
    """
    n_changes = [2 * count - 1 if problem.finds_peaks else count for count in counts]
    search.explore(Straddles(n_changes))
    return [search.onset(each) for each in n_changes]
