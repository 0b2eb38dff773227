"""The automatic penalty of a change, and the automatic loss. doc/penalty.md gives the method."""

import math
from collections.abc import Callable

import numpy as np

from .._data.observed import Observed
from .._data.signal import Signal
from .._numbers import median
from .._solvers.noise import noise_variance
from .judge import Judge, Verdict, fits_spikes, without_spikes
from .problem import Problem

# Makes a problem without labels, of rows that each stand for so many, under the named loss.
Pose = Callable[[Observed, int, str], Problem]

_FEWEST_ROWS = 12
_FEWEST_HELD_VALUES, _FEWEST_HELD_LONG = 20, 50
# Beyond the first, a quick test may vouch for independence. Blocks of rows are averaged beyond the
# second, or beyond the first where the solver is quadratic in the length of a segment.
_LONG, _LONGEST = 5_000, 100_000
_LEAST_SPREAD = 0.1  # deviance for each row, as where half of the rows have 1.5 times the deviation
_MOST_QUADRATIC_STEPS = 5e9  # some seconds


def automatic_penalty(problem: Problem, pose: Pose) -> float:
    """Schwarz's where the noise is independent, and a higher one where that finds too much."""
    observed, loss, least = problem.observed, problem.choice.name, _least_penalty(problem)
    if len(observed) < _FEWEST_ROWS:
        return least
    if (held := _held_values(observed)) is not None:
        measured = _averaged(observed, held)
        return automatic_penalty(pose(measured, len(observed) // len(held), loss), pose)
    if len((model := problem.solve(least)).changes) == 0:
        return least
    judge = Judge(problem)
    if len(observed) > _LONG:
        if judge.leaves_independent_noise(model):
            return least
        if loss == "mean_variance":  # averages of rows would have other variances
            shared = min(max(judge.correlation(model), 0), 0.99)
            return least * ((1 + shared) / (1 - shared)) ** 2
        is_quadratic = observed.n_columns > 1 or "fpop" not in problem.loss.algorithms
        if (size := -(-len(observed) // (_LONG if is_quadratic else _LONGEST))) > 1:
            blocks = _averaged(observed, np.arange(0, len(observed), size))
            return max(least, automatic_penalty(pose(blocks, size, loss), pose))
    return judge.verdict(least).penalty


def automatic_loss(observed: Observed, pose: Pose) -> str:
    """The square loss, unless another explains the signal better by more than chance would."""
    n_rows = len(observed)
    if observed.n_columns > 1 or n_rows < _FEWEST_ROWS:
        return "square"
    if np.isin(observed.values, [observed.values.min(), observed.values.max()]).all():
        return "square"  # two values have no spread, trend or outliers of their own
    rows = _held_values(observed)
    rows = np.arange(n_rows) if rows is None else rows
    rows = rows[:: -(-len(rows) // _LONG)]
    judged = observed if len(rows) == n_rows else _averaged(observed, rows)

    def verdict(loss: str) -> Verdict:
        problem = pose(judged, n_rows // len(rows), loss)
        return Judge(problem).verdict(_least_penalty(problem))

    level, best = "square", verdict("square")
    if n_rows > _LONG:  # averages hide spikes
        whole = pose(observed, 1, "square")
        level = "biweight" if fits_spikes(whole.solve(_least_penalty(whole))) else level
    elif _has_spikes(judged) and (robust := verdict("biweight")).cost < best.cost:
        level, best = "biweight", robust
    costs, margin = {level: best.cost}, 2 * math.log(len(rows))
    for loss, least in [("linear", margin), ("mean_variance", margin + _LEAST_SPREAD * len(rows))]:
        rival = verdict(loss)
        rival = rival._replace(price=rival.price + least)
        if rival.beats(best) and n_rows**2 / (rival.n_changes + 1) <= _MOST_QUADRATIC_STEPS:
            costs[loss] = rival.cost
    return min(costs, key=costs.__getitem__)


def threshold_if_held(observed: Observed) -> float | None:
    """The biweight loss's own, from the values that were measured. Held rows look noiseless."""
    if observed.n_columns > 1 or (held := _held_values(observed)) is None:
        return None
    return 3 * math.sqrt(noise_variance(observed.values[held], None))


def _has_spikes(observed: Observed) -> bool:
    values = observed.values / math.sqrt(noise_variance(observed.values, observed.weights) or 1)
    return bool((without_spikes(values, observed.weights) != values).any())


def _least_penalty(problem: Problem) -> float:
    """Schwarz's, but for many columns, and for lines that are exact to single precision."""
    penalty, observed = problem.schwarz_penalty(), problem.observed
    values, weights = observed.values, observed.weights
    if observed.n_columns > 1:
        # The tail bound of a weighted chi-square (Laurent and Massart, 2000).
        noise = np.array([noise_variance(column, weights) for column in values.T])
        tail, most = 1.5 * math.log(max(len(observed), 2)), noise.max()
        spread = most * math.sqrt(np.sum((noise / (most or 1)) ** 2) * tail)
        return min(penalty, noise.sum() + 2 * spread + 2 * most * tail or penalty)
    if problem.choice.name != "linear" or (largest := np.abs(values).max()) > 1e38:
        return penalty
    is_single = (values % 1).any() and (values.astype(np.float32) == values).all()
    weight = len(values) if weights is None else weights.sum()
    return max(penalty, weight * (2.0**-24 * largest) ** 2 * is_single)


def _held_values(observed: Observed) -> np.ndarray | None:
    """The rows of new values, if a noisy series was recorded more often than it was measured."""
    table = observed.values.reshape(len(observed), -1)
    moves = (table[1:101] != table[:-1][:100]).any(axis=1)
    if (moves[1:] & moves[:-1]).any():  # most series show it at once
        return None
    firsts = np.flatnonzero(np.append(True, (table[1:] != table[:-1]).any(axis=1)))
    lengths = np.diff(firsts)[1:]
    if len(firsts) < _FEWEST_HELD_VALUES or lengths.min() == 1:
        return None
    # Clean steps are few and long, or irregular, or go between a few levels, or are all alike.
    typical = median(lengths)
    is_many = len(firsts) >= max(_FEWEST_HELD_LONG, typical)
    is_regular = typical <= 4 or (is_many and np.mean(lengths == typical) >= 0.5)
    steps = np.abs(np.diff(table[firsts], axis=0)).sum(axis=1)
    varies = len(np.unique(table[firsts], axis=0)) > 4 and np.ptp(steps) > 1e-6 * steps.max()
    return firsts if is_regular and varies else None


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
