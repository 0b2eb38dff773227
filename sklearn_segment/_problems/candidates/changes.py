"""Candidate changes: the optimum at a low penalty, ranked by merging them bottom-up."""

from dataclasses import replace

import numpy as np

from ..._data.segmentation import Segmentation
from ..._noise import noise_variance
from ..._numbers import median_of_five
from ..._solvers.baselines.bottom_up import merge_greedily
from ..._solvers.losses.base import StatisticLoss
from ..changes.base import ChangeProblem
from ..changes.constraints import ChangeConstraints
from ..changes.partitioning import Partitioning
from ..problem import LossChoice, Problem
from .base import Candidates, Recipe, log
from .change_features import Merged, change_features

_SHARE_OF_SCHWARZ = 0.47
_SPIKE = 1.5  # deviations from the median of five rows, beyond which a row is clipped
_FURTHEST_MOVE = 100  # rows
_LEAST_MARGIN = 10  # rows on each side of a change, for a person to judge it by


class ChangeCandidates(Candidates):
    problem: ChangeProblem

    def __init__(self, problem: ChangeProblem, recipe: Recipe, penalty: float | None) -> None:
        self.problem, self.context, observed = problem, recipe.context, problem.observed
        self.table = observed.values.reshape(len(observed), -1).T
        if problem.loss.nonnegative:  # the roots of counts vary alike at any level
            self.table = np.sqrt(self.table)
        self.noise = np.sqrt([noise_variance(column, observed.weights) for column in self.table])
        self.schwarz = problem.schwarz_penalty()
        solved: Problem = problem
        merging = problem.loss if isinstance(problem.loss, StatisticLoss) else None
        if merging is None or (recipe.clips_spikes and problem.loss_name == "square"):
            self.table = self.clipped()
            rows = observed.with_values(self.table.T.reshape(observed.values.shape))
            if merging is not None:
                solved = problem.on_other_values(rows)
            merging = LossChoice("square", {}).on(rows)
        low = self.schwarz * _SHARE_OF_SCHWARZ / 2**recipe.generosity
        self.rows = solved.solve(low if penalty is None else min(low, penalty / 2)).changes
        own = None
        if recipe.follows_penalty and penalty is not None:
            own = solved.solve(penalty).changes
            self.rows = np.union1d(own, self.apart_from(own))
        self.merged = Merged(*merge_greedily(merging, problem.bounds(self.rows)))
        self.strengths = self.merged.greatest
        self.margins = log(self.strengths) - log(penalty or 0)
        if own is not None:  # merging only comes near to what the solver finds
            is_own = np.isin(self.rows, own)
            self.margins = np.where(is_own, self.margins.clip(min=0.1), self.margins.clip(max=-0.1))

    def apart_from(self, changes: np.ndarray) -> np.ndarray:
        """The candidates that could be added to these."""
        least = max(self.problem.min_length, _LEAST_MARGIN)
        below, above = changes.searchsorted([self.rows - least + 1, self.rows + least])
        return self.rows[(below == above) & self.unbounded(self.rows)]

    def clipped(self) -> np.ndarray:
        """Spikes would be most of the candidates, and cut up the surroundings of the others."""
        weights = self.problem.observed.weights
        reach = _SPIKE * self.noise[:, None] / (1 if weights is None else np.sqrt(weights))
        around = median_of_five(self.table)
        return self.table.clip(around - reach, around + reach)

    def features(self) -> np.ndarray:
        table, noise = self.table, self.noise
        if {"variance", "covariance"} & set(self.problem.loss.fitted):
            table, noise = (
                np.vstack([table, abs(table - np.median(table, 1)[:, None])]),
                np.tile(noise, 2),
            )
        unit = self.schwarz / np.log(max(table.shape[1], 2))
        weights = self.problem.observed.weights
        return change_features(table, weights, noise, unit, self.rows, self.merged, self.context)

    def describe(self, kept: np.ndarray, probabilities: np.ndarray) -> Segmentation:
        """Each change may move up to halfway to the next candidate, but not across a label's edge.
        Their best places are found together."""
        problem, rows, bounds = self.problem, self.rows[kept], self.problem.bounds(self.rows)
        of_labels = ChangeConstraints.of(problem.labels, problem.observed)[:2]
        edges = np.unique(
            np.concatenate([*of_labels, (bounds[1:] + bounds[:-1]) // 2 + 1, [1, bounds[-1]]])
        )
        after = edges.searchsorted(rows, "right")
        first = np.maximum(edges[after - 1], rows - _FURTHEST_MOVE)
        stop = np.minimum(edges[after], rows + _FURTHEST_MOVE + 1)
        choice = problem.choice.like(problem.loss)
        exact = problem if isinstance(problem, Partitioning) else None
        exact = exact or Partitioning(problem.observed, choice, problem.min_length, "auto")
        result = problem.describe(exact.one_change_in_each(first, stop), None)
        return replace(result, _probabilities=probabilities[kept])

    def surroundings(self, likely: np.ndarray) -> np.ndarray:
        rows, others = self.rows, self.problem.bounds(self.rows[likely])
        before, after = (
            others[others.searchsorted(rows) - 1],
            others[others.searchsorted(rows, "right")],
        )
        reach = np.minimum(rows - self.merged.begin, self.merged.end - rows) // 2 + _LEAST_MARGIN
        reach = np.min([reach, (rows - before + 1) // 2, (after - rows + 1) // 2], axis=0)
        return np.column_stack([rows - reach, rows + reach])
