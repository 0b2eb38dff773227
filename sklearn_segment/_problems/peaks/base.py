"""What the peak problems share: flanks, the automatic penalty, and what is reported."""

from typing import Any, NamedTuple

import numpy as np

from ..._data.contigs import with_flanks
from ..._data.coordinates import search
from ..._data.labels import NO_LABELS, Labels
from ..._data.observed import Observed
from ..._data.segmentation import Segmentation
from ..._solvers.graph.builders import DOWN, UP, Solution
from ..._solvers.graph.equal_means import fit_constrained
from ..._solvers.losses.base import MeanLoss
from ...penalty._automatic_peaks import peak_penalty
from ...penalty._block_noise import block_penalty
from ..lazy import lazy
from ..problem import LossChoice, Model, Problem
from . import rules
from .edges import END, START, without_sliver
from .prominence import Prominence


class PeakSettings(NamedTuple):
    loss: LossChoice
    rule: str | None  # None if the peaks are the model's own, active constraints or not
    edge_peaks: bool
    broad: bool
    prominence: Prominence | None  # None if every peak of the model is reported


class PeakProblem(Problem):
    finds_peaks = True
    loss: MeanLoss

    def __init__(
        self, observed: Observed, settings: PeakSettings, labels: Labels = NO_LABELS
    ) -> None:
        flanked = observed.signal if settings.edge_peaks else with_flanks(observed.signal)
        self.flanked = flanked is not observed.signal
        super().__init__(Observed(flanked, "omit") if self.flanked else observed, settings.loss)
        self.given, self.n_given = observed.signal, len(observed)
        self.labels, self.settings, self.rule = labels, settings, settings.rule
        self.room = (len(self.observed) + (1 if settings.edge_peaks else -1)) // 2  # for peaks
        # Labels may split runs, which must move neither a penalty nor an estimated dispersion.
        self.unsplit, self.unsplit_loss = self.observed, self.loss

    def size_of_a_peak(self) -> float:
        """What the first peak adds to the size that a penalty multiplies."""
        return 1

    def auto_penalty(self) -> float:
        return self.automatic

    @lazy
    def automatic(self) -> float:
        penalty = peak_penalty(self.unsplit, self.unsplit_loss.variances, self.settings.broad)
        return self.schwarz_penalty() if penalty is None else penalty / self.size_of_a_peak()

    def schwarz_penalty(self) -> float:
        loss = self.unsplit_loss
        return block_penalty(loss.values, loss.weights, loss.variances) / self.size_of_a_peak()

    @lazy
    def prominence(self) -> Prominence | None:
        return self.settings.prominence and self.settings.prominence.on(self.observed, self.loss)

    def reported(self, model: Model, penalty: float) -> Model:
        if self.prominence is None:
            return model
        penalty *= self.size_of_a_peak()
        for side in (START, END) if self.settings.edge_peaks else ():
            wider = without_sliver(model, self.loss, side, penalty / 2)
            model = wider if wider and not self.statuses(self.labels, wider).any() else model
        assert model.peaks is not None and model.means is not None
        if len(model.peaks) == 0:
            return model
        kept = self.prominence.stand_out(
            self.loss, self.bounds(model.changes), model.means, model.peaks, penalty
        )
        peaks = self.with_asked(model, kept) if len(self.labels) else model.peaks[kept]
        return model._replace(peaks=peaks)

    def with_asked(self, model: Model, kept: np.ndarray) -> np.ndarray:
        """The peaks that are kept, and the highest of the others where a label needs more.

        What only a label makes a peak may be a drift of any width, so it is cut to its labels.
        """
        assert model.peaks is not None and model.means is not None
        heights = model.means[model.changes.searchsorted(model.peaks[:, 0], "right")]
        asked = self.labels.take(self.labels.fewest > 0)
        places = self.observed.signal._edges(self.events(model))
        needed = asked.needed(places, kept, heights)
        starts, ends = self.observed.stretches()
        rows = np.column_stack(
            [search(ends, asked.start, "right"), search(starts, asked.end, "left")]
        )
        hulls = np.tile([len(self.observed), 0], (len(kept), 1))
        for first, stop, (low, high) in zip(*asked.locate(*places.T), rows, strict=True):
            hulls[first:stop, 0] = np.minimum(hulls[first:stop, 0], low)
            hulls[first:stop, 1] = np.maximum(hulls[first:stop, 1], high)
        peaks = np.where(kept[:, None], model.peaks, model.peaks.clip(hulls[:, :1], hulls[:, 1:]))
        return peaks[needed & (peaks[:, 0] < peaks[:, 1])]

    def given_rows(self) -> np.ndarray:
        """The range of the problem's rows that lie between the flanks."""
        ends = self.given._edges(np.array([0, len(self.given)]))
        return self.observed.signal.positions.searchsorted(ends)

    def events(self, model: Model) -> np.ndarray:
        rows = super().events(model)
        return rows.clip(*self.given_rows()) if self.flanked else rows

    def describe(self, model: Model, penalty: float | None, **penalties: Any) -> Segmentation:
        result = super().describe(model, penalty, **penalties)
        if not self.flanked:
            return result
        first, stop = self.given_rows()
        if stop - first == len(self.given):
            return result._cut(first, stop, self.given)
        split = result.signal._cut(first, stop)._with(_zero_until=self.given._zero_until)
        return result._cut(first, stop, split)

    def describe_peaks(self, model: Model) -> dict[str, np.ndarray]:
        assert model.peaks is not None
        bounds = np.union1d(self.bounds(model.changes), model.peaks)
        table = rules.peak_table(self.observed, self.loss, bounds, model.peaks)
        return (
            table if model.probabilities is None else table | {"probability": model.probabilities}
        )

    def constrained_model(self, found: Solution, in_peak: bool = False) -> Model:
        """The model of the solver's changes, whose first segment may be `in_peak`."""
        meant = rules.alternating(len(found.changes) + 1, in_peak)
        loss, means = fit_constrained(self.loss, found, np.where(meant[1:], UP, DOWN))
        return self.with_peaks(Model(found.changes, loss, 0, means), meant)

    def with_peaks(self, model: Model, meant: np.ndarray) -> Model:
        assert model.means is not None
        rule = rules.join if self.rule == "join" else rules.remove
        in_peak = meant if self.rule is None else rule(model.means, meant)
        peaks = rules.peak_rows(self.bounds(model.changes), in_peak)
        return model._replace(size=int(meant.sum()), peaks=peaks)
