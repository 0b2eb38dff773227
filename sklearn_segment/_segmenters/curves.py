"""Error curves: the label errors of a problem's models, over all penalties."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._data.error_curve import ErrorCurve
from .._data.labels import FALSE_NEGATIVE, FALSE_POSITIVE, Labels
from .problem import Model, Problem
from .search import ROUNDING, Probe, crossing, explore, probe, probe_between, selection_ranges

# The penalized peak model has no rivals. Up to this many rows, all its models are listed.
_SHORT = 1000


def _counts(labels: Labels) -> dict[str, int]:
    return {
        "n_labels": len(labels),
        "possible_fp": int(np.sum(labels.most < np.inf)),
        "possible_fn": int(np.sum(labels.fewest > 0)),
    }


def _errors(statuses: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    table = np.array(statuses)
    return (table == FALSE_POSITIVE).sum(axis=1), (table == FALSE_NEGATIVE).sum(axis=1)


def grid_curve(problem: Problem, labels: Labels, penalties: np.ndarray) -> ErrorCurve:
    """The errors at sorted penalties. Between two that select one model, no solve is needed."""
    judge = problem.judge(labels)
    models = {i: problem.choose(penalties[i]) for i in {0, len(penalties) - 1}}
    gaps = [(0, len(penalties) - 1)]
    while gaps:
        low, high = gaps.pop()
        if high - low > 1:
            middle = (low + high) // 2
            same = models[low].size == models[high].size
            models[middle] = models[low] if same else problem.choose(penalties[middle])
            gaps += [(low, middle), (middle, high)]
    fp, fn = _errors([judge(models[i]) for i in range(len(penalties))])
    return ErrorCurve.from_grid(penalties, fp, fn, **_counts(labels))


def _curve(models: list[Model], statuses: list[np.ndarray], labels: Labels) -> ErrorCurve:
    ranges = selection_ranges(models)
    selected = np.flatnonzero(~np.isnan(ranges[:, 0]))[::-1]
    fp, fn = _errors([statuses[i] for i in selected])
    return ErrorCurve(np.log(ranges[selected[:-1], 1]), fp, fn, **_counts(labels))


def sketched_curve(
    problem: Problem, labels: Labels, resolution: float, exhaustive: bool = False
) -> ErrorCurve:
    """A curve from few solves, whose steps are within `resolution` where the errors are few.

    Penalties whose models agree on every label are taken to agree in between, once they are
    within a factor of four. A resolution of 0 places every step that is seen exactly.
    """
    judge = problem.judge(labels)
    statuses: dict[float, np.ndarray] = {}
    bounded = labels.most < np.inf
    fewest_errors = len(labels)

    def status(model: Model) -> np.ndarray:
        if model.size not in statuses:
            statuses[model.size] = judge(model)
        return statuses[model.size]

    def matters(small: Probe, large: Probe) -> bool:
        nonlocal fewest_errors
        before, after = status(small.model), status(large.model)
        errors = min(int(np.count_nonzero(each)) for each in (before, after))
        fewest_errors = min(fewest_errors, errors)
        agree = before.tobytes() == after.tobytes()
        if problem.nested and agree:
            return False
        if exhaustive or (resolution == 0 and not agree):
            return True
        if large.penalty == 0:
            saturated = agree and (before[bounded] == FALSE_POSITIVE).all() and small.model.size > 0
            return not saturated and 2 * small.model.size < large.model.size + 2
        width = math.log(small.penalty / large.penalty)
        return width > (math.log(4) if agree else resolution * (errors - fewest_errors + 1))

    models = [each.model for each in explore(problem, matters)]
    return _curve(models, [status(model) for model in models], labels)


class _Judged(NamedTuple):
    probe: Probe
    status: np.ndarray


def exact_curve(problem: Problem, labels: Labels) -> ErrorCurve:
    """The exact curve, skipping the models that no label can tell apart.

    Suppose that two optimal models give a label the same status. The cost of the best model that
    gives it another, its rival, is concave in the penalty. If the rival is no cheaper than the
    two where their lines cross, it is no cheaper anywhere between them.
    """
    if not problem.has_rivals:
        affordable = problem.family_is_short or len(problem.observed) <= _SHORT
        return sketched_curve(problem, labels, resolution=0, exhaustive=affordable)
    judge, rivals = problem.judge(labels), _Rivals(problem, labels)

    def judged(found: Probe) -> _Judged:
        return _Judged(found, judge(found.model))

    done = [judged(probe(problem, math.inf))]
    # Each gap keeps its labels in doubt, with how narrow it must be to try their rivals.
    ahead = [(judged(probe(problem, 0.0)), dict.fromkeys(range(len(labels)), math.inf))]
    while ahead:
        small, (large, doubts) = done[-1], ahead.pop()
        found = probe_between(problem, small.probe, large.probe) if doubts else None
        if found is None:
            done.append(large)
            continue
        middle = judged(found)
        if small.status.tobytes() == middle.status.tobytes() == large.status.tobytes():
            doubts = rivals.remaining(doubts, small, found, large.probe.model)
        ahead += [(large, doubts), (middle, doubts)]
    return _curve([each.probe.model for each in done], [each.status for each in done], labels)


class _Rivals:
    def __init__(self, problem: Problem, labels: Labels) -> None:
        self.problem, self.labels = problem, labels
        self.costs: dict[tuple[int, int], Callable[[float], float] | None] = {}

    def remaining(
        self, doubts: dict[int, float], small: _Judged, found: Probe, large: Model
    ) -> dict[int, float]:
        """The labels still in doubt between two models, whose lines cross at `found`."""
        penalty, model = crossing(small.probe.model, large), small.probe.model
        if large.size - model.size <= 2 + len(doubts):
            return doubts  # listing the models is cheaper
        ceiling = model.loss + penalty * model.size
        optimum = found.model.loss + penalty * found.model.size
        remaining = {}
        for index, narrow in doubts.items():
            key = index, int(small.status[index])
            if key not in self.costs:
                self.costs[key] = self.problem.rival(self.labels, *key)
            rival = self.costs[key]
            if rival is None or ceiling - optimum > narrow:
                remaining[index] = narrow
            elif (cost := rival(penalty)) < ceiling - ROUNDING * abs(ceiling):
                remaining[index] = max(cost - optimum, (ceiling - optimum) / 30)
        return remaining
