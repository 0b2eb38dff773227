"""The work of a supervised segmenter on one signal."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logit

from ..._data.error_curve import ErrorCurve
from ..._data.labels import FALSE_NEGATIVE, FALSE_POSITIVE, Labels
from ..._data.segmentation import Segmentation
from .. import tasks
from ..curves import label_counts
from ..problem import Problem
from .base import Candidates, Recipe
from .changes import ChangeCandidates
from .peaks import PeakCandidates

# From a function that gives the features, and from the margins, to probabilities.
Belief = Callable[[Callable[[], np.ndarray], np.ndarray], np.ndarray]
Penalty = float | str | None

_MOST_SURPLUS = 8  # of the candidates in one label beyond what it asks for; the rest are too weak
_LIKELY = 0.2


class Lesson(NamedTuple):
    """The candidates that labels count, and for each label which of them, the strongest first."""

    features: np.ndarray | None
    margins: np.ndarray
    counted: list[np.ndarray]


class Doubts(NamedTuple):
    regions: np.ndarray
    probabilities: np.ndarray
    features: np.ndarray


def candidates(problem: Any, recipe: Recipe, penalty: Penalty) -> Candidates:
    number = None if penalty is None else problem.penalty(penalty)
    return (PeakCandidates if problem.finds_peaks else ChangeCandidates)(problem, recipe, number)


def n_lacking(problem: Problem, labels: Labels, *, recipe: Recipe) -> int:
    """How many labels ask for more changes than there are candidates."""
    counts = list(map(len, candidates(problem, recipe, None).counted_by(labels)))
    return int((counts < labels.fewest).sum())


def lesson(problem: Problem, labels: Labels, penalty: Penalty, *, recipe: Recipe) -> Lesson:
    found = candidates(problem, recipe, penalty)
    pairs = zip(found.counted_by(labels), labels.fewest, strict=True)
    counted = [each[: int(fewest) + _MOST_SURPLUS] for each, fewest in pairs]
    used = np.unique(np.concatenate(counted))
    features = found.features()[used] if len(used) else None
    return Lesson(features, found.margins[used], [used.searchsorted(each) for each in counted])


class Chooser(NamedTuple):
    """A fitted model, as a worker needs it."""

    recipe: Recipe
    belief: Belief
    threshold: float

    def judged(self, problem: Problem, penalty: Penalty) -> tuple[Candidates, np.ndarray]:
        found = candidates(problem, self.recipe, penalty)
        believed = self.belief(found.features, found.margins) if len(found.rows) else np.empty(0)
        return found, found.obeying(believed)

    def segment(self, problem: Problem, penalty: Penalty) -> Segmentation:
        found, probabilities = self.judged(problem, penalty)
        return found.describe(probabilities >= self.threshold, probabilities)

    def error_curve(self, problem: Problem, penalty: Penalty, labels: Labels) -> ErrorCurve:
        """Over the log odds of the threshold, with each candidate where the solver put it."""
        found, probabilities = self.judged(problem, penalty)
        odds = [np.sort(logit(probabilities[each])) for each in found.counted_by(labels)]
        breaks = np.unique(np.concatenate([[], *odds]))
        breaks = breaks[np.isfinite(breaks)]
        steps = np.append(-np.inf, breaks)
        counts = np.array([len(each) - each.searchsorted(steps, "right") for each in odds])
        statuses = labels.judge(counts.reshape(len(labels), len(steps)).T)
        fp, fn = ((statuses == kind).sum(axis=1) for kind in (FALSE_POSITIVE, FALSE_NEGATIVE))
        return ErrorCurve(breaks, fp, fn, **label_counts(labels))

    def doubts(self, problem: Problem, penalty: Penalty, labels: Labels) -> Doubts:
        """Of the candidates whose surroundings no label overlaps."""
        found, probabilities = self.judged(problem, penalty)
        observed = problem.observed
        rows = observed.signal_rows(found.surroundings(probabilities > _LIKELY))
        regions = observed.signal._edges(rows).clip(
            *problem.given._edges(np.array([0, len(problem.given)]))
        )
        free = np.ones(len(rows), dtype=bool)
        for start, end in zip(labels.start, labels.end, strict=True):
            free &= (regions[:, 1] <= start) | (regions[:, 0] >= end)
        features = found.features()[free] if free.any() else np.empty((0, 0))
        return Doubts(regions[free], probabilities[free], features)


def report(chooser: Chooser, output: tasks.Output, problem: Problem, penalty: Penalty) -> Any:
    """What that task would give, of the chosen candidates."""
    result = chooser.segment(problem, penalty)
    if output is tasks.predict:
        return result.peaks if problem.finds_peaks else result.changepoints
    return result if output is tasks.segment else tasks.fitted_values(problem, result)
