"""Peaks by their number: the GPDPA, and its baselines the PDPA and the CDPA."""

import math
from typing import NamedTuple

import numpy as np

from ..._data.observed import Observed
from ..._solvers.baselines.cdpa import cdpa
from ..._solvers.graph.builders import DOWN, UP, Solution, chain
from ..._solvers.graph.general import solve_graph
from ..._solvers.graph.shortcut import peaks_by_size
from ..._solvers.partition.program import partition_by_size
from ..lazy import lazy
from ..limits import check_sizes, check_steps
from ..problem import Model, select
from . import rules
from .base import PeakProblem, PeakSettings
from .oracle import OraclePeaks, n_points_in, oracle_complexity
from .penalized import PenalizedPeaks

# Where models are found by size and max_peaks is not given, the search starts as the paper's does.
_FIRST_MAX_PEAKS = 9


class Sizing(NamedTuple):
    n_peaks: int | None
    max_peaks: int | None
    complexity: str
    algorithm: str


class PeaksBySize(PeakProblem):
    """A model for each number of peaks, among which a penalty then selects."""

    family_is_short = True

    def __init__(self, observed: Observed, settings: PeakSettings, sizing: Sizing) -> None:
        super().__init__(observed, settings)
        self.edge_peaks, self.sizing = settings.edge_peaks, sizing
        self.n_points = n_points_in(self.observed)
        self.cap = sizing.max_peaks if sizing.n_peaks is None else sizing.n_peaks
        self.compute(_FIRST_MAX_PEAKS if self.cap is None else self.cap)

    def compute(self, max_peaks: int) -> None:
        """List the models of up to max_peaks, and those of them that may be selected."""
        self.reached = min(max_peaks, self.room)
        check_sizes(2 * self.reached + 1, len(self.observed))
        baseline = self.sizing.algorithm in ("cdpa", "pdpa")
        self.models, self.selectable = [], []
        for model, meant in self.baselines() if baseline else self.optima():
            model = model._replace(size=self.complexity(int(model.size)))
            self.models.append(model)
            if self.rule != "ignore" or rules.is_feasible(np.asarray(model.means), meant):
                self.selectable.append(model)

    def optima(self) -> list[tuple[Model, np.ndarray]]:
        """The GPDPA. With edge peaks, each size has up to four ways to start and end."""
        # Of two models that tie the shortcut may give one with equal means, which "ignore" drops.
        may_relax = not self.edge_peaks and self.rule != "ignore"
        if may_relax and (found := peaks_by_size(self.loss, self.reached)):
            return [self.optimum(each, False) for each in found]
        best: dict[int, tuple[Solution, bool]] = {}
        for in_peak in (False, True) if self.edge_peaks and self.reached else (False,):
            directions = ([UP, DOWN] * self.reached)[in_peak : len(self.observed) - 1 + in_peak]
            for k, each in enumerate(
                solve_graph(self.loss, chain(len(self.observed), directions), 0)
            ):
                n_peaks = (k + 1 + in_peak) // 2
                allowed = self.edge_peaks or k % 2 == 0
                if each and allowed and (n_peaks not in best or each.cost < best[n_peaks][0].cost):
                    best[n_peaks] = each, in_peak
        return [self.optimum(*best[n_peaks]) for n_peaks in sorted(best)]

    def optimum(self, found: Solution, in_peak: bool) -> tuple[Model, np.ndarray]:
        meant = rules.alternating(len(found.changes) + 1, in_peak)
        return self.constrained_model(found, in_peak), meant

    def baselines(self) -> list[tuple[Model, np.ndarray]]:
        n_rows, n_segments = len(self.observed), 2 * self.reached + 1
        if self.sizing.algorithm == "cdpa":
            check_steps(
                (4 + n_segments / 4) * n_rows**2 / 2,
                f'algorithm="cdpa" is quadratic, and on {n_rows} rows',
                'Use algorithm="auto", which is exact.',
            )
            found = cdpa(self.loss, n_segments)
        else:
            solved = partition_by_size(self.loss, "fpop", 1, n_segments)
            found = [changes for changes, _ in solved]
        models = []
        for changes in found[::2]:
            if changes is not None:
                loss, parameters = self.loss.fit_segments(self.bounds(changes))
                meant = rules.alternating(len(changes) + 1, False)
                model = self.with_peaks(Model(changes, loss, 0, parameters["mean"]), meant)
                models.append((model, meant))
        return models

    def complexity(self, n_peaks: int) -> float:
        is_oracle = self.sizing.complexity == "oracle"
        return oracle_complexity(n_peaks, self.n_points) if is_oracle else n_peaks

    def size_of_a_peak(self) -> float:
        return self.complexity(1) - self.complexity(0)

    def solve(self, penalty: float) -> Model:
        return select(self.selectable, penalty)

    def choose(self, penalty: float) -> Model:
        """Without a cap, the sizes go up to twice that which the penalty selects: both from the
        list, and among all up-down models."""
        if self.cap is None and self.reached < self.room:
            wanted = self.unlimited.solve(penalty).size
            while self.reached < self.room and max(
                wanted, select(self.models, penalty).size
            ) > self.complexity(self.reached // 2):
                self.compute(2 * self.reached)
        return self.solve(penalty)

    @lazy
    def unlimited(self) -> PenalizedPeaks:
        is_oracle = self.sizing.complexity == "oracle"
        return (OraclePeaks if is_oracle else PenalizedPeaks)(self.observed, self.settings)

    def fixed_model(self) -> Model | None:
        if (n_peaks := self.sizing.n_peaks) is None:
            return None
        self.check_room(2 * n_peaks + (-1 if self.edge_peaks else 1))
        if self.models[-1].size < self.complexity(n_peaks) and self.rule != "ignore":
            raise ValueError(
                f'algorithm="cdpa" finds no model with {n_peaks} peaks; algorithm="auto" does.'
            )
        return self.selectable[-1]

    def family(self, max_segments: int | None) -> list[Model]:
        if self.cap is None:
            # Twice the peaks that are asked for, to see down to which penalty those are selected.
            self.compute(self.room if max_segments is None else max(max_segments, self.reached))
        return [model for model in self.models if len(model.changes) < (max_segments or math.inf)]


class ListedOraclePeaks(OraclePeaks):
    """Its path also lists the sizes that no penalty selects."""

    def family(self, max_segments: int | None) -> list[Model]:
        cap = self.room if max_segments is None else max_segments // 2
        sized = PeaksBySize(self.observed, self.settings, Sizing(None, cap, "oracle", "auto"))
        return sized.family(max_segments)
