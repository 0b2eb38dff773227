"""A shortcut to the up-down model, through the one whose segments may be empty.

Allowing empty segments can only lower the optimal cost. So if every segment of the result can be
given a row, as it nearly always can, the result is optimal without that allowance too. Where it
cannot, these functions give None, and `general` must do the work.
"""

import numpy as np

from ..losses.base import Loss
from .builders import Solution, cheapest_of
from .relaxed import solve_chain, solve_cycle


def peaks_by_penalty(loss: Loss, penalty: float) -> Solution | None:
    return _fill(loss.values, cheapest_of(solve_cycle(loss, penalty)))


def peaks_by_size(loss: Loss, max_peaks: int) -> list[Solution] | None:
    """The best model with 0, 1, ..., max_peaks peaks."""
    solved, least = solve_chain(loss, max_peaks), np.inf
    models = []
    for n_peaks in range(max_peaks + 1):
        model = _fill(loss.values, cheapest_of(solved[max(2 * n_peaks - 1, 0) : 2 * n_peaks + 1]))
        # If a further peak gains nothing, the best model has one that the solver does not try.
        if model is None or model.cost > least:
            return None
        models.append(model)
        least = model.cost
    return models


def _fill(x: np.ndarray, relaxed: Solution | None) -> Solution | None:
    """Give each empty segment some rows of the level that is entered and left in one direction."""
    if relaxed is None:
        return None
    changes = relaxed.changes
    # The signal starts in background, as if after a change down, and ends as if before one up.
    downward = np.concatenate([[True], x[changes] < x[changes - 1], [False]])
    bounds = np.concatenate([[0], changes, [len(x)]])
    doubled = np.flatnonzero(downward[1:] == downward[:-1])
    if (np.diff(bounds)[doubled] < 2).any():
        return None
    levels = zip(bounds[doubled], bounds[doubled + 1], downward[doubled], strict=True)
    added = [start + _first_turn(x[start:stop], down) for start, stop, down in levels]
    equal = np.insert(relaxed.equal, doubled, True)
    return Solution(relaxed.cost, np.insert(changes, doubled, added), equal)


def _first_turn(level: np.ndarray, downward: bool) -> int:
    """The first row that goes against the direction, or row 1. Any row would cost the same."""
    return 1 + int(np.argmax(level[1:] > level[:-1] if downward else level[1:] < level[:-1]))
