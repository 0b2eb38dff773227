"""Searching over penalties.

The penalized cost of a model is a line in the penalty, and the optimal cost is the lower envelope
of those lines. Solving where the lines of two optimal models cross either finds an optimal model
between them or proves that there is none (Haynes, Eckley and Fearnhead, 2017).
"""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._solvers.interrupt import raise_if_stopped
from .problem import Model, Problem

# Losses closer than this, relatively, differ by rounding alone.
ROUNDING = 1e-13


class Probe(NamedTuple):
    """A model, and a penalty at which it is optimal."""

    penalty: float
    model: Model


def probe(problem: Problem, penalty: float) -> Probe:
    raise_if_stopped()
    return Probe(penalty, problem.solve(penalty))


def crossing(small: Model, large: Model) -> float:
    """The penalty at which two models cost the same, or 0 if the larger one is never better."""
    gain = small.loss - large.loss
    if large.size <= small.size or gain <= ROUNDING * abs(small.loss):
        return 0.0
    return gain / (large.size - small.size)


def probe_between(problem: Problem, small: Probe, large: Probe) -> Probe | None:
    """An optimal model between two others, or None if they are neighbours on the path."""
    penalty = crossing(small.model, large.model)
    if penalty == 0 or large.model.size - small.model.size <= 1:
        return None
    found = probe(problem, penalty)
    return found if small.model.size < found.model.size < large.model.size else None


def explore(problem: Problem, matters: Callable[[Probe, Probe], bool]) -> list[Probe]:
    """Optimal models in order of size, leaving out the gaps whose two ends do not matter."""
    done, ahead = [probe(problem, math.inf)], [probe(problem, 0.0)]
    while ahead:
        ends = done[-1], ahead[-1]
        if matters(*ends) and (found := probe_between(problem, *ends)):
            ahead.append(found)
        else:
            done.append(ahead.pop())
    return done


def selection_ranges(models: Sequence[Model]) -> np.ndarray:
    """The least and greatest penalty that selects each of some models, which are in order of size.

    Both are NaN for a model that is never the only best one.
    """
    envelope = [(0, math.inf)]  # models, with the penalty below which each takes over
    for i in range(1, len(models)):
        while (onset := crossing(models[envelope[-1][0]], models[i])) >= envelope[-1][1] * (
            1 - 1e-11
        ):
            envelope.pop()
        if onset > 0:
            envelope.append((i, onset))
    ranges = np.full((len(models), 2), np.nan)
    for (i, high), (_, low) in pairwise([*envelope, (-1, 0.0)]):
        ranges[i] = low, high
    return ranges


def model_path(problem: Problem, max_segments: int | None) -> list[tuple[Model, float, float]]:
    """The models of up to max_segments segments, each with the penalties that select it."""
    limit = math.inf if max_segments is None else max_segments
    family = problem.family(max_segments)
    probes = explore(problem, lambda small, _: len(small.model.changes) < limit)
    optimal = [each.model for each in probes]
    ranges = [
        (model, low, high)
        for model, (low, high) in zip(optimal, selection_ranges(optimal), strict=True)
        if len(model.changes) < limit and not math.isnan(low)
    ]
    if family is None:
        if not ranges:
            raise ValueError(
                f"The labels need {len(optimal[0].changes) + 1} segments, "
                f"more than max_segments={max_segments}."
            )
        return ranges
    by_size = {model.size: (low, high) for model, low, high in ranges}
    return [(model, *by_size.get(model.size, (math.nan, math.nan))) for model in family]


def onset_penalties(problem: Problem, counts: Sequence[int]) -> list[float]:
    """The penalty below which the model first has each sorted count of changes, or of peaks.

    It is 0 if the model never has so many.
    """
    per_unit = 2 if problem.finds_peaks else 1

    def count(model: Model) -> int:
        return (len(model.changes) + per_unit - 1) // per_unit

    def straddles(small: Probe, large: Probe) -> bool:
        return bisect(counts, count(small.model)) < bisect(counts, count(large.model))

    models = [each.model for each in explore(problem, straddles)]
    onsets = [(count(large), crossing(small, large)) for small, large in pairwise(models)]
    return [next((onset for size, onset in onsets if size >= wanted), 0.0) for wanted in counts]
