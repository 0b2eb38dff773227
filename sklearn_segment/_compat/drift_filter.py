"""The candidate peaks of a supervised model of format 2, which its classifier was trained on.

They are the model's own peaks, without those that hardly rise above one of their sides.
"""

import math
from typing import NamedTuple

import numpy as np

from .._data.coordinates import search
from .._numbers import median
from .._problems.peaks.base import PeakProblem
from .._problems.problem import Model

_SHARE_OF_PENALTY = 0.1
_FEWEST_BINS = 10


class DriftFilter(NamedTuple):
    """A peak must gain a share of its penalty against its higher side, within `reach` bases."""

    reach: float

    def call(self, problem: PeakProblem, model: Model, penalty: float) -> Model:
        assert model.peaks is not None
        if len(model.peaks) == 0:
            return model
        kept = self._gains(problem, model) >= _SHARE_OF_PENALTY * penalty
        peaks = _with_asked(problem, model, kept) if len(problem.labels) else model.peaks[kept]
        return model._replace(peaks=peaks)

    def _reach_on(self, problem: PeakProblem) -> float:
        observed = problem.observed
        is_whole = observed.in_bases and np.asarray(observed.signal._end).dtype.kind == "i"
        if not is_whole or observed.weights is None:
            return math.inf
        widths = observed.weights[observed.values != 0]
        return max(self.reach, _FEWEST_BINS * median(widths)) if len(widths) else self.reach

    def _gains(self, problem: PeakProblem, model: Model) -> np.ndarray:
        assert model.peaks is not None and model.means is not None
        loss, bounds, means = problem.loss, problem.bounds(model.changes), model.means
        rows = np.ones(loss.n_rows) if loss.weights is None else loss.weights
        weights = np.add.reduceat(rows, bounds[:-1])
        segments = bounds.searchsorted(model.peaks)
        width, area = (
            np.add.reduceat(np.append(each, 0), segments.ravel())[::2]
            for each in (weights, weights * means)
        )
        padded = np.pad(means, 1, constant_values=means.min())
        side = np.maximum(padded[segments[:, 0]], padded[segments[:, 1] + 1])
        others = np.delete(np.arange(len(means)), segments[:, 0])
        typical = _weighted_median(means[others], weights[others]) if len(others) else means[0]
        height, reach = area / width, self._reach_on(problem)
        side = np.where(width > reach, np.maximum(side, typical), side)
        middle = (height + side) / 2
        gains = loss.divergences(height, middle) + loss.divergences(side, middle)
        return np.where(height > side, np.minimum(width, reach) * gains, -np.inf)


def _weighted_median(values: np.ndarray, weights: np.ndarray) -> float:
    order = np.argsort(values)
    return float(values[order][np.cumsum(weights[order]).searchsorted(weights.sum() / 2)])


def _with_asked(problem: PeakProblem, model: Model, kept: np.ndarray) -> np.ndarray:
    """The peaks that are kept, and the highest of the others, cut to the labels that need them."""
    assert model.peaks is not None and model.means is not None
    heights = model.means[model.changes.searchsorted(model.peaks[:, 0], "right")]
    asked = problem.labels.take(problem.labels.fewest > 0)
    places = problem.observed.signal._edges(problem.events(model))
    needed = asked.needed(places, kept, heights)
    starts, ends = problem.observed.stretches()
    rows = np.column_stack([search(ends, asked.start, "right"), search(starts, asked.end, "left")])
    hulls = np.tile([len(problem.observed), 0], (len(kept), 1))
    for first, stop, (low, high) in zip(*asked.locate(*places.T), rows, strict=True):
        hulls[first:stop, 0] = np.minimum(hulls[first:stop, 0], low)
        hulls[first:stop, 1] = np.maximum(hulls[first:stop, 1], high)
    peaks = np.where(kept[:, None], model.peaks, model.peaks.clip(hulls[:, :1], hulls[:, 1:]))
    return peaks[needed & (peaks[:, 0] < peaks[:, 1])]
