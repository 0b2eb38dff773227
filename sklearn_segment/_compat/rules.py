"""The automatic penalty and loss of format 2, which its learned models have as a feature."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._data.observed import Observed
from .._data.signal import Signal
from .._noise import (
    dependence,
    felt_weight,
    held_values,
    noise_variance,
    penalty_of_columns,
    without_far_levels,
)
from .._problems.problem import Problem
from .criterion import Criterion, Verdict, fits_spikes, without_spikes

_FEWEST_ROWS = 12
# Beyond the first, a quick test may vouch for independence. Blocks of rows are averaged beyond the
# second, or beyond the first where the solver has no functional pruning.
_LONG, _LONGEST = 5_000, 100_000
_LEAST_SPREAD = 0.1  # deviance for each row, as where half of the rows have 1.5 times the deviation


Pose = Callable[[Observed, int, str], Problem]


class Rules:
    """In the place of today's `Default`."""

    def penalty(self, problem: Any) -> float:
        if problem.is_continuous:
            return problem.schwarz_penalty() * dependence(problem.noise()[0])
        penalty = automatic_penalty(problem.unlabeled(), problem.pose)
        if problem.min_length > problem.loss.min_rows and penalty > problem.schwarz_penalty():
            # A real segment that is too short to be fitted would pass for dependent noise.
            return min(
                penalty, self.penalty(problem.penalized(problem.observed, problem.choice, 1))
            )
        return penalty

    def loss(self, observed: Observed, pose: Pose) -> str:
        return automatic_loss(observed, pose)


