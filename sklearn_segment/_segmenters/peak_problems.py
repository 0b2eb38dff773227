"""The peak problems: penalized, by number of peaks, and subject to labels."""

import math
from typing import NamedTuple

import numpy as np

from .._data.contigs import with_flanks
from .._data.coordinates import search
from .._data.labels import Labels
from .._data.observed import Observed
from .._data.segmentation import Segmentation
from .._solvers.algorithms import layer_maker
from .._solvers.cdpa import cdpa
from .._solvers.constrained import solve_graph
from .._solvers.graphs import DOWN, UP, chain
from .._solvers.loss import MeanLoss
from .._solvers.noise import block_penalty
from .._solvers.partition import partition_by_size
from .._solvers.relaxed_peaks import peaks_by_penalty, peaks_by_size
from ..penalty._automatic_peaks import peak_penalty
from . import peak_rules
from .equal_means import pooled_model
from .limits import check_sizes, check_steps
from .peak_constraints import constrain
from .problem import LossChoice, Model, Problem, select
from .prominence import Prominence

# Where models are found by size and max_peaks is not given, the search starts as the paper's does.
_FIRST_MAX_PEAKS = 9


class PeakSettings(NamedTuple):
    loss: LossChoice
    rule: str | None  # None if the peaks are the model's own, active constraints or not
    edge_peaks: bool
    broad: bool
    prominence: Prominence | None  # None if every peak of the model is reported


class PeakProblem(Problem):
    finds_peaks = True
    loss: MeanLoss

    def __init__(self, observed: Observed, labels: Labels, settings: PeakSettings) -> None:
        flanked = observed.signal if settings.edge_peaks else with_flanks(observed.signal)
        self.flanked = flanked is not observed.signal
        super().__init__(Observed(flanked, "omit") if self.flanked else observed, settings.loss)
        self.given, self.n_given = observed.signal, len(observed)
        self.labels, self.settings, self.rule = labels, settings, settings.rule
        # Labels may split runs, which must move neither a penalty nor an estimated dispersion.
        self.unsplit, self.unsplit_loss = self.observed, self.loss

    def size_of_a_peak(self) -> float:
        """What the first peak adds to the size that a penalty multiplies."""
        return 1

    def auto_penalty(self) -> float:
        penalty = peak_penalty(self.unsplit, self.unsplit_loss.variances, self.settings.broad)
        return self.schwarz_penalty() if penalty is None else penalty / self.size_of_a_peak()

    def schwarz_penalty(self) -> float:
        loss = self.unsplit_loss
        return block_penalty(loss.values, loss.weights, loss.variances) / self.size_of_a_peak()

    def reported(self, model: Model, penalty: float) -> Model:
        assert model.peaks is not None and model.means is not None
        if self.settings.prominence is None or len(model.peaks) == 0:
            return model
        kept = self.settings.prominence.stand_out(
            self.observed,
            self.loss,
            self.bounds(model.changes),
            model.means,
            model.peaks,
            penalty * self.size_of_a_peak(),
        )
        if len(self.labels) == 0:
            return model._replace(peaks=model.peaks[kept])
        # What only a label makes a peak may be a drift of any width, so it is cut to its labels.
        asked = self.labels.take(self.labels.fewest > 0)
        counted = asked.locate(*self.observed.signal._edges(self.events(model)).T)
        starts, ends = self.observed.stretches().T
        rows = np.column_stack(
            [search(ends, asked.start, "right"), search(starts, asked.end, "left")]
        )
        hulls = np.tile([len(self.observed), 0], (len(kept), 1))
        for first, stop, (low, high) in zip(*counted, rows, strict=True):
            hulls[first:stop, 0] = np.minimum(hulls[first:stop, 0], low)
            hulls[first:stop, 1] = np.maximum(hulls[first:stop, 1], high)
        peaks = np.where(kept[:, None], model.peaks, model.peaks.clip(hulls[:, :1], hulls[:, 1:]))
        return model._replace(peaks=peaks[peaks[:, 0] < peaks[:, 1]])

    def given_rows(self) -> np.ndarray:
        """The range of the problem's rows that lie between the flanks."""
        ends = self.given._edges(np.array([0, len(self.given)]))
        return self.observed.signal.positions.searchsorted(ends)

    def events(self, model: Model) -> np.ndarray:
        rows = super().events(model)
        return rows.clip(*self.given_rows()) if self.flanked else rows

    def describe(self, model: Model, penalty: float | None, **penalties: float) -> Segmentation:
        result = super().describe(model, penalty, **penalties)
        if not self.flanked:
            return result
        first, stop = self.given_rows()
        same_rows = stop - first == len(self.given)
        return result._cut(first, stop, self.given if same_rows else None)

    def describe_peaks(self, model: Model) -> dict[str, np.ndarray]:
        assert model.peaks is not None
        bounds = np.union1d(self.bounds(model.changes), model.peaks)
        return peak_rules.peak_table(self.observed, self.loss, bounds, model.peaks)

    def constrained_model(self, changes: np.ndarray, equal: np.ndarray, in_peak: bool) -> Model:
        """The model of the solver's changes, whose first segment may be `in_peak`."""
        meant = peak_rules.alternating(len(changes) + 1, in_peak)
        model = pooled_model(self.loss, changes, equal, np.where(meant[1:], UP, DOWN))
        return self.with_peaks(model, meant)

    def with_peaks(self, model: Model, meant: np.ndarray) -> Model:
        assert model.means is not None
        rule = peak_rules.join if self.rule == "join" else peak_rules.remove
        in_peak = meant if self.rule is None else rule(model.means, meant)
        peaks = peak_rules.peak_rows(self.bounds(model.changes), in_peak)
        return model._replace(size=int(meant.sum()), peaks=peaks)


