"""A fitted model as steps, with the col and the background of each."""

from abc import ABC, abstractmethod

import numpy as np

from ..._solvers.losses.base import MeanLoss
from .summits import col_steps, spans_above, window_quantiles

# In reaches, the least that shows a background. A shorter signal is made up to this with its
# lowest level, and a longer run of zeros says no more than one of this length.
_ENOUGH_BACKGROUND = 10
# A run of zeros is a hole if the background would have put this many fragments into it. Chance
# does that once in 20,000 times, so reads cannot map there.
_FRAGMENTS_IN_A_HOLE = 10
_WINDOWS_IN_A_RADIUS = 10
_WIDTHS_AROUND = 5  # to each side of a peak in a trace, which give its baseline


class Landscape(ABC):
    """Neighbouring segments with equal means are one step. `bounds` are the steps' rows."""

    def __init__(self, loss: MeanLoss, bounds: np.ndarray, means: np.ndarray) -> None:
        firsts = np.append(0, np.flatnonzero(np.diff(means)) + 1)
        self.bounds = np.append(bounds[firsts], bounds[-1]).astype(np.int64)
        self.levels = means[firsts]
        if loss.weights is None:
            self.widths = np.diff(self.bounds).astype(np.float64)
        else:
            self.widths = np.add.reduceat(loss.weights, self.bounds[:-1])
        self.edges = np.append(0, np.cumsum(self.widths))

    def find_cols(self, edge_peaks: bool) -> None:
        """With edge peaks, the signal is taken to fall to its lowest level beyond its ends."""
        beyond = [self.levels.min()] * edge_peaks
        levels = np.concatenate([beyond, self.levels, beyond])
        steps = col_steps(levels)[len(beyond) : len(beyond) + len(self.levels)]
        self.cols, self.col_steps = levels[steps], steps - len(beyond)

    @abstractmethod
    def backgrounds(self, steps: np.ndarray) -> np.ndarray:
        """The level that the signal would have at these steps, without their peaks."""

    def highest_steps(self, peaks: np.ndarray) -> np.ndarray:
        """Within each (start, end) of rows."""
        firsts = self.bounds.searchsorted(peaks[:, 0], "right") - 1
        ranges = zip(firsts, self.bounds.searchsorted(peaks[:, 1]), strict=True)
        return np.array([a + self.levels[a:b].argmax() for a, b in ranges], dtype=np.int64)


class TraceLandscape(Landscape):
    """Of a signal without a known scale, whose baseline may drift: each peak gives the scale."""

    def __init__(
        self, loss: MeanLoss, bounds: np.ndarray, means: np.ndarray, edge_peaks: bool
    ) -> None:
        super().__init__(loss, bounds, means)
        self.find_cols(edge_peaks)

    def backgrounds(self, steps: np.ndarray) -> np.ndarray:
        halfway = (self.levels[steps] + self.cols[steps]) / 2
        spans = self.edges[spans_above(self.levels, steps, halfway)]
        windows = spans + _WIDTHS_AROUND * np.diff(spans) * [-1, 1]
        density = np.ones(len(self.levels))
        medians = window_quantiles(self.levels, self.edges, density, windows, 0.5, 0, np.inf)
        return np.minimum(self.cols[steps], medians)


class ZeroRuns:
    """Where counts are 0: the rows, their widths, and the width of the whole run of each.

    `fragment` is the log likelihood that one fragment carries.
    """

    def __init__(self, loss: MeanLoss, fragment: float) -> None:
        self.loss, self.fragment = loss, fragment
        self.rows = np.flatnonzero(loss.values == 0)
        self.widths = np.ones(len(self.rows)) if loss.weights is None else loss.weights[self.rows]
        runs = np.cumsum(np.diff(self.rows, prepend=self.rows[:1]) > 1)
        self.run_widths = np.bincount(runs, self.widths)[runs]

    def holes(self, background: float) -> np.ndarray:
        """Which of the rows are in a run too long to be empty by chance."""
        if background == 0 or len(self.rows) == 0:
            return np.zeros(len(self.rows), dtype=bool)
        surprise = self.loss.divergences(np.zeros(1), np.array([background]))[0]
        return self.run_widths * surprise > _FRAGMENTS_IN_A_HOLE * self.fragment

    def per_step(self, shares: np.ndarray, bounds: np.ndarray) -> np.ndarray:
        """The width, in each step, of these shares of the rows."""
        totals = np.append(0, np.cumsum(self.widths * shares))
        return np.diff(totals[self.rows.searchsorted(bounds)])


class GenomeLandscape(Landscape):
    """The background is a quantile of the levels: nearby or over the contig, whichever is higher.

    Holes, such as assembly gaps and repeats, are missing data. They do not lower the background,
    nor make a summit of the ordinary coverage between two of them.
    """

    def __init__(
        self,
        loss: MeanLoss,
        bounds: np.ndarray,
        means: np.ndarray,
        edge_peaks: bool,
        zeros: ZeroRuns | None,
        reach: float,
        surroundings: float,
        quantile: float,
    ) -> None:
        super().__init__(loss, bounds, means)
        self.radius, self.quantile = surroundings * reach, quantile
        self.enough, self.lowest = _ENOUGH_BACKGROUND * reach, self.levels.min()
        self.density = np.ones(len(self.levels))
        if zeros is None:
            self.contig_background = self._over_contig(quantile)
        else:
            self._leave_out_holes(zeros)
        self.find_cols(edge_peaks)

    def backgrounds(self, steps: np.ndarray) -> np.ndarray:
        middles = (self.edges[steps] + self.edges[steps + 1]) / 2
        # Close steps share a window, or a model with many steps would take quadratic time.
        spacing = self.radius / _WINDOWS_IN_A_RADIUS
        places, which = np.unique(np.round(middles / spacing) * spacing, return_inverse=True)
        nearby = self._quantiles(np.add.outer(places, [-self.radius, self.radius]), self.quantile)
        return np.maximum(nearby[which], self.contig_background)

    def _leave_out_holes(self, zeros: ZeroRuns) -> None:
        """What is a hole depends on the background, and the other way round. The background
        starts high and only falls, so the holes only get fewer, and the loop ends."""
        areas = self.levels * self.widths
        surplus = 1 - np.minimum(self.enough / zeros.run_widths, 1)
        self.density = 1 - zeros.per_step(surplus, self.bounds) / self.widths
        background, n_holes = self._over_contig(0.5), -1
        while (holes := zeros.holes(background)).sum() != n_holes:
            n_holes = holes.sum()
            mappable = self.widths - zeros.per_step(holes, self.bounds)
            is_hole = mappable <= 0
            self.levels = areas / np.where(is_hole, np.inf, mappable)
            self.density = 1 - zeros.per_step(np.maximum(surplus, holes), self.bounds) / self.widths
            background = min(background, self._over_contig(self.quantile))
        self.levels[is_hole] = self.contig_background = background

    def _over_contig(self, quantile: float) -> float:
        return float(self._quantiles(self.edges[None, [0, -1]], quantile)[0])

    def _quantiles(self, windows: np.ndarray, quantile: float) -> np.ndarray:
        return window_quantiles(
            self.levels, self.edges, self.density, windows, quantile, self.enough, self.lowest
        )
