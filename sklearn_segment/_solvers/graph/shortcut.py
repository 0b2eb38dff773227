"""A shortcut to the up-down model, through the one whose segments may be empty.

Allowing empty segments can only lower the optimal cost. So if every segment of the result can be
given a row, as it nearly always can, the result is optimal without that allowance too. Where it
cannot, these functions give None, and `general` must do the work.
"""

import numpy as np

from ..losses.base import Loss
from .builders import Graph, Solution, cheapest_of
from .equal_means import fill_empty
from .relaxed import solve_chain, solve_cycle
from .relay import solve_relay


def peaks_by_penalty(loss: Loss, penalty: float) -> Solution | None:
    return _ending_in_background(loss, cheapest_of(solve_cycle(loss, penalty)))


def peaks_on_graph(loss: Loss, graph: Graph, penalty: float) -> Solution | None:
    relaxed = cheapest_of(solve_relay(loss, graph, penalty))
    return relaxed and fill_empty(loss, relaxed, [0, *(stage.stop for stage in graph.stages)])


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
    return relaxed and fill_empty(loss, relaxed, [1, loss.n_rows + 1])
