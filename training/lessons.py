"""From a simulated series to rows of features, each of a change that is known to be real or not."""

from functools import cache
from typing import NamedTuple

import numpy as np

from sklearn_segment import Signal
from sklearn_segment._data.observed import Observed
from sklearn_segment._problems.changes.automatic.choice import MOST_ROWS
from sklearn_segment._problems.changes.automatic.description import Description
from sklearn_segment._problems.changes.automatic.views import near_levels
from sklearn_segment._problems.changes.lines import Lines
from sklearn_segment._problems.changes.partitioning import Partitioning
from sklearn_segment._problems.problem import LossChoice, Problem

from .simulator import Simulated, Simulator

# How often each is taught.
SHARES = {
    **{"square": 47, "columns": 6, "weights": 4, "poisson": 4, "biweight": 10},
    **{"linear": 12, "mean_variance": 7, "continuous": 5, "rbf": 5},
}
_FAVOURS = {
    "linear": "slope",
    "continuous": "slope",
    "mean_variance": "variance",
    "rbf": "variance",
}
_CHANGES_OF_A_RUNG = 4
_HOPELESS_RUNGS = 4  # after so many that are mostly false, lower ones teach nothing new
# How often the edge of a rare, far spike counts as real. It is just under what a change must have,
# so that such a spike is not found for its own sake, and costs a model little.
_TOLERATED = 0.9 * 0.38


class Lesson(NamedTuple):
    features: np.ndarray
    is_real: np.ndarray


@cache
def feature_names() -> list[str]:
    step = Observed(Signal(np.repeat([0.0, 1.0], 20)), "raise")
    return list(Description(Partitioning(step, LossChoice("square", {}), 1, "auto")).features(1))


def lesson(seed: int) -> Lesson | None:
    rng = np.random.default_rng([0, seed])
    kind = rng.choice(list(SHARES), p=np.array(list(SHARES.values())) / sum(SHARES.values()))
    problem, truth = posed(kind, rng)
    if np.ptp(problem.observed.values) == 0:
        return None
    description, tables, verdicts, n_hopeless = Description(problem), [], [], 0
    for number, rung in list(enumerate(description.rungs))[1:]:
        chances = chances_of_being_real(rung.changes, truth, len(problem.observed))
        some = rng.permutation(len(chances))[: _CHANGES_OF_A_RUNG + len(chances) // 100]
        tables.append(description.table(number, feature_names())[some])
        verdicts.append(rng.random(len(some)) < chances[some])
        n_hopeless += len(chances) > 4 + 4 * chances.sum()
        if n_hopeless == _HOPELESS_RUNGS:
            break
    return Lesson(np.vstack(tables), np.concatenate(verdicts)) if tables else None


def posed(kind: str, rng: np.random.Generator) -> tuple[Problem, Simulated]:
    longest = MOST_ROWS["slow" if kind in ("continuous", "rbf") else "medium"]
    simulator = Simulator(rng, MOST_ROWS["fast"] if kind == "square" else longest)
    truth = _columns(simulator) if kind == "columns" else simulator.series(_FAVOURS.get(kind, ""))
    values, weights = truth.values, None
    if kind == "weights":
        values, weights = _weighted(simulator, values)
    elif kind == "poisson":
        values = _counts(simulator, values)
    elif simulator.chance(0.08):
        weights = rng.lognormal(0, simulator.spread(0.2, 1.2), len(values))
    observed = near_levels(Observed(Signal(values, weights=weights), "raise"))
    if kind == "continuous":
        return Lines(observed, 0), truth
    loss = LossChoice("square" if kind in ("columns", "weights") else kind, {})
    shortest = int(simulator.spread(2, 12)) if simulator.chance(0.04) and len(values) > 60 else 1
    return Partitioning(observed, loss, shortest, "auto"), truth


def chances_of_being_real(changes: np.ndarray, truth: Simulated, n_rows: int) -> np.ndarray:
    """1 for the nearest to each true change, if it is near for the segments on both sides."""
    chances = _TOLERATED * np.isin(changes, truth.tolerated)
    if len(truth.changes):
        lengths = np.diff(truth.changes, prepend=0, append=n_rows)
        slack = (0.12 * np.minimum(lengths[1:], lengths[:-1])).clip(2, max(0.02 * n_rows, 2))
        slack += truth.blur
        after = changes.searchsorted(truth.changes)
        pairs = np.array([after - 1, after]).clip(0, len(changes) - 1)
        distances = np.abs(changes[pairs] - truth.changes)
        nearest = pairs[distances.argmin(axis=0), np.arange(len(after))]
        chances[nearest[distances.min(axis=0) <= slack]] = 1
    return chances


def _columns(simulator: Simulator) -> Simulated:
    """Each step is in some of the columns, whose noise may be shared."""
    rng, n_columns = simulator.rng, int(simulator.spread(2, min(simulator.n / 2, 120)))
    simulator.n = min(simulator.n, 1200)
    simulator.rows = simulator.rows[: simulator.n]
    kind = simulator.pick(plain=45, stationary=30, rich=25)
    table = np.array([simulator.background(kind) for _ in range(n_columns)]).T
    table = table / (table.std(axis=0) + 1e-9)
    if simulator.chance(0.4):
        table = table + table[:, :1] * rng.normal(0, simulator.spread(0.3, 3), n_columns)
    table = table * rng.lognormal(0, rng.choice([0, 0.3, 1]), n_columns)
    if simulator.chance(0.65):
        is_brief = simulator.n > 60 and simulator.chance(0.25)
        first = table[:, 0]
        levels = simulator.episodes(first) if is_brief else simulator.steps(first, kind != "rich")
        jumps = np.diff(levels, prepend=0)
        in_column = rng.random(table.shape) < rng.uniform(0, 1)
        in_column[np.arange(len(table)), rng.integers(0, n_columns, len(table))] = True
        signs = rng.choice([-1, 1], table.shape) * in_column
        shares = signs / np.sqrt(in_column.sum(axis=1, keepdims=True)) * n_columns**0.25
        shares = shares[:1] if is_brief or simulator.chance(0.3) else shares
        table = table + np.cumsum(jumps[:, None] * shares, axis=0)
    return Simulated(table, np.unique(simulator.changes).astype(int), np.empty(0), simulator.blur)


def _weighted(simulator: Simulator, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A heavy row may be more precise, or only longer."""
    weights = simulator.rng.lognormal(0, simulator.spread(0.2, 1.5), len(values))
    if simulator.chance(0.5):
        move = np.median(np.abs(np.diff(values)))
        values = values + simulator.rng.normal(0, move / np.sqrt(weights))
    return values, weights


def _counts(simulator: Simulator, values: np.ndarray) -> np.ndarray:
    """With the series as their rate, at a scale where its moves are about those of chance."""
    move, level = np.abs(np.diff(values)).mean() or 1, simulator.spread(0.3, 1000)
    scaled = (values - np.median(values)) / move * simulator.spread(0.7, 4)
    rates = np.maximum(np.sqrt(level) + scaled.clip(None, 1e5) / 2, 0.05) ** 2
    return simulator.rng.poisson(rates).astype(float)
