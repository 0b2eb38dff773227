"""A shortcut to the penalized up-down model, which tries about half as many changes.

Suppose that a segment could be empty. A change could then always be moved by a row, so a change up
is only ever needed where the data rise, and a change down where they fall. A level that is entered
and left in the same direction still needs a change between equal means. If the data turn within
that level the change can be made there; if not, one edge makes both changes at once.

Allowing empty segments can only lower the optimal cost. So if every segment of the result can be
given a row, as it nearly always can, the result is optimal without that allowance too.
"""

import numpy as np

from .constrained import solve_schedule
from .graphs import DOWN, STAY, UP, graph_of
from .loss import Loss

_BACKGROUND, _PEAK = 0, 1
_STAYS = [(_BACKGROUND, _BACKGROUND, STAY), (_PEAK, _PEAK, STAY)]
_RISE, _FALL = (_BACKGROUND, _PEAK, UP), (_PEAK, _BACKGROUND, DOWN)
# For rows that are level; that rise, and rise again; that fall, and fall again.
_STAGES = [
    [],
    [_RISE],
    [_RISE, (_PEAK, _PEAK, UP)],
    [_FALL],
    [_FALL, (_BACKGROUND, _BACKGROUND, DOWN)],
]
_GRAPH = graph_of([(0, _STAYS + edges) for edges in _STAGES], [])


def solve_relaxed(loss: Loss, penalty: float) -> tuple[np.ndarray, np.ndarray] | None:
    """The changes, and which are between equal means; None if a segment would be empty."""
    x = loss.values
    moves = np.append(False, x[1:] != x[:-1])
    falls = np.append(False, x[1:] < x[:-1])
    # The signal starts in background, as if the data had just fallen.
    falling = np.append(True, falls[moves])
    schedule = np.zeros(len(x), dtype=np.uint8)
    schedule[moves] = 1 + 2 * falling[1:].view(np.uint8) + (falling[1:] == falling[:-1])
    solved = solve_schedule(loss, _GRAPH.edges, _GRAPH.stages, schedule, penalty)
    _, changes, equal = min(filter(None, solved), key=lambda each: (each[0], len(each[1])))

    # It also ends as if the data were to rise. Two moves the same way need a change between them.
    downward = np.concatenate([[True], falls[changes], [False]])
    bounds = np.concatenate([[0], changes, [len(x)]])
    doubled = np.flatnonzero(downward[1:] == downward[:-1])
    if (np.diff(bounds)[doubled] < 2).any():
        return None
    return np.insert(changes, doubled, bounds[doubled] + 1), np.insert(equal, doubled, True)
