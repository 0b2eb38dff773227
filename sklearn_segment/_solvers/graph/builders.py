"""The graphs that `general` solves: chains of segments, and peaks subject to labels."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

UP, DOWN, STAY = 1, -1, 0

# (whether in a peak, the count so far of each label that is open)
_State = tuple[bool, tuple[int, ...]]


class Edge(NamedTuple):
    source: int
    target: int
    direction: int


class Stage(NamedTuple):
    """Up to row `stop`, each row is entered through these edges."""

    stop: int
    edges: list[Edge]
    is_free: bool = False  # the up-down cycle, under no label


class Graph(NamedTuple):
    """Models start in state 0, and end in one of `finals`."""

    stages: list[Stage]
    n_states: int
    finals: list[int]


class Solution(NamedTuple):
    """`equal` tells which changes are between equal means. The cost is only for comparing."""

    cost: float
    changes: np.ndarray
    equal: np.ndarray


def cheapest_of(solutions: Iterable[Solution | None]) -> Solution | None:
    return min(filter(None, solutions), key=lambda s: (s.cost, len(s.changes)), default=None)


class PeakConstraint(NamedTuple):
    """Between `fewest` and `most` of the boundaries in [first, stop) must show an event.

    Boundary t comes before row t, and outside the signal there is no peak. An event is a pair:
    whether the row before the boundary is in a peak, and whether the row after it is.
    """

    first: int
    stop: int
    events: frozenset[tuple[bool, bool]]
    fewest: int
    most: float


def _graph_of(stages: list[Stage], finals: list[int]) -> Graph:
    for stage in stages:  # staying comes first, since ties go to the first edge
        stage.edges.sort(key=lambda edge: (edge.target, abs(edge.direction)))
    return Graph(stages, 1 + max(edge.target for s in stages for edge in s.edges), finals)


def chain(n_rows: int, directions: Sequence[int]) -> Graph:
    """State k is the model whose k changes go in the first k directions."""
    stays = [Edge(k, k, STAY) for k in range(len(directions) + 1)]
    changes = [Edge(k, k + 1, direction) for k, direction in enumerate(directions)]
    return _graph_of([Stage(1, stays), Stage(n_rows, stays + changes)], list(range(len(stays))))


def peak_graph(
    n_rows: int, labels: Sequence[PeakConstraint], open_start: bool, open_end: bool
) -> Graph | None:
    """The up-down model with any number of peaks, or None if the labels cannot be met."""
    if any(label.first == label.stop and label.fewest > 0 for label in labels):
        return None
    labels = [label for label in labels if label.first < label.stop]
    cuts = sorted(
        {0, 1, n_rows, n_rows + 1}.union(*((label.first, label.stop) for label in labels))
    )
    pending = sorted(labels, key=lambda label: label.first, reverse=True)
    active: list[PeakConstraint] = []
    states: dict[_State, int] = {(False, ()): 0}
    stages: list[Stage] = []
    finals: list[int] = []
    for begin, stop in pairwise(cuts):
        before, active = active, [label for label in active if label.stop > begin]
        while pending and pending[-1].first == begin:
            active.append(pending.pop())
        if begin == n_rows:
            finals = [
                index
                for state, index in states.items()
                if (open_end or not state[0]) and _may_end(state, before, active, begin)
            ]
            break
        sides = (False, True) if begin > 0 or open_start else (False,)
        states, edges = _first_boundary(states, sides, before, active, begin)
        stages.append(Stage(begin + 1, edges))
        if stop > begin + 1:
            states, more = _later_boundaries(states, active, begin, stop)
            stages += more
    return _graph_of(stages, finals) if finals else None


def _follow(
    state: _State,
    in_peak: bool,
    before: list[PeakConstraint],
    active: list[PeakConstraint],
    boundary: int,
) -> _State | None:
    """The state after a boundary, at which the labels `before` give way to `active`."""
    counts = []
    for label, count in zip(before, state[1], strict=True):
        if label.stop > boundary:
            counts.append(count)
        elif count < label.fewest:
            return None
    counts += [0] * (len(active) - len(counts))
    for i, label in enumerate(active):
        counts[i] += (state[0], in_peak) in label.events
        if counts[i] > label.most:
            return None
        if label.most == np.inf:
            counts[i] = min(counts[i], label.fewest)
    return in_peak, tuple(counts)


def _may_end(
    state: _State, before: list[PeakConstraint], active: list[PeakConstraint], boundary: int
) -> bool:
    last = _follow(state, False, before, active, boundary)
    return last is not None and _follow(last, False, active, [], boundary + 1) is not None


def _first_boundary(
    states: dict[_State, int],
    sides: tuple[bool, ...],
    before: list[PeakConstraint],
    active: list[PeakConstraint],
    boundary: int,
) -> tuple[dict[_State, int], list[Edge]]:
    """The states one boundary later, and the edges to them."""
    reached: dict[_State, int] = {} if before != active or boundary == 0 else dict(states)
    edges = []
    for state, index in states.items():
        for in_peak in sides:
            if (target := _follow(state, in_peak, before, active, boundary)) is not None:
                direction = int(in_peak) - int(state[0])
                edges.append(Edge(index, reached.setdefault(target, len(reached)), direction))
    return reached, edges


def _later_boundaries(
    states: dict[_State, int], active: list[PeakConstraint], begin: int, stop: int
) -> tuple[dict[_State, int], list[Stage]]:
    """Go on under the same labels until no new state appears; from there one stage serves."""
    stages = []
    for boundary in range(begin + 1, stop):
        reached, edges = _first_boundary(states, (False, True), active, active, begin + 1)
        if reached == states:
            stages.append(Stage(stop, edges, is_free=not active))
            break
        stages.append(Stage(boundary + 1, edges))
        states = reached
    return states, stages
