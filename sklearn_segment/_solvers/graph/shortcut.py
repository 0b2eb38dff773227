"""A shortcut to the up-down model, through the one whose segments may be empty.

Allowing empty segments can only lower the optimal cost. So if every segment of the result can be
given a row, as it nearly always can, the result is optimal without that allowance too. Where it
cannot, these functions give None, and `general` must do the work.
"""

import numpy as np

from ..losses.base import Loss
from .builders import Graph, Solution, cheapest_of
from .relaxed import solve_chain, solve_cycle
from .relay import solve_relay


def peaks_by_penalty(loss: Loss, penalty: float) -> Solution | None:
    return _ending_in_background(loss, cheapest_of(solve_cycle(loss, penalty)))


def peaks_on_graph(loss: Loss, graph: Graph, penalty: float) -> Solution | None:
    stops = np.array([0, *(stage.stop for stage in graph.stages)])
    return _fill(loss, cheapest_of(solve_relay(loss, graph, penalty)), stops)


def peaks_by_size(loss: Loss, max_peaks: int) -> list[Solution] | None:
    """The best model with 0, 1, ..., max_peaks peaks."""
    solved, least = solve_chain(loss, max_peaks), np.inf
    models = []
    for n_peaks in range(max_peaks + 1):
        relaxed = cheapest_of(solved[max(2 * n_peaks - 1, 0) : 2 * n_peaks + 1])
        model = _ending_in_background(loss, relaxed)
        # If a further peak gains nothing, the best model has one that the solver does not try.
        if model is None or model.cost > least:
            return None
        models.append(model)
        least = model.cost
    return models


def _ending_in_background(loss: Loss, relaxed: Solution | None) -> Solution | None:
    if relaxed is not None and len(relaxed.changes) % 2:
        changes, equal = np.append(relaxed.changes, loss.n_rows), np.append(relaxed.equal, True)
        relaxed = Solution(relaxed.cost, changes, equal)
    return _fill(loss, relaxed, np.array([1, loss.n_rows + 1]))


def _fill(loss: Loss, relaxed: Solution | None, stops: np.ndarray) -> Solution | None:
    """Give each empty peak some rows of its higher neighbour, and each empty background some of
    its lower one. No change moves past one of the `stops`."""
    if relaxed is None:
        return None
    bounds = np.concatenate([[0], relaxed.changes, [loss.n_rows]])
    empty = np.flatnonzero(np.diff(bounds[1:]) == 0) + 1  # the first is if a peak opens the signal
    if len(empty) == 0:
        return relaxed
    # Changes at one row are one change between levels, unless all are between equal means.
    strict = relaxed.changes[~relaxed.equal]
    levels = np.concatenate([[0], strict, [loss.n_rows]])
    levels = levels[np.append(True, levels[1:] > levels[:-1])]
    equal = levels[levels.searchsorted(relaxed.changes)] != relaxed.changes
    means, rows = loss.fit_segments(levels)[1]["mean"], bounds[empty]
    before, after = (means[levels[1:-1].searchsorted(rows, side)] for side in ("left", "right"))
    takes_earlier = np.where(empty % 2, before >= after, before <= after)
    stages = stops.searchsorted(rows, "right")
    for k, row, is_earlier, stage in np.transpose([empty, rows, takes_earlier, stages]).tolist():
        first = max(bounds[k - 1], stops[stage - 1] - 1)
        if is_earlier and row - first > 1:
            bounds[k], equal[k - 1] = first + _first_turn(loss.values[first:row], k % 2), True
        elif not is_earlier and row + 1 < min(bounds[k + 2], stops[stage]):
            bounds[k + 1], equal[k] = row + 1, True
        else:
            return None
    return Solution(relaxed.cost, bounds[1:-1], equal)


def _first_turn(level: np.ndarray, upward: bool) -> int:
    """The first row that goes in the direction, or row 1. Any row would cost the same."""
    return 1 + int(np.argmax(level[1:] > level[:-1] if upward else level[1:] < level[:-1]))
