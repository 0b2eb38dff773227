"""Error curves: the label errors of a problem's models, over all penalties."""

import numpy as np

from .._data.error_curve import ErrorCurve
from .._data.labels import FALSE_NEGATIVE, FALSE_POSITIVE, Labels
from .._solvers.core.tolerances import CROSSING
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


def exact_curve(problem: Problem, labels: Labels) -> ErrorCurve:
    if not problem.has_rivals:
        is_short = len(problem.observed) <= _SHORT
        return sketched_curve(problem, labels, Search(problem.prober(labels)), 0, is_short)
    steps = np.array(sorted(problem.exact_steps(labels), reverse=True))
    penalties, totals = steps[:, 0], steps[:, 1:].cumsum(axis=0)
    # Different rows may give one penalty but for rounding.
    is_last = np.append(penalties[1:] < penalties[:-1] * (1 - CROSSING), True)
    fp, fn = totals[is_last][::-1].T
    return ErrorCurve(np.log(penalties[is_last][:0:-1]), fp, fn, **label_counts(labels))


def start_search(problem: Problem, labels: Labels, may_stop_short: bool) -> Search:
    """For learning. Penalties that only fit the noise are left out, unless a label wants more."""
    prober = problem.prober(labels, as_reported=True)
    if may_stop_short and (least := problem.least_useful_penalty()) > 0:
        search = Search(prober, low=least)
        if FALSE_NEGATIVE not in search.status(1):
            return search
    return Search(prober)


def sketched_curve(
    problem: Problem, labels: Labels, search: Search, resolution: float, exhaustive: bool = False
) -> ErrorCurve:
    """With the steps that are seen placed within the resolution."""
    bounded = (labels.most < np.inf).tolist()
    search.explore(
        Sketch(bounded, resolution, problem.nested, exhaustive or problem.family_is_short)
    )
    _, highs, fp, fn = zip(*reversed(search.envelope()), strict=True)
    return ErrorCurve(np.log(highs[:-1]), np.array(fp), np.array(fn), **label_counts(labels))
