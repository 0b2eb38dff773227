"""From an up-down model to the peaks that a user would call. doc/peaks.md has a picture.

The optimal model of a deep peak is a staircase, and its single "peaks" are shoulders of each other.
So the model is read as a landscape. A summit is called if it stands well above both its col and
the background, and its call extends down its slopes.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._solvers.losses.base import MeanLoss
from ..problem import Model
from .base import PeakProblem
from .labeled_calls import LabeledCalls
from .landscapes import GenomeLandscape, Landscape, TraceLandscape
from .summits import gain_enough, lowest_between, spans_above

# A summit must gain this share of the penalty against its base. The rest may have been gained by
# the change on its other side.
_SHARE_OF_PENALTY = 0.1
_FEWEST_BINS = 10  # in a reach
# Where there is no background to speak of, a call's edge is placed as if the summit had this fold.
_GREATEST_FOLD = 1000


class Calling(NamedTuple):
    """How peaks are called.

    Attributes
    ----------
    reach : the bases within which a summit must show, as over enough of them any drift would
    surroundings : how many reaches, to each side, give the local background
    quantile : which quantile of the fitted levels is background
    fold : how many times as high as its base a summit must be
    edge : how far up from the background to the summit a call ends, on a log scale
    fold_is_given : whether the user asked for the fold, which then holds for any kind of signal
    """

    reach: float
    surroundings: float
    quantile: float
    fold: float
    edge: float = 0.6
    fold_is_given: bool = False

    def on(self, problem: PeakProblem) -> "Calling":
        """As it applies to these rows. Only counts along a genome have a usual scale and fold."""
        is_count = problem.observed.in_bases and problem.loss.nonnegative
        fold = self.fold if is_count or self.fold_is_given else 1.0
        if not problem.observed.in_bases:
            return Calling(math.inf, 1, 0.5, fold, self.edge)
        return self._replace(reach=max(self.reach, _FEWEST_BINS * problem.bin_width), fold=fold)

    def call(self, problem: PeakProblem, model: Model, penalty: float) -> Model:
        assert model.peaks is not None and model.means is not None
        calling = self.on(problem)
        landscape = _landscape(problem, model, calling)
        summits, backgrounds = _summits(landscape, problem.loss, calling, penalty)
        floors = _edge_levels(landscape.levels[summits], backgrounds, self.edge, problem.loss)
        peaks = _rows_above(landscape, problem.loss, summits, floors)
        if not problem.settings.edge_peaks:
            peaks = peaks.clip(1, len(problem.observed) - 1)
        if problem.statuses(problem.labels, model._replace(peaks=peaks)).any():
            heights = model.means[model.changes.searchsorted(model.peaks[:, 0], "right")]
            labeled = LabeledCalls(problem.observed, problem.labels, model.peaks, heights)
            summit_rows = (landscape.bounds[summits] + landscape.bounds[summits + 1] - 1) // 2
            peaks = labeled.corrected(peaks, summit_rows)
            backgrounds = landscape.backgrounds(landscape.highest_steps(peaks))
        return model._replace(peaks=peaks, backgrounds=backgrounds)


SHARP = Calling(reach=1_000, surroundings=50, quantile=0.5, fold=2.0)
# Domains may cover half of a region, and rise less.
BROAD = Calling(reach=15_000, surroundings=300, quantile=0.25, fold=1.5)


def _landscape(problem: PeakProblem, model: Model, calling: Calling) -> Landscape:
    """The last is kept, as learning tries many folds and edges on it."""
    assert model.means is not None
    scales, last = (calling.reach, calling.surroundings, calling.quantile), problem.last_landscape
    if last is not None and last[0] is model.means and last[1] == scales:
        return last[2]
    steps = problem.loss, problem.bounds(model.changes), model.means, problem.settings.edge_peaks
    landscape = (
        TraceLandscape(*steps)
        if calling.reach == math.inf
        else GenomeLandscape(*steps, problem.zero_runs, *scales)
    )
    problem.last_landscape = model.means, scales, landscape
    return landscape


def _summits(
    landscape: Landscape, loss: MeanLoss, calling: Calling, penalty: float
) -> tuple[np.ndarray, np.ndarray]:
    """The steps that stand out from their base, and their backgrounds."""
    levels, cols = landscape.levels, landscape.cols
    summits = np.flatnonzero((levels > cols) & (levels > calling.fold * cols))
    backgrounds = landscape.backgrounds(summits)
    bases = np.maximum(cols[summits], backgrounds)
    is_high = levels[summits] > np.maximum(bases, calling.fold * bases)
    differs = partial(gain_enough, loss, levels, landscape.widths)
    limits = calling.reach, _SHARE_OF_PENALTY * penalty
    # On a slope the model dips wherever the noise does, so the valley must be as real as the
    # summit. One beyond an end of the signal is believed, and so is one that a contig cuts short.
    valleys, last = landscape.col_steps[summits], len(levels) - 1
    is_cut = np.isin(valleys, [-1, last + 1] + [0, last] * (calling.reach < math.inf))
    has_valley = is_cut | differs(valleys.clip(0, last), levels[summits], *limits)
    stands_out = is_high & differs(summits, bases, *limits) & has_valley
    return summits[stands_out], backgrounds[stands_out]


def _edge_levels(
    heights: np.ndarray, backgrounds: np.ndarray, edge: float, loss: MeanLoss
) -> np.ndarray:
    """The level at which each call ends.

    On a log scale, a weak peak ends near half its height and a strong one far down its slopes.
    Values that may be negative have no fold, so they are treated as the strongest peaks are.
    """
    if not loss.nonnegative:
        share = (_GREATEST_FOLD**edge - 1) / (_GREATEST_FOLD - 1)
        return backgrounds + share * (heights - backgrounds)
    backgrounds = np.maximum(backgrounds, heights / _GREATEST_FOLD)
    return backgrounds * (heights / backgrounds) ** edge


def _rows_above(
    landscape: Landscape, loss: MeanLoss, summits: np.ndarray, floors: np.ndarray
) -> np.ndarray:
    """Calls that would run together are parted at the lowest row of the valley between them."""
    bounds = landscape.bounds
    rows = bounds[spans_above(landscape.levels, summits, floors)]
    valleys = lowest_between(landscape.levels, summits[:-1] + 1, summits[1:])
    shared = np.flatnonzero((rows[:-1, 1] > bounds[valleys]) | (rows[1:, 0] <= bounds[valleys]))
    parting = lowest_between(loss.values, bounds[valleys[shared]], bounds[valleys[shared] + 1])
    rows[shared, 1] = np.minimum(rows[shared, 1], parting)
    rows[shared + 1, 0] = np.maximum(rows[shared + 1, 0], parting + 1)
    return rows
