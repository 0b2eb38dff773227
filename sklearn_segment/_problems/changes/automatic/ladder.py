"""The exact models of a ladder of penalties."""

import math
from typing import NamedTuple

import numpy as np

from ...problem import Model, Problem

STEP = 1.5  # from one penalty to the next
_STEPS_BELOW = 3  # the reference, since many changes close together need less than Schwarz's


class Rung(NamedTuple):
    """A model, and the least and the greatest penalty of the ladder that select it."""

    changes: np.ndarray
    low: float
    high: float


def climb(problem: Problem, reference: float) -> list[Rung]:
    """From the model with no change down. Between two equal models, no solve is needed."""
    lowest = reference / STEP**_STEPS_BELOW
    models: dict[int, Model] = {0: problem.solve(lowest)}
    empty = problem.solve(math.inf)
    # No model gains more than the lowest does, with what its changes cost.
    most = max(empty.loss - models[0].loss, 0) + lowest
    top = math.floor((math.log(most) - math.log(lowest)) / math.log(STEP)) + 1
    models[top], gaps = empty, [(0, top)]
    while gaps:
        low, high = gaps.pop()
        if high - low > 1 and models[low].size != models[high].size:
            middle = (low + high) // 2
            models[middle] = problem.solve(_penalty(lowest, middle))
            gaps += [(low, middle), (middle, high)]
    rungs: list[Rung] = []
    for step in sorted(models, reverse=True):
        changes, penalty = models[step].changes, _penalty(lowest, step)
        if rungs and len(changes) == len(rungs[-1].changes):
            rungs[-1] = rungs[-1]._replace(low=penalty)
        else:
            rungs.append(Rung(changes, penalty, penalty))
    return rungs


def _penalty(lowest: float, step: int) -> float:
    return math.exp(math.log(lowest) + step * math.log(STEP))
