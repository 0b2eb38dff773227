"""Peaks by a penalty for each (PeakSegFPOP), with labels (FLOPART) and without."""

import math

import numpy as np

from ..._data.labels import NO_LABELS, Labels
from ..._data.observed import Observed
from ..._solvers.graph.builders import Solution, cheapest_of
from ..._solvers.graph.general import solve_graph
from ..._solvers.graph.shortcut import peaks_by_penalty, peaks_on_graph
from ..lazy import lazy
from ..problem import Model
from .base import PeakProblem, PeakSettings
from .constraints import constrain

_FAR_BELOW = 30


class PenalizedPeaks(PeakProblem):
    """The up-down model with any number of peaks, subject to any labels."""

    def __init__(
        self, observed: Observed, settings: PeakSettings, labels: Labels = NO_LABELS
    ) -> None:
        super().__init__(observed, settings, labels)
        self.observed, self.graph = constrain(self.unsplit, labels, settings.edge_peaks)
        if self.observed is not self.unsplit:
            self.loss = settings.loss.like(self.unsplit_loss).on(self.observed)
        self.labeled = len(labels) > 0
        self.is_plain = not (self.labeled or settings.edge_peaks)

    def solve(self, penalty: float) -> Model:
        nothing = np.empty(0, dtype=np.int64)
        if penalty == math.inf and not self.labeled:
            return self.constrained_model(Solution(0, nothing, nothing.astype(bool)))
        if self.labeled:
            # No peak gains more than this, and a larger penalty would only swamp the loss.
            penalty = min(penalty, 2 * self.greatest_gain + 1e-300)
        found = self.shortcut(penalty) or cheapest_of(solve_graph(self.loss, self.graph, penalty))
        assert found is not None
        if len(found.changes) and found.changes[0] == 0:
            return self.constrained_model(Solution(0, found.changes[1:], found.equal[1:]), True)
        return self.constrained_model(found)

    def least_useful_penalty(self) -> float:
        return self.auto_penalty() / _FAR_BELOW

    def shortcut(self, penalty: float) -> Solution | None:
        if penalty == 0:
            return None
        if self.is_plain:
            return peaks_by_penalty(self.loss, penalty)
        return peaks_on_graph(self.loss, self.graph, penalty)

    @lazy
    def greatest_gain(self) -> float:
        values, weights = self.observed.values, self.observed.weights
        mean = np.full(len(values), np.average(values, weights=weights))
        gains = self.loss.divergences(values, mean)
        return float(np.abs(gains if weights is None else gains * weights).sum())
