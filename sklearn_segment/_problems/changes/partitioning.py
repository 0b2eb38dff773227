"""Optimal partitioning, with labels (LOPART) and without (OPART, PELT, FPOP)."""

import math
from functools import cache

import numpy as np

from ..._data.labels import CORRECT, FALSE_POSITIVE, NO_LABELS, Labels
from ..._data.observed import Observed
from ..._solvers.losses.base import StatisticLoss
from ..._solvers.partition.program import Partitioner
from ..._solvers.partition.spans import change_spans, free_spans
from ..._solvers.search.crops import PartitionProber, Prober
from ..._solvers.search.exact import exact_steps
from ..lazy import lazy
from ..limits import check_candidates, check_min_length, check_sizes, check_steps, check_stretches
from ..problem import LossChoice, Model, Problem
from .base import TOO_LONG, ChangeProblem
from .constraints import ChangeConstraints, OverlapError


class Partitioning(ChangeProblem):
    """The least loss plus penalty, subject to any labels."""

    has_rivals = keeps_ties = True
    last: tuple[float, Model] | None = None  # "auto" often ends with the solve that it began with

    def __init__(
        self,
        observed: Observed,
        loss: LossChoice,
        min_length: int,
        algorithm: str,
        labels: Labels = NO_LABELS,
    ) -> None:
        super().__init__(observed, loss, min_length)
        self.check_algorithm(algorithm)
        self.make_layer = self.loss.layer_maker(algorithm, self.min_length)
        self.labels, self.algorithm, self.ties = labels, algorithm, observed.tied_rows()

    def unlabeled(self) -> Problem:
        is_plain = len(self.labels) == 0 and self.algorithm == "auto"
        return self if is_plain else self.pose(self.observed, 1, self.choice.name)

    def constraints(self, labels: Labels) -> ChangeConstraints:
        """Those of the labels, and that no change falls between rows at one position."""
        own, none = ChangeConstraints.of(labels, self.observed), np.zeros(len(self.ties))
        return own.plus(self.ties, self.ties + 1, none, none) if len(self.ties) else own

    @lazy
    def partitioner(self) -> Partitioner:
        n_rows = self.n_given
        if self.min_length > 1:
            check_min_length(self.min_length, n_rows)
        spans = self.labeled_spans() if len(self.labels) or len(self.ties) else free_spans(n_rows)
        if self.algorithm == "opart":
            # Each required change empties the list of candidates.
            resets = np.append(spans["last_row"][spans["fewest"] > 0], n_rows)
            check_steps(
                np.sum(np.diff(resets, prepend=0.0) ** 2) / 2,
                f'algorithm="opart" is quadratic, and on {n_rows} rows',
                'Use algorithm="auto", which gives the same result.',
            )
        return Partitioner(self.loss, self.make_layer, spans)

    def labeled_spans(self) -> np.ndarray:
        spans = self.constraints(self.labels).spans(self.n_given, self.labels.describe)
        if spans is None:
            raise self._unmet()
        if (layers := np.maximum(spans["fewest"], spans["most"]) + 1).max(initial=0) > 2:
            lengths = np.diff(spans["last_row"], prepend=0)
            hardest = np.argmax(layers * lengths)
            check_sizes(int(layers[hardest]), int(lengths[hardest]), self.min_length)
        return spans

    def penalized(self, observed: Observed, loss: LossChoice, min_length: int) -> Problem:
        return Partitioning(observed, loss, min_length, "auto")

    def solve(self, penalty: float) -> Model:
        if self.last is None or self.last[0] != penalty:
            self.check_segments(penalty)
            changes, loss = self.partitioner.solve(penalty)
            if changes is None:
                raise self._unmet()
            self.last = penalty, Model(changes, loss, len(changes))
        return self.last[1]

    def check_segments(self, penalty: float) -> None:
        def n_changes(rows: Observed) -> int:
            return len(self.pose(rows, self.min_length, self.loss_name).solve(penalty).changes)

        if n_bytes := self.partitioner.bytes_per_row:  # in tiers, which spare the time
            if penalty < math.inf:
                check_candidates(self.observed, n_changes, n_bytes, TOO_LONG)
        elif self.loss.step_cost:
            check_stretches(self.observed, n_changes, self.loss.step_cost, TOO_LONG)

    def on_other_values(self, observed: Observed) -> Problem:
        return Partitioning(observed, self.choice, self.min_length, self.algorithm, self.labels)

    def one_change_in_each(self, first: np.ndarray, stop: np.ndarray) -> Model:
        """The best model with a change in each of some ranges of rows, and none elsewhere."""
        counts = np.append(np.ones(len(first)), np.zeros(len(self.ties)))
        first, stop = np.append(first, self.ties), np.append(stop, self.ties + 1)
        spans = change_spans(len(self.observed), first, stop, counts, counts)
        changes, loss = Partitioner(self.loss, self.make_layer, spans).solve(math.inf)
        assert changes is not None
        return Model(changes, loss, len(changes))

    def prober(self, labels: Labels, as_reported: bool = False) -> Prober:
        self.check_feasible()
        return PartitionProber(self.partitioner, *ChangeConstraints.of(labels, self.observed))

    def check_feasible(self) -> None:
        # Otherwise each label stands alone, and was checked when it was read.
        if len(self.labels) and (self.min_length > 1 or self.labels.overlap or len(self.ties)):
            self.solve(math.inf)

    def prefix_costs(self, penalty: float) -> np.ndarray:
        costs = np.empty(len(self.observed))
        self.partitioner.solve(penalty, costs)
        costs += np.cumsum(self.loss.row_constants())
        n_observed = np.searchsorted(self.observed.rows, np.arange(len(self.observed.signal)) + 1)
        return np.append(0, costs)[n_observed]

    def exact_steps(self, labels: Labels) -> list[tuple[float, int, int]]:
        judging, own = ChangeConstraints.of(labels, self.observed), self.constraints(self.labels)

        @cache
        def rivals(index: int, status: int) -> list[Partitioner] | None:
            first, stop, fewest, most = (part[index] for part in judging)
            if status == CORRECT:
                counts = [(0, fewest - 1), (most + 1, math.inf)]
            else:
                counts = [(0, most)] if status == FALSE_POSITIVE else [(fewest, math.inf)]
            try:
                options = [
                    own.plus(first, stop, low, high).spans(len(self.observed), lambda *_: "")
                    for low, high in counts
                    if low <= min(high, stop - first)
                ]
            except OverlapError:
                return None
            return [
                Partitioner(self.loss, self.make_layer, spans)
                for spans in options
                if spans is not None
            ]

        is_free = self.min_length == 1 and len(own.first) == 0
        may_cut = is_free and isinstance(self.loss, StatisticLoss)
        return exact_steps(self.prober(labels), rivals, self.loss if may_cut else None)

    def _unmet(self) -> ValueError:
        """An error that names the first label which cannot be met, and its neighbours."""
        labels, n_rows = self.labels, len(self.observed)

        def feasible(subset: Labels) -> bool:
            spans = self.constraints(subset).spans(n_rows, subset.describe)
            if spans is None:
                return False
            return Partitioner(self.loss, self.make_layer, spans).solve(math.inf)[0] is not None

        lengths = f" with segments of at least {self.min_length} rows" * (self.min_length > 1)
        return ValueError(f"The labels {labels.culprits(feasible)} cannot be met{lengths}.")
