"""Telling peaks from drifts of the background.

The up-down model must go up before it can go down again. So where the background rises or falls,
as beside an assembly gap, the optimum holds a "peak" that is hardly above one of its sides. And
over enough bases the slightest rise pays any penalty.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._data.observed import Observed
from ..._numbers import median
from ..._solvers.losses.base import MeanLoss
from .standing import standing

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

    def on(self, observed: Observed, loss: MeanLoss) -> "Prominence":
        """As it applies to these rows."""
        if not observed.in_bases or observed.weights is None:
            return Prominence(math.inf)
        widths = observed.weights[observed.values != 0]
        reach = max(self.reach, _FEWEST_BINS * median(widths)) if len(widths) else self.reach
        return Prominence(reach, self.fold if loss.nonnegative else 1.0)

    def stand_out(
        self,
        loss: MeanLoss,
        bounds: np.ndarray,
        means: np.ndarray,
        peaks: np.ndarray,
        penalty: float,
    ) -> np.ndarray:
        """Which of the peaks do. They and the bounds of the segments are in observed rows."""
        if loss.weights is None:
            weights = np.diff(bounds).astype(np.float64)
        else:
            weights = np.add.reduceat(loss.weights, bounds[:-1])
        segments = np.ascontiguousarray(bounds.searchsorted(peaks), np.int64)
        return standing(loss, means, weights, segments, *self, _SHARE_OF_PENALTY * penalty)
