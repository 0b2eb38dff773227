"""Choosing among the models of a ladder, and among the ladders of several losses."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...._data.observed import Observed
from ...._noise import dependence
from ...problem import Problem
from .classifier import Classifier, Judge, shipped_classifier
from .description import Description
from .independence import leaves_independent_noise
from .ladder import STEP, Rung
from .models import Fit
from .views import averaged, near_levels

# Makes a problem without labels, of rows that each stand for so many, under the named loss.
Pose = Callable[[Observed, int, str], Problem]

FEWEST_ROWS = 12  # fewer say nothing about the kind of their noise
# The most rows that a ladder is climbed on, by how quick the solver is. Training goes as far.
MOST_ROWS = {"fast": 25_000, "medium": 2500, "slow": 500}
_HOPELESS = 12  # false changes more than in the best model, after which no lower rung is tried
_RIVALS = "biweight", "linear", "mean_variance"
# A rival that fits no closer than the square loss forfeits this merit, and an exact one gains it.
_MARGIN = 0.05


class Verdict(NamedTuple):
    """The best model of a ladder. Its merit sums how far its changes beat the threshold."""

    rung: Rung
    merit: float
    description: Description

    def penalty(self) -> float:
        """The penalty for independent noise if it selects this model, or else one that does."""
        usual, low, high = self.description.problem.usual_penalty(), self.rung.low, self.rung.high
        high = high if len(self.rung.changes) else math.inf
        if low / STEP**2 < usual < high * STEP**2 and self._is_selected_by(usual):
            return usual
        return high if high < usual else min(math.sqrt(low) * math.sqrt(high), STEP * low)

    def deviation(self) -> float:
        description = self.description
        series = description.places.series
        return Fit(description.problem, series, self.rung.changes).deviation * series.unit

    def _is_selected_by(self, penalty: float) -> bool:
        return len(self.description.problem.solve(penalty).changes) == len(self.rung.changes)


class Default(NamedTuple):
    """What "auto" means. A learned model keeps the classifier that it was fitted with."""

    classifier: Classifier | None = None

    def penalty(self, problem: Any) -> float:
        problem = problem.unlabeled()
        if not problem.loss.nonparametric and (series := problem.loss.noise_series()) is not None:
            return problem.schwarz_penalty() * dependence(series)  # it is not about levels or lines
        if len(problem.observed) < FEWEST_ROWS:
            return problem.usual_penalty()
        if problem.loss.nonparametric and _changes_only_in_shape(problem):
            return problem.usual_penalty()
        if (nearer := near_levels(problem.observed)) is not problem.observed:
            problem = problem.pose(nearer, 1, problem.loss_name)
        if len(problem.observed) > _most_rows(problem):
            return self._penalty_of_long(problem)
        return self.verdict(problem).penalty()

    def loss(self, observed: Observed, pose: Pose) -> str:
        """The loss whose best model has the most merit. In a near tie, the closer fit wins."""
        if observed.n_columns > 1 or len(observed) < FEWEST_ROWS:
            return "square"
        observed = near_levels(observed)
        square, *rivals = (
            self.verdict(_shortened(pose(observed, 1, loss), pose, MOST_ROWS["medium"])[0])
            for loss in ("square", *_RIVALS)
        )
        merits = {"square": square.merit}
        for loss, rival in zip(_RIVALS, rivals, strict=True):
            closer = 1 - (rival.deviation() / (square.deviation() or 1)) ** 2
            merits[loss] = rival.merit + _MARGIN * (2 * math.sqrt(max(closer, 0)) - 1)
        return max(merits, key=merits.__getitem__)

    def verdict(self, problem: Problem) -> Verdict:
        loss = "continuous" if problem.is_continuous else problem.loss_name
        judge, description = (
            Judge(self.classifier or shipped_classifier(), loss),
            Description(problem),
        )
        best, threshold = Verdict(description.rungs[0], 0, description), judge.least_probability
        for number, rung in list(enumerate(description.rungs))[1:]:
            merit = judge.merit(description.table(number, judge.features))
            if merit > best.merit:
                best = Verdict(rung, merit, description)
            elif merit < best.merit - _HOPELESS * threshold:
                break
        return best

    def _penalty_of_long(self, problem: Any) -> float:
        """A penalty above the noise of both a shortened signal and a part at full resolution."""
        usual, most, pose = problem.usual_penalty(), _most_rows(problem), problem.pose
        # The test needs many rows, and lines that meet are too slow to be solved twice.
        if len(problem.observed) > MOST_ROWS["medium"] and not problem.is_continuous:
            changes = problem.solve(usual).changes
            if len(changes) == 0 or leaves_independent_noise(problem, changes):
                return usual
        n_rows = min(most, MOST_ROWS["medium"])
        first = (len(problem.observed) - n_rows) // 2
        part = pose(problem.observed.some(slice(first, first + n_rows)), 1, problem.loss_name)
        outline, factor = _shortened(problem, pose, most)
        of_outline, of_part = self.verdict(outline), self.verdict(part)
        least = max(factor * of_outline.rung.low, of_part.rung.low)
        if least <= usual:
            return usual
        return max(least, min(factor * of_outline.penalty(), STEP * least))


def _changes_only_in_shape(problem: Problem) -> bool:
    """Whether the level never moves, and the usual penalty fits no spikes. What a kernel then finds
    is of a kind that no feature shows."""
    return leaves_independent_noise(problem, np.empty(0, np.int64)) and leaves_independent_noise(
        problem, problem.solve(problem.usual_penalty()).changes
    )


def _most_rows(problem: Problem) -> int:
    if problem.is_continuous or problem.loss.nonparametric:
        return MOST_ROWS["slow"]
    is_fast = problem.loss.merges_ties and "fpop" in problem.loss.layers
    return MOST_ROWS["fast" if is_fast and problem.observed.n_columns == 1 else "medium"]


def _shortened(problem: Problem, pose: Pose, most_rows: int) -> tuple[Problem, int]:
    """With fewer rows, and how many times less a change then gains.

    Averages keep levels and lines. They would hide spikes and spreads, so there rows are skipped.
    """
    observed, loss = problem.observed, problem.loss_name
    if (size := -(-len(observed) // most_rows)) == 1:
        return problem, 1
    if problem.loss.merges_ties:
        return pose(averaged(observed, size), size, loss), 1
    return pose(observed.some(slice(None, None, size)), size, loss), size
