"""A shortcut to the up-down model, through the one whose segments may be empty.

Allowing empty segments can only lower the optimal cost. So if every segment of the result can be
given a row, as it nearly always can, the result is optimal without that allowance too. Where it
cannot, these functions give None, and `constrained` must do the work.
"""

import numpy as np

from .loss import Loss
from .relaxed import solve_chain, solve_cycle

# The changes, and which of them are between equal means.
Changes = tuple[np.ndarray, np.ndarray]


def peaks_by_penalty(loss: Loss, penalty: float) -> Changes | None:
    return _fill(loss.values, _best(solve_cycle(loss, penalty))[1])


def peaks_by_size(loss: Loss, max_peaks: int) -> list[Changes] | None:
    """The best model with 0, 1, ..., max_peaks peaks."""
    solved, models, least = solve_chain(loss, max_peaks), [], np.inf
    for n_peaks in range(max_peaks + 1):
        cost, changes = _best(solved[max(2 * n_peaks - 1, 0) : 2 * n_peaks + 1])
        # If a further peak gains nothing, the best model has one that the solver does not try.
        if cost > least or (model := _fill(loss.values, changes)) is None:
            return None
        models.append(model)
        least = cost
    return models


def _best(solved: list[tuple[float, np.ndarray]]) -> tuple[float, np.ndarray]:
    return min(solved, key=lambda each: (each[0], len(each[1])))


def _fill(x: np.ndarray, changes: np.ndarray) -> Changes | None:
    """Give each empty segment some rows of the level that is entered and left in one direction."""
    # The signal starts in background, as if after a change down, and ends as if before one up.
    downward = np.concatenate([[True], x[changes] < x[changes - 1], [False]])
    bounds = np.concatenate([[0], changes, [len(x)]])
    doubled = np.flatnonzero(downward[1:] == downward[:-1])
    if (np.diff(bounds)[doubled] < 2).any():
        return None
    levels = zip(bounds[doubled], bounds[doubled + 1], downward[doubled], strict=True)
    added = [start + _first_turn(x[start:stop], down) for start, stop, down in levels]
    equal = np.insert(np.zeros(len(changes), dtype=bool), doubled, True)
    return np.insert(changes, doubled, added), equal


def _first_turn(level: np.ndarray, downward: bool) -> int:
    """The first row that goes against the direction, or row 1. Any row would cost the same."""
    return 1 + int(np.argmax(level[1:] > level[:-1] if downward else level[1:] < level[:-1]))
