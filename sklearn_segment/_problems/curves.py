"""Error curves: the label errors of a problem's models, over all penalties."""

import math
from collections.abc import Callable

import numpy as np

from .._data.error_curve import ErrorCurve
from .._data.labels import FALSE_NEGATIVE, FALSE_POSITIVE, Labels
from .._solvers.core.tolerances import SUM
from .._solvers.search.crops import Search, Sketch
from .problem import Problem

# The penalized peak model has no rivals. Up to this many rows, all its models are listed.
_SHORT = 1000


def label_counts(labels: Labels) -> dict[str, int]:
    return {
        "n_labels": len(labels),
        "possible_fp": int(np.count_nonzero(labels.most < np.inf)),
        "possible_fn": int(np.count_nonzero(labels.fewest)),
    }


def grid_curve(problem: Problem, labels: Labels, penalties: np.ndarray) -> ErrorCurve:
    """The errors at sorted penalties. Between two that select one model, no solve is needed."""
    models = {i: problem.choose(penalties[i]) for i in {0, len(penalties) - 1}}
    gaps = [(0, len(penalties) - 1)]
    while gaps:
        low, high = gaps.pop()
        if high - low > 1:
            middle = (low + high) // 2
            same = models[low].size == models[high].size
            models[middle] = models[low] if same else problem.choose(penalties[middle])
            gaps += [(low, middle), (middle, high)]
    statuses = np.array([problem.statuses(labels, models[i]) for i in range(len(penalties))])
    fp, fn = ((statuses == kind).sum(axis=1) for kind in (FALSE_POSITIVE, FALSE_NEGATIVE))
    return ErrorCurve.from_grid(penalties, fp, fn, **label_counts(labels))


def searched_curve(
    problem: Problem, labels: Labels, search: Search, resolution: float | None
) -> ErrorCurve:
    """The exact curve or, given a resolution, a Sketch from fewer solves."""
    if problem.has_rivals and resolution is None:
        _explore_exactly(search, _Rivals(problem, labels, search))
    else:
        exhaustive = problem.family_is_short or (
            resolution is None and len(problem.observed) <= _SHORT
        )
        bounded = (labels.most < np.inf).tolist()
        search.explore(Sketch(bounded, resolution or 0, problem.nested, exhaustive))
    _, highs, fp, fn = zip(*reversed(search.envelope()), strict=True)
    return ErrorCurve(np.log(highs[:-1]), np.array(fp), np.array(fn), **label_counts(labels))


def _explore_exactly(search: Search, rivals: "_Rivals") -> None:
    """Find every model, but for those that no label can tell apart.

    Suppose that two optimal models give a label the same status. The cost of the best model that
    gives it another, its rival, is concave in the penalty. If the rival is no cheaper than the
    two where their lines cross, it is no cheaper anywhere between them.
    """
    small = 0
    # The gap after each model keeps its labels in doubt, with how narrow it must be to try their
    # rivals.
    doubts = {small: dict.fromkeys(range(len(rivals.labels)), math.inf)}
    while (large := search.larger(small)) is not None:
        if not (doubts[small] and search.refine(small)):
            small = large
            continue
        middle = search.larger(small)
        assert middle is not None
        if search.status(small) == search.status(middle) == search.status(large):
            doubts[small] = rivals.remaining(doubts[small], small, middle, large)
        doubts[middle] = doubts[small]


class _Rivals:
    def __init__(self, problem: Problem, labels: Labels, search: Search) -> None:
        self.problem, self.labels, self.search = problem, labels, search
        self.costs: dict[tuple[int, int], Callable[[float], float] | None] = {}

    def remaining(
        self, doubts: dict[int, float], small: int, middle: int, large: int
    ) -> dict[int, float]:
        """The labels still in doubt between two models. Where their lines cross, `middle` wins."""
        penalty, status = self.search.crossing(small, large), self.search.status(small)
        sizes, losses = zip(*map(self.search.line, (small, middle, large)), strict=True)
        if sizes[2] - sizes[0] <= 2 + len(doubts):
            return doubts  # listing the models is cheaper
        ceiling, optimum = (losses[i] + penalty * sizes[i] for i in (0, 1))
        remaining = {}
        for index, narrow in doubts.items():
            key = index, status[index]
            if key not in self.costs:
                self.costs[key] = self.problem.rival(self.labels, *key)
            rival = self.costs[key]
            if rival is None or ceiling - optimum > narrow:
                remaining[index] = narrow
            elif (cost := rival(penalty)) < ceiling - SUM * abs(ceiling):
                # Try again once the gap is as shallow as the rival's lead, or a thirtieth as deep:
                # sooner, its solve would mostly fail again.
                remaining[index] = max(cost - optimum, (ceiling - optimum) / 30)
        return remaining
