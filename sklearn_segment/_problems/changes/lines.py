"""Lines that meet (CPOP)."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import solveh_banded

from ..._data.observed import Observed
from ..._data.segmentation import Segmentation
from ..._data.signal import Signal
from ..._noise import local_residuals, without_far_levels
from ..._solvers.lines.cpop import cpop
from ..limits import check_steps, check_stretches
from ..problem import LossChoice, Model, Problem
from .automatic.choice import Default
from .partitioning import Partitioning

_STEP_COST = 50  # for each pair of rows without a knot between them
_SLACK = 1e-9  # of a bound, which is computed in another way than what it bounds
_BEYOND_A_WALK = 20  # a random walk varies under 8 times as much in a block as from row to row
_STEEP = 10  # times what is left about it, beyond which a line is steeper than training has them
_NO_KNOTS = np.empty(0, dtype=np.int64)


class Lines(Problem):
    """A knot is the first row of a segment, and the line before it runs on to it."""

    is_continuous = True

    def __init__(
        self,
        observed: Observed,
        min_distance: float,
        needs_times: bool = False,
        default: Any = None,
    ) -> None:
        if needs_times and observed.signal._edges(np.array([0])).dtype.kind not in "mM":
            raise ValueError("min_distance is a duration, but the positions are not times.")
        super().__init__(observed, LossChoice("linear", {}, default))
        self.places, self.min_distance = self.observed.offsets(), min_distance
        n_rows = len(self.observed)
        self.weights = np.ones(n_rows) if self.observed.weights is None else self.observed.weights
        self.level = float(np.median(self.observed.values))

    def solve(self, penalty: float) -> Model:
        model = self.model(self.free_knots(penalty))
        if len(spaced := self.spaced(model.changes)) == len(model.changes):
            return model
        n_rows = len(self.observed)
        check_steps(
            _STEP_COST**2 * n_rows**2,
            f"Where min_distance binds the search is quadratic, and on {n_rows} rows it",
            'Raise the penalty instead, or use loss="linear", whose lines need not meet.',
        )
        # Any model bounds the best from above, and lines that need not meet bound the rest below.
        known = [
            self.model(spaced),
            *(self.model(self.spaced(self.free_knots(penalty * f))) for f in (2, 4, math.inf)),
        ]
        most = min(each.loss + penalty * each.size for each in known) * (1 + _SLACK)
        rest = np.append(self.suffix_costs(penalty)[1:], 0)
        return self.model(cpop(self.loss, self.places, penalty, self.min_distance, most - rest))

    def model(self, knots: np.ndarray) -> Model:
        residuals = self.observed.values - self.level - self.fitted(knots)[1]
        return Model(knots, float(self.weights @ residuals**2), len(knots))

    def free_knots(self, penalty: float) -> np.ndarray:
        """The best without a minimum distance."""
        n_rows, one_line = len(self.observed), self.loss.fit_segments(self.bounds(_NO_KNOTS))[0]
        if n_rows < 3 or not penalty < one_line:
            return _NO_KNOTS
        if penalty == 0:
            return np.arange(1, n_rows - 1)
        check_stretches(
            self.observed,
            lambda rows: len(Lines(rows, 0).free_knots(penalty)),
            _STEP_COST,
            'Average blocks of rows first, or use loss="linear", whose lines need not meet.',
        )
        return cpop(self.loss, self.places, penalty, 0, np.full(n_rows, one_line * (1 + _SLACK)))

    def spaced(self, knots: np.ndarray) -> np.ndarray:
        """Those that keep the distance from the last one that did, and from the ends."""
        if self.min_distance == 0:
            return knots
        kept, places = [0], self.places
        for knot in knots:
            if min(places[knot] - places[kept[-1]], places[-1] - places[knot]) >= self.min_distance:
                kept.append(knot)
        return np.array(kept[1:], dtype=np.int64)

    def suffix_costs(self, penalty: float) -> np.ndarray:
        """Of the rows from each on, under lines that need not meet."""
        reverse = Signal(
            self.observed.values[::-1], positions=-self.places[::-1], weights=self.weights[::-1]
        )
        return Partitioning(Observed(reverse, "raise"), self.choice, 1, "auto").prefix_costs(
            penalty
        )[::-1]

    def fitted(self, knots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The slope of each segment, and the height of each row above the level."""
        values, weights = self.observed.values - self.level, self.weights
        if len(values) == 1:
            return np.zeros(1), values
        corners = self.places[np.concatenate([[0], knots, [-1]])]
        segment = np.repeat(np.arange(len(knots) + 1), np.diff(self.bounds(knots)))
        far = (self.places - corners[segment]) / np.diff(corners)[segment]
        near = 1 - far

        def sums(terms: np.ndarray, corner: int) -> np.ndarray:
            return np.bincount(segment + corner, weights * terms, len(corners))

        bands = [sums(near * far, 1), sums(near**2, 0) + sums(far**2, 1)]
        heights = solveh_banded(bands, sums(near * values, 0) + sums(far * values, 1))
        return np.diff(heights) / np.diff(corners), np.interp(self.places, corners, heights)

    def schwarz_penalty(self) -> float:
        return self.noise()[1] * (2 * math.log(len(self.observed)) + 4)

    def reference_penalty(self) -> float:
        """From the noise of neighbouring rows, since knots raise that of blocks."""
        return self.loss.noise_unit() * (2 * math.log(len(self.observed)) + 4) or 1

    def auto_penalty(self) -> float:
        if not isinstance(default := self.choice.default or Default(), Default):
            return default.penalty(self)
        # No knot depends on a slope that all rows share, but a steep one would hide them all.
        tilt = self.fitted(_NO_KNOTS)[1]
        level = self.observed.with_values(self.observed.values - self.level - tilt)
        is_steep = 1e-12 * np.ptp(tilt) < np.ptp(level.values) < np.ptp(tilt) / _STEEP
        return default.penalty(Lines(level, 0) if is_steep else self)

    def unlabeled(self) -> "Lines":
        """The penalty is chosen without the minimum distance, whose search is slow."""
        return Lines(self.observed, 0) if self.min_distance else self

    def pose(self, observed: Observed, rows_in_one: int, loss: str) -> "Lines":
        return Lines(observed, 0)

    def noise(self) -> tuple[np.ndarray, float]:
        values = without_far_levels(self.observed.values)
        residuals, variance = local_residuals(values, self.places[:, None], self.observed.weights)
        exact = self.loss.noise_unit()
        is_clean = min(exact, variance) <= 1e-6 * max(exact, variance)
        is_bent = len(values) > 3 and variance > _BEYOND_A_WALK * exact
        if is_clean or (is_bent and not self.is_smooth(values)):
            return np.zeros(1), exact  # the blocks show knots, or nothing
        return residuals, variance

    def is_smooth(self, values: np.ndarray) -> bool:
        """Whether it bends at most rows, and not to and fro as noise does that was not smoothed."""
        bends = np.diff(np.diff(values) / np.diff(self.places))
        signs = np.sign(bends) * (np.abs(bends) > 1e-6 * np.abs(bends).max())
        turns = signs[1:] * signs[:-1]
        # Their mean is -0.46 in independent noise, and -0.33 in a random walk.
        least = max(-0.25, -0.46 + 2 / math.sqrt(len(turns)))
        return bool(np.mean(turns != 0) > 0.5 and turns.mean() > least)

    def describe(self, model: Model, penalty: float | None, **penalties: Any) -> Segmentation:
        (slopes, heights), firsts = self.fitted(model.changes), self.bounds(model.changes)[:-1]
        total = np.add.reduceat(self.weights, firsts)
        means, centers = (
            np.add.reduceat(self.weights * e, firsts) / total for e in (heights, self.places)
        )
        result = super().describe(model._replace(means=means + self.level), penalty, **penalties)
        line = {"slope": slopes, "center": centers}
        return replace(result, _parameters=result._parameters | line, loss_name="continuous")