def automatic_penalty(problem: Problem, pose: Pose) -> float:
    """Schwarz's where the noise is independent, and a higher one where that finds too much."""
    if problem.loss.nonparametric:
        return _nonparametric_penalty(problem, pose)
    if (series := problem.loss.noise_series()) is not None:
        return problem.schwarz_penalty() * dependence(series)
    observed, loss = problem.observed, problem.loss_name
    if (nearer := _without_far_levels(observed)) is not observed:
        problem = pose(observed := nearer, 1, loss)
    least = _least_penalty(problem)
    if len(observed) < _FEWEST_ROWS:
        return least
    if (held := held_values(observed.values)) is not None:
        measured = _averaged(observed, held)
        return automatic_penalty(pose(measured, len(observed) // len(held), loss), pose)
    if len((model := problem.solve(least)).changes) == 0:
        return least
    criterion = Criterion(problem)
    if len(observed) > _LONG:
        if criterion.leaves_independent_noise(model):
            return least
        if "variance" in problem.loss.fitted:  # averages of rows would have other variances
            shared = min(max(criterion.correlation(model), 0), 0.99)
            return least * ((1 + shared) / (1 - shared)) ** 2
        is_slower = observed.n_columns > 1 or "fpop" not in problem.loss.layers
        if (size := -(-len(observed) // (_LONG if is_slower else _LONGEST))) > 1:
            blocks = _averaged(observed, np.arange(0, len(observed), size))
            return max(least, automatic_penalty(pose(blocks, size, loss), pose))
    return criterion.verdict(least).penalty


def _nonparametric_penalty(problem: Problem, pose: Pose) -> float:
    """Models are compared by their means and variances, so only dependence may overrule one."""
    factor, n_rows = dependence(problem.loss.noise_series()), len(problem.observed)
    least = problem.schwarz_penalty() * math.sqrt(factor)
    if n_rows < _FEWEST_ROWS or len((model := problem.solve(least)).changes) == 0:
        return least
    if fits_spikes(model):  # a row gains less than twice its weight, and a spike takes two changes
        model = problem.solve(least := max(least, 2 * felt_weight(problem.observed.weights)))
    criterion = Criterion(problem)
    if n_rows > _LONG and criterion.leaves_independent_noise(model) and not criterion.climbs(model):
        return least
    if (stride := n_rows // _LONG) > 1:  # averages would have another distribution
        thinned = pose(problem.observed.some(slice(None, None, stride)), stride, problem.loss_name)
        penalty = _nonparametric_penalty(thinned, pose)
        is_raised = penalty > 2 * thinned.schwarz_penalty()
        return max(least * math.sqrt(factor), stride * penalty * is_raised)
    penalty = criterion.verdict(least).penalty
    return least if criterion.leaves_independent_noise(problem.solve(penalty)) else penalty


def automatic_loss(observed: Observed, pose: Pose) -> str:
    """The square loss, unless another explains the signal better by more than chance would."""
    n_rows = len(observed)
    if observed.n_columns > 1 or n_rows < _FEWEST_ROWS:
        return "square"
    if np.isin(observed.values, [observed.values.min(), observed.values.max()]).all():
        return "square"  # two values have no spread, trend or outliers of their own
    observed = _without_far_levels(observed)
    rows = held_values(observed.values)
    rows = np.arange(n_rows) if rows is None else rows
    rows = rows[:: -(-len(rows) // _LONG)]
    judged = observed if len(rows) == n_rows else _averaged(observed, rows)

    def verdict(loss: str) -> Verdict:
        problem = pose(judged, n_rows // len(rows), loss)
        return Criterion(problem).verdict(_least_penalty(problem))

    level, best = "square", verdict("square")
    if n_rows > _LONG:  # averages hide spikes
        whole = pose(observed, 1, "square")
        level = "biweight" if fits_spikes(whole.solve(_least_penalty(whole))) else level
    elif (calmed := _without_spikes(judged)) is not judged:
        robust = verdict("biweight")
        # Far spikes last over so many penalties that their segments seem to cost nothing.
        if fits_spikes(pose(judged, n_rows // len(rows), "square").solve(best.penalty)):
            level, best, judged = "biweight", robust, calmed
        elif robust.cost < best.cost:
            level, best = "biweight", robust
    costs, margin = {level: best.cost}, 2 * math.log(len(rows))
    for loss, least in [("linear", margin), ("mean_variance", margin + _LEAST_SPREAD * len(rows))]:
        rival = verdict(loss)
        rival = rival._replace(price=rival.price + least)
        if rival.beats(best):
            costs[loss] = rival.cost
    return min(costs, key=costs.__getitem__)


def _without_far_levels(observed: Observed) -> Observed:
    if observed.n_columns > 1 or (values := without_far_levels(observed.values)) is observed.values:
        return observed
    return observed.with_values(values)


def _without_spikes(observed: Observed) -> Observed:
    deviation = math.sqrt(noise_variance(observed.values, observed.weights) or 1)
    calmed = without_spikes(values := observed.values / deviation, observed.weights)
    return observed.with_values(calmed * deviation) if (calmed != values).any() else observed


def _least_penalty(problem: Problem) -> float:
    """Schwarz's, but for many columns, and for lines that are exact to single precision."""
    penalty, observed = problem.schwarz_penalty(), problem.observed
    values, weights = observed.values, observed.weights
    if observed.n_columns > 1:
        return penalty_of_columns(values.T, weights) or penalty
    if "slope" not in problem.loss.fitted or (largest := np.abs(values).max()) > 1e38:
        return penalty
    is_single = (values % 1).any() and (values.astype(np.float32) == values).all()
    weight = len(values) if weights is None else weights.sum()
    return max(penalty, weight * (2.0**-24 * largest) ** 2 * is_single)


def _averaged(observed: Observed, firsts: np.ndarray) -> Observed:
    """A row for each stretch that begins at one of the rows, with its mean and its weight."""
    weights = np.ones(len(observed)) if observed.weights is None else observed.weights
    totals = np.add.reduceat(weights, firsts)
    means, places = (
        (np.add.reduceat(each.T * weights, firsts, -1) / totals).T
        for each in (observed.values, observed.offsets())
    )
    signal = Signal(totals, positions=np.maximum.accumulate(places), weights=totals)
    return Observed(signal._with(values=np.ascontiguousarray(means)), "omit")