class PenalizedPeaks(PeakProblem):
    """The up-down model with any number of peaks, subject to any labels."""

    def __init__(self, observed: Observed, labels: Labels, settings: PeakSettings) -> None:
        super().__init__(observed, labels, settings)
        self.observed, self.graph = constrain(self.unsplit, labels, settings.edge_peaks)
        if self.observed is not self.unsplit:
            self.loss = settings.loss.like(self.unsplit_loss).on(self.observed)
        self.labeled = len(labels) > 0
        self.may_relax = not (self.labeled or settings.edge_peaks)

    def solve(self, penalty: float) -> Model:
        nothing = np.empty(0, dtype=np.int64)
        if penalty == math.inf and not self.labeled:
            return self.constrained_model(nothing, nothing.astype(bool), False)
        if self.may_relax and penalty > 0 and (found := peaks_by_penalty(self.loss, penalty)):
            return self.constrained_model(*found, False)
        if self.labeled:
            # No peak gains more than this, and a larger penalty would only swamp the loss.
            penalty = min(penalty, 2 * self.greatest_gain() + 1e-300)
        solved = solve_graph(self.loss, self.graph.edges, self.graph.stages, penalty)
        finals = (solved[state] for state in self.graph.finals if solved[state] is not None)
        _, changes, equal = min(finals, key=lambda final: (final[0], len(final[1])))
        in_peak = len(changes) > 0 and changes[0] == 0
        return self.constrained_model(changes[int(in_peak) :], equal[int(in_peak) :], in_peak)

    def greatest_gain(self) -> float:
        values, weights = self.observed.values, self.observed.weights
        mean = np.full(len(values), np.average(values, weights=weights))
        gains = self.loss.divergences(values, mean)
        return float(np.abs(gains if weights is None else gains * weights).sum())


class Sizing(NamedTuple):
    n_peaks: int | None
    max_peaks: int | None
    complexity: str
    algorithm: str


class PeaksBySize(PeakProblem):
    """A model for each number of peaks, among which a penalty then selects."""

    family_is_short = True

    def __init__(
        self, observed: Observed, labels: Labels, settings: PeakSettings, sizing: Sizing
    ) -> None:
        super().__init__(observed, labels, settings)
        self.edge_peaks, self.sizing = settings.edge_peaks, sizing
        self.room = (len(self.observed) + (1 if self.edge_peaks else -1)) // 2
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
            if self.rule != "ignore" or peak_rules.is_feasible(np.asarray(model.means), meant):
                self.selectable.append(model)

    def optima(self) -> list[tuple[Model, np.ndarray]]:
        """The GPDPA. With edge peaks, each size has up to four ways to start and end."""
        # Of two models that tie the shortcut may give one with equal means, which "ignore" drops.
        may_relax = not self.edge_peaks and self.rule != "ignore"
        if may_relax and (found := peaks_by_size(self.loss, self.reached)):
            return [self.optimum(changes, equal, False) for changes, equal in found]
        best: dict[int, tuple[float, np.ndarray, np.ndarray, bool]] = {}
        for in_peak in (False, True) if self.edge_peaks and self.reached else (False,):
            directions = ([UP, DOWN] * self.reached)[in_peak : len(self.observed) - 1 + in_peak]
            graph = chain(len(self.observed), directions)
            solved = solve_graph(self.loss, graph.edges, graph.stages, 0)
            for k, (cost, changes, equal) in enumerate(solved):
                n_peaks = (k + 1 + in_peak) // 2
                allowed = self.edge_peaks or k % 2 == 0
                if allowed and (n_peaks not in best or cost < best[n_peaks][0]):
                    best[n_peaks] = cost, changes, equal, in_peak
        return [self.optimum(*best[n_peaks][1:]) for n_peaks in sorted(best)]

    def optimum(
        self, changes: np.ndarray, equal: np.ndarray, in_peak: bool
    ) -> tuple[Model, np.ndarray]:
        meant = peak_rules.alternating(len(changes) + 1, in_peak)
        return self.constrained_model(changes, equal, in_peak), meant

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
            solved = partition_by_size(layer_maker(self.loss, "fpop", 1), n_rows, n_segments)
            found = [changes for changes, _ in solved]
        models = []
        for changes in found[::2]:
            if changes is not None:
                loss, parameters = self.loss.fit_segments(self.bounds(changes))
                meant = peak_rules.alternating(len(changes) + 1, False)
                model = self.with_peaks(Model(changes, loss, 0, parameters["mean"]), meant)
                models.append((model, meant))
        return models

    def complexity(self, n_peaks: int) -> float:
        if self.sizing.complexity == "linear":
            return n_peaks
        # Cleynen and Lebarbier (2014). A run counts as many points as it is long.
        weights, k = self.observed.weights, 2 * n_peaks + 1
        n = max(len(self.observed), 0 if weights is None else weights.sum(), k)
        return k * (1 + 4 * math.sqrt(1.1 + math.log(n / k))) ** 2

    def size_of_a_peak(self) -> float:
        return self.complexity(1) - self.complexity(0)

    def solve(self, penalty: float) -> Model:
        return select(self.selectable, penalty)

    def choose(self, penalty: float) -> Model:
        """Without a cap, list more sizes until the penalty selects from their lower half."""
        while self.cap is None and self.reached < self.room:
            if select(self.models, penalty).size <= self.complexity(self.reached // 2):
                break
            self.compute(2 * self.reached)
        return self.solve(penalty)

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
