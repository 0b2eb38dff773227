"""The changepoint problems: penalized, by size, and greedy."""

import math
from collections.abc import Callable

import numpy as np

from .._data.labels import CORRECT, FALSE_POSITIVE, Labels
from .._data.observed import Observed
from .._solvers.algorithms import layer_maker
from .._solvers.binary import split_greedily
from .._solvers.constrained import solve_graph
from .._solvers.graphs import chain
from .._solvers.partition import Partitioner, partition_by_size
from .._solvers.prober import PartitionProber, Prober
from .._solvers.spans import free_spans
from .automatic import automatic_loss, automatic_penalty, threshold_if_held
from .change_constraints import Constraints, OverlapError
from .equal_means import pooled_model
from .lazy import lazy
from .limits import check_memory, check_sizes, check_steps
from .problem import LossChoice, Model, Problem, cheapest, select


class ChangeProblem(Problem):
    def __init__(self, observed: Observed, loss: LossChoice, min_length: int) -> None:
        self.choice, self.min_length = loss, min_length
        if loss.name == "auto":
            name = automatic_loss(observed, self.pose) if len(observed) >= min_length else "square"
            takes_ties = self.keeps_ties or name == "linear" or len(observed.tied_rows()) == 0
            loss = loss._replace(name=name if takes_ties else "square")
        if loss.name == "biweight" and loss.options["outlier_threshold"] == "auto":
            threshold = threshold_if_held(observed) or "auto"
            loss = loss._replace(options=loss.options | {"outlier_threshold": threshold})
        super().__init__(observed, loss, min_length)

    def auto_penalty(self) -> float:
        return automatic_penalty(self.unlabeled(), self.pose)

    def unlabeled(self) -> Problem:
        return self

    def pose(self, observed: Observed, rows_in_one: int, loss: str) -> Problem:
        """A penalized problem of other rows, each of which stands for several of these."""
        min_length = min(-(-self.min_length // rows_in_one), len(observed))
        return self.penalized(observed, self.choice._replace(name=loss), min_length)

    def penalized(self, observed: Observed, loss: LossChoice, min_length: int) -> Problem:
        return Partitioning(observed, Labels.none(), loss, min_length, "auto")

    def judge(self, labels: Labels) -> Callable[[Model], np.ndarray]:
        windows = np.array(Constraints.of(labels, self.observed)[:2])

        def judge(model: Model) -> np.ndarray:
            before = model.changes.searchsorted(windows)
            return labels.judge(before[1] - before[0])

        return judge

    def check_algorithm(self, algorithm: str) -> None:
        if algorithm == "fpop" and self.observed.n_columns > 1:
            raise ValueError(
                f"Functional pruning takes one column, not {self.observed.n_columns}. "
                'Use algorithm="auto" or "pelt".'
            )


class Partitioning(ChangeProblem):
    """The least loss plus penalty, subject to any labels."""

    has_rivals = keeps_ties = True
    last: tuple[float, Model] | None = None  # "auto" often ends with the solve that it began with

    def __init__(
        self, observed: Observed, labels: Labels, loss: LossChoice, min_length: int, algorithm: str
    ) -> None:
        super().__init__(observed, loss, min_length)
        self.check_algorithm(algorithm)
        self.make_layer = layer_maker(self.loss, algorithm, self.min_length)
        self.labels, self.algorithm, self.ties = labels, algorithm, observed.tied_rows()

    def unlabeled(self) -> Problem:
        is_plain = len(self.labels) == 0 and self.algorithm == "auto"
        return self if is_plain else self.pose(self.observed, 1, self.choice.name)

    def constraints(self, labels: Labels) -> Constraints:
        """Those of the labels, and that no change falls between rows at one position."""
        own, none = Constraints.of(labels, self.observed), np.zeros(len(self.ties))
        return own.plus(self.ties, self.ties + 1, none, none) if len(self.ties) else own

    @lazy
    def partitioner(self) -> Partitioner:
        n_rows = self.n_given
        spans = self.labeled_spans() if len(self.labels) or len(self.ties) else free_spans(n_rows)
        if self.algorithm == "opart":
            # Each required change empties the list of candidates.
            resets = np.append(spans[spans[:, 2] > 0, 0], n_rows)
            check_steps(
                np.sum(np.diff(resets, prepend=0.0) ** 2) / 2,
                f'algorithm="opart" is quadratic, and on {n_rows} rows',
                'Use algorithm="auto", which gives the same result.',
            )
        return Partitioner(self.make_layer, spans)

    def labeled_spans(self) -> np.ndarray:
        spans = self.constraints(self.labels).spans(self.n_given, self.labels.describe)
        if spans is None:
            raise self._unmet()
        if max(spans[:, 2].max(initial=0), spans[:, 3].max(initial=0)) > 1:
            layers, lengths = spans[:, 2:4].max(axis=1) + 1, np.diff(spans[:, 0], prepend=0)
            hardest = np.argmax(layers * lengths)
            check_sizes(int(layers[hardest]), int(lengths[hardest]))
        return spans

    def solve(self, penalty: float) -> Model:
        if self.last is None or self.last[0] != penalty:
            changes, loss = self.partitioner.solve(penalty)
            if changes is None:
                raise self._unmet()
            self.last = penalty, Model(changes, loss, len(changes))
        return self.last[1]

    def prober(self, labels: Labels, as_reported: bool = False) -> Prober:
        self.check_feasible()
        return PartitionProber(self.partitioner, *Constraints.of(labels, self.observed))

    def check_feasible(self) -> None:
        # Otherwise each label stands alone, and was checked when it was read.
        if len(self.labels) and (self.min_length > 1 or self.labels.overlap or len(self.ties)):
            self.solve(math.inf)

    def prefix_costs(self, penalty: float) -> np.ndarray:
        costs = np.empty(len(self.observed))
        self.partitioner.solve(penalty, costs)
        n_observed = np.searchsorted(self.observed.rows, np.arange(len(self.observed.signal)) + 1)
        return np.append(0, costs)[n_observed]

    def rival(self, labels: Labels, index: int, status: int) -> Callable[[float], float] | None:
        first, stop, fewest, most = (part[index] for part in Constraints.of(labels, self.observed))
        if status == CORRECT:
            counts = [(0, fewest - 1), (most + 1, math.inf)]
        else:
            counts = [(0, most)] if status == FALSE_POSITIVE else [(fewest, math.inf)]
        own = self.constraints(self.labels)
        try:
            options = [
                own.plus(first, stop, low, high).spans(len(self.observed), lambda *_: "")
                for low, high in counts
                if low <= min(high, stop - first)
            ]
        except OverlapError:
            return None

        def cost(penalty: float) -> float:
            solved = (
                Partitioner(self.make_layer, spans).solve(penalty)
                for spans in options
                if spans is not None
            )
            costs = (loss + penalty * len(rows) for rows, loss in solved if rows is not None)
            return min(costs, default=math.inf)

        return cost

    def _unmet(self) -> ValueError:
        """An error that names the first label which cannot be met, and its neighbours."""
        labels, n_rows = self.labels, len(self.observed)

        def feasible(subset: Labels) -> bool:
            spans = self.constraints(subset).spans(n_rows, subset.describe)
            if spans is None:
                return False
            return Partitioner(self.make_layer, spans).solve(math.inf)[0] is not None

        lengths = f" with segments of at least {self.min_length} rows" * (self.min_length > 1)
        return ValueError(f"The labels {labels.culprits(feasible)} cannot be met{lengths}.")


class Neighborhoods(ChangeProblem):
    """The least loss for each number of segments, with means that only rise or fall if asked."""

    family_is_short = True

    def __init__(
        self,
        observed: Observed,
        labels: Labels,
        loss: LossChoice,
        min_length: int,
        algorithm: str,
        n_segments: int,
        direction: int,
    ) -> None:
        super().__init__(observed, loss, min_length)
        self.check_algorithm(algorithm)
        self.algorithm, self.n_segments, self.direction = algorithm, n_segments, direction
        if direction and observed.n_columns > 1:
            raise ValueError(f"A constraint takes one column, not {observed.n_columns}.")
        self.models: list[Model] = []  # the family that was last listed

    def best_models(self, max_segments: int) -> list[Model]:
        n_rows = len(self.observed)
        n_segments = min(max_segments, n_rows // self.min_length)
        check_sizes(n_segments, n_rows)
        if self.direction:
            graph = chain(n_rows, [self.direction] * (n_segments - 1))
            solved = solve_graph(self.loss, graph.edges, graph.stages, 0, self.min_length)
            return [
                pooled_model(self.loss, changes, equal, np.full(k, self.direction))._replace(size=k)
                for k, (_, changes, equal) in enumerate(solved)
            ]
        if self.algorithm == "opart":
            check_steps(
                (n_segments - 1) * n_rows**2 / 2,
                f"The classic recursion is quadratic: {n_segments} segments on {n_rows} rows",
                'Use algorithm="auto", which gives the same result.',
            )
        make_layer = layer_maker(self.loss, self.algorithm, self.min_length)
        return [
            Model(changes, loss, len(changes))
            for changes, loss in partition_by_size(make_layer, n_rows, n_segments)
        ]

    def solve(self, penalty: float) -> Model:
        return select(self.models or self.family(None), penalty)

    def fixed_model(self) -> Model:
        self.check_room(self.n_segments)
        return self.family(None)[-1]

    def family(self, max_segments: int | None) -> list[Model]:
        self.models = self.best_models(max_segments or self.n_segments)
        return self.models


class Splitting(ChangeProblem):
    """Binary segmentation. A penalty selects from its whole path, or from up to n_segments."""

    nested = True

    def __init__(
        self,
        observed: Observed,
        labels: Labels,
        loss: LossChoice,
        min_length: int,
        n_segments: int | None,
    ) -> None:
        super().__init__(observed, loss, min_length)
        self.n_segments = n_segments

    def penalized(self, observed: Observed, loss: LossChoice, min_length: int) -> Problem:
        if len(observed.tied_rows()):
            return super().penalized(observed, loss, min_length)
        return Splitting(observed, Labels.none(), loss, min_length, None)

    @lazy
    def splits(self) -> tuple[np.ndarray, np.ndarray]:
        """The changes in the order they are made, and the loss before and after each."""
        most = (self.n_segments or len(self.observed)) - 1
        rows, gains = split_greedily(self.loss, most, self.min_length, self.n_segments is not None)
        # Summed from the end, so that a small loss is not the difference of large ones.
        last = self.loss.fit_segments(self.bounds(np.sort(rows)))[0]
        return rows, last + np.append(np.cumsum(gains[::-1])[::-1], 0)

    def model(self, n_changes: int) -> Model:
        rows, losses = self.splits
        return Model(np.sort(rows[:n_changes]), losses[n_changes], n_changes)

    def solve(self, penalty: float) -> Model:
        losses = self.splits[1]
        return self.model(cheapest(np.arange(len(losses)), losses, penalty))

    def fixed_model(self) -> Model | None:
        if self.n_segments is None:
            return None
        self.check_room(self.n_segments)
        if (reached := len(self.splits[1])) < self.n_segments:
            raise ValueError(
                f"Greedy splits leave room for only {reached} segments of at least "
                f"{self.min_length} rows, not {self.n_segments}. Use SegmentNeighborhood."
            )
        return self.model(self.n_segments - 1)

    def family(self, max_segments: int | None) -> list[Model]:
        n_models = min(len(self.splits[1]), max_segments or len(self.observed))
        check_memory(12.0 * n_models**2, f"A path of {n_models} models", "Lower max_segments.")
        return [self.model(k) for k in range(n_models)]
