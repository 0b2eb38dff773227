"""What the peak problems share: flanks, the automatic penalty, and what is reported."""

from copy import copy
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..._data.contigs import with_flanks
from ..._data.labels import NO_LABELS, Labels
from ..._data.observed import Observed
from ..._data.segmentation import Segmentation
from ..._numbers import median
from ..._solvers.graph.builders import DOWN, UP, Solution
from ..._solvers.graph.equal_means import fit_constrained
from ..._solvers.losses.base import MeanLoss
from ...penalty._automatic_peaks import BROAD_FRAGMENTS, SHARP_FRAGMENTS, peak_penalty
from ...penalty._block_noise import block_penalty
from ..lazy import lazy
from ..problem import AutomaticPenalty, LossChoice, Model, Problem
from . import rules, tables
from .edges import END, START, without_sliver
from .landscapes import Landscape, ZeroRuns

_SHARP_FRAGMENTS_IN_FORMAT_2 = 18.0


class Caller(Protocol):
    def call(self, problem: "PeakProblem", model: Model, penalty: float) -> Model:
        """The model, with the peaks to report in place of its own."""


class PeakSettings(NamedTuple):
    loss: LossChoice
    rule: str | None  # None if the peaks are the model's own, active constraints or not
    edge_peaks: bool
    broad: bool
    caller: Caller | None  # None if the peaks of the model are reported


class PeakProblem(Problem):
    finds_peaks = True
    loss: MeanLoss
    last_landscape: tuple[np.ndarray, tuple[float, ...], Landscape] | None = None

    def __init__(
        self, observed: Observed, settings: PeakSettings, labels: Labels = NO_LABELS
    ) -> None:
        flanked = observed.signal if settings.edge_peaks else with_flanks(observed.signal)
        self.flanked = flanked is not observed.signal
        super().__init__(Observed(flanked, "omit") if self.flanked else observed, settings.loss)
        self.given, self.n_given = observed.signal, len(observed)
        self.labels, self.settings, self.rule = labels, settings, settings.rule
        self.n_fragments = BROAD_FRAGMENTS if settings.broad else SHARP_FRAGMENTS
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
        return self.penalty_of_fragments(self.unsplit, self.n_fragments)

    def stored_auto_penalty(self, format: int) -> float:
        if format > 2:
            return self.automatic
        observed = copy(self.unsplit)  # whole numbers did not count as bases if they were floats
        observed.in_bases &= np.asarray(observed.signal._end).dtype.kind == "i"
        n_fragments = BROAD_FRAGMENTS if self.settings.broad else _SHARP_FRAGMENTS_IN_FORMAT_2
        return self.penalty_of_fragments(observed, n_fragments, guarded=False)

    def penalty_of_fragments(
        self, observed: Observed, n_fragments: float, guarded: bool = True
    ) -> float:
        penalty = peak_penalty(observed, self.unsplit_loss.variances, n_fragments, guarded)
        return self.schwarz_penalty() if penalty is None else penalty / self.size_of_a_peak()

    def schwarz_penalty(self) -> float:
        loss = self.unsplit_loss
        return block_penalty(loss.values, loss.weights, loss.variances) / self.size_of_a_peak()

    @lazy
    def zero_runs(self) -> ZeroRuns | None:
        """None unless the rows are counts along a genome."""
        if not (self.observed.in_bases and self.loss.nonnegative):
            return None
        return ZeroRuns(self.loss, self.fragment_gain())

    @lazy
    def bin_width(self) -> float:
        weights, is_covered = self.observed.weights, self.observed.values != 0
        return median(weights[is_covered]) if weights is not None and is_covered.any() else 1

    def fragment_gain(self) -> float:
        """How many times a log likelihood overstates the evidence, as rows are not independent."""
        return self.automatic * self.size_of_a_peak() / self.n_fragments

    def reported(self, model: Model, penalty: float, caller: Caller | None = None) -> Model:
        if (caller := caller or self.settings.caller) is None:
            return model
        if isinstance(penalty, AutomaticPenalty):
            self.automatic = penalty  # that of the whole sample, which a short contig cannot know
        penalty *= self.size_of_a_peak()
        for side in (START, END) if self.settings.edge_peaks else ():
            wider = without_sliver(model, self.loss, side, penalty / 2)
            model = wider if wider and not self.statuses(self.labels, wider).any() else model
        return caller.call(self, model, penalty)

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
        if model.backgrounds is None:
            bounds = np.union1d(self.bounds(model.changes), model.peaks)
            table = tables.against_flanks(self.observed, self.loss, bounds, model.peaks)
        else:
            table = tables.of_calls(self.observed, self.loss, model.peaks, model.backgrounds)
            table["minus_log10_p"] = tables.minus_log10_p(table["score"], self.fragment_gain())
        return (
            table if model.probabilities is None else table | {"probability": model.probabilities}
        )

    def constrained_model(self, found: Solution, in_peak: bool = False) -> Model:
        """The model of the solver's changes, whose first segment may be `in_peak`."""
        meant = rules.alternating(len(found.changes) + 1, in_peak)
        directions = np.where(meant[1:], UP, DOWN).astype(np.int64)
        loss, means = fit_constrained(self.loss, found, directions)
        return self.with_peaks(Model(found.changes, loss, 0, means), meant)

    def with_peaks(self, model: Model, meant: np.ndarray) -> Model:
        assert model.means is not None
        rule = rules.join if self.rule == "join" else rules.remove
        in_peak = meant if self.rule is None else rule(model.means, meant)
        peaks = rules.peak_rows(self.bounds(model.changes), in_peak)
        return model._replace(size=int(meant.sum()), peaks=peaks)
