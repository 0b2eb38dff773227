"""Telling peaks from drifts of the background.

The up-down model must go up before it can go down again. So where the background rises or falls,
as beside an assembly gap, the optimum holds a "peak" that is hardly above one of its sides. And
over enough bases the slightest rise pays any penalty.
"""

from typing import NamedTuple

import numpy as np

from ..._data.observed import Observed
from ..._numbers import median
from ..._solvers.losses.base import MeanLoss

SHARP_REACH, BROAD_REACH = 1_000, 15_000  # bases
SHARP_FOLD = 1.5
_SHARE_OF_PENALTY = 0.1
_FEWEST_BINS = 10


class Prominence(NamedTuple):
    """A peak must gain a share of its penalty against its higher side, within `reach` bases.

    In counts along a genome it must also be `fold` times as high as that side.
    """

    reach: float
    fold: float = 1.0

    def stand_out(
        self,
        observed: Observed,
        loss: MeanLoss,
        bounds: np.ndarray,
        means: np.ndarray,
        peaks: np.ndarray,
        penalty: float,
    ) -> np.ndarray:
        """Which of the peaks do. They and the bounds of the segments are in observed rows."""
        weights = np.diff(bounds)
        if observed.weights is not None:
            weights = np.add.reduceat(observed.weights, bounds[:-1])
        first, stop = bounds.searchsorted(peaks).T
        width, total = (_between(each, first, stop) for each in (weights, weights * means))
        height, lowest = total / width, [means.min()]
        sides = np.concatenate([lowest, means, lowest])
        side = np.maximum(sides[first], sides[stop + 1])
        high_enough = np.ones(len(peaks), dtype=bool)
        if observed.in_bases and observed.weights is not None:
            reach = max(self.reach, _FEWEST_BINS * median(observed.weights[observed.values != 0]))
            # Between two gaps both sides are empty, and tell nothing of the background.
            side = np.where(width > reach, np.maximum(side, _typical(means, weights, first)), side)
            width = np.minimum(width, reach)
            high_enough = height >= self.fold * side if loss.nonnegative else high_enough
        side = np.minimum(side, height)
        middle = (height + side) / 2
        gain = width * (loss.divergences(height, middle) + loss.divergences(side, middle))
        return high_enough & (gain >= _SHARE_OF_PENALTY * penalty)


def _between(terms: np.ndarray, first: np.ndarray, stop: np.ndarray) -> np.ndarray:
    return np.add.reduceat(np.append(terms, 0), np.column_stack([first, stop]).ravel())[::2]


def _typical(means: np.ndarray, weights: np.ndarray, peaks: np.ndarray) -> float:
    """The median, by weight, of the means of the segments other than these."""
    means, weights = np.delete(means, peaks), np.delete(weights, peaks)
    order = means.argsort()
    reached = np.cumsum(weights[order])
    return float(means[order[reached.searchsorted(reached[-1] / 2)]])
