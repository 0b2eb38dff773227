"""The graphs that `constrained` solves: chains of segments, and peaks subject to labels."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

UP, DOWN, STAY = 1, -1, 0

# (whether in a peak, the count so far of each label that is open)
_State = tuple[bool, tuple[int, ...]]
_Edge = tuple[int, int, int]


class Graph(NamedTuple):
    """The arguments of `solve_graph`, and the states in which a model may end."""

    edges: np.ndarray
    stages: np.ndarray
    finals: list[int]


class PeakRule(NamedTuple):
    """Between `fewest` and `most` of the boundaries in [first, stop) must show an event.

    Boundary t comes before row t, and outside the signal there is no peak. An event is a pair:
    whether the row before the boundary is in a peak, and whether the row after it is.
    """

    first: int
    stop: int
    events: frozenset[tuple[bool, bool]]
    fewest: int
    most: float


def _graph_of(stages: list[tuple[int, list[_Edge]]], finals: list[int]) -> Graph:
    edges: list[_Edge] = []
    table = []
    for stop, stage in stages:
        table.append((stop, len(edges), len(edges) + len(stage)))
        # Staying comes first, since ties go to the first edge.
        edges += sorted(stage, key=lambda edge: (edge[1], abs(edge[2])))
    return Graph(np.array(edges, dtype=np.int64), np.array(table, dtype=np.int64), finals)


def chain(n_rows: int, directions: Sequence[int]) -> Graph:
    """State k is the model whose k changes go in the first k directions."""
    stays = [(k, k, STAY) for k in range(len(directions) + 1)]
    changes = [(k, k + 1, direction) for k, direction in enumerate(directions)]
    return _graph_of([(1, stays), (n_rows, stays + changes)], list(range(len(stays))))


def peak_graph(
    n_rows: int, rules: Sequence[PeakRule], open_start: bool, open_end: bool
) -> Graph | None:
    """The up-down model with any number of peaks, or None if the rules cannot be met."""
    if any(rule.first == rule.stop and rule.fewest > 0 for rule in rules):
        return None
    rules = [rule for rule in rules if rule.first < rule.stop]
    cuts = sorted({0, 1, n_rows, n_rows + 1}.union(*((rule.first, rule.stop) for rule in rules)))
    pending = sorted(rules, key=lambda rule: rule.first, reverse=True)
    active: list[PeakRule] = []
    states: dict[_State, int] = {(False, ()): 0}
    stages: list[tuple[int, list[_Edge]]] = []
    finals: list[int] = []
    for begin, stop in pairwise(cuts):
        before, active = active, [rule for rule in active if rule.stop > begin]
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
        stages.append((begin + 1, edges))
        if stop > begin + 1:
            states, more = _later_boundaries(states, active, begin, stop)
            stages += more
    return _graph_of(stages, finals) if finals else None


def _follow(
    state: _State, in_peak: bool, before: list[PeakRule], active: list[PeakRule], boundary: int
) -> _State | None:
    """The state after a boundary, at which the rules `before` give way to `active`."""
    counts = []
    for rule, count in zip(before, state[1], strict=True):
        if rule.stop > boundary:
            counts.append(count)
        elif count < rule.fewest:
            return None
    counts += [0] * (len(active) - len(counts))
    for i, rule in enumerate(active):
        counts[i] += (state[0], in_peak) in rule.events
        if counts[i] > rule.most:
            return None
        if rule.most == np.inf:
            counts[i] = min(counts[i], rule.fewest)
    return in_peak, tuple(counts)


def _may_end(state: _State, before: list[PeakRule], active: list[PeakRule], boundary: int) -> bool:
    last = _follow(state, False, before, active, boundary)
    return last is not None and _follow(last, False, active, [], boundary + 1) is not None


def _first_boundary(
    states: dict[_State, int],
    sides: tuple[bool, ...],
    before: list[PeakRule],
    active: list[PeakRule],
    boundary: int,
) -> tuple[dict[_State, int], list[_Edge]]:
    """The states one boundary later, and the edges to them."""
    reached: dict[_State, int] = {} if before != active or boundary == 0 else dict(states)
    edges = []
    for state, index in states.items():
        for in_peak in sides:
            if (target := _follow(state, in_peak, before, active, boundary)) is not None:
                direction = int(in_peak) - int(state[0])
                edges.append((index, reached.setdefault(target, len(reached)), direction))
    return reached, edges


def _later_boundaries(
    states: dict[_State, int], active: list[PeakRule], begin: int, stop: int
) -> tuple[dict[_State, int], list[tuple[int, list[_Edge]]]]:
    """Go on under the same rules until no new state appears; from there one stage serves."""
    stages = []
    for boundary in range(begin + 1, stop):
        reached, edges = _first_boundary(states, (False, True), active, active, begin + 1)
        if reached == states:
            stages.append((stop, edges))
            break
        stages.append((boundary + 1, edges))
        states = reached
    return states, stages
