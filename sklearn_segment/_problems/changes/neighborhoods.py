"""Segment neighborhood (the PDPA), and reduced isotonic regression."""

import numpy as np

from ..._data.observed import Observed
from ..._solvers.graph.builders import chain
from ..._solvers.graph.equal_means import fit_constrained
from ..._solvers.graph.general import solve_graph
from ..._solvers.partition.program import partition_by_size
from ..limits import check_sizes, check_steps
from ..problem import LossChoice, Model, Problem, select
from .base import TOO_LONG, ChangeProblem
from .partitioning import Partitioning


class Neighborhoods(ChangeProblem):
    """The least loss for each number of segments, with means that only rise or fall if asked."""

    family_is_short = True

    def __init__(
        self,
        observed: Observed,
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
        waits = self.direction or n_segments > 2  # two segments are found by a scan
        check_sizes(n_segments, n_rows, self.min_length if waits else 1)
        if self.direction:
            graph = chain(n_rows, [self.direction] * (n_segments - 1))
            models = []
            for k, found in enumerate(solve_graph(self.loss, graph, 0, self.min_length)):
                assert found is not None
                loss, means = fit_constrained(self.loss, found, np.full(k, self.direction))
                models.append(Model(found.changes, loss, k, means))
            return models
        request = f"{n_segments} segments of {n_rows} rows"
        check_steps(self.loss.step_cost * n_rows**2 * (n_segments - 2) / 2, request, TOO_LONG)
        if self.algorithm == "opart":
            check_steps(
                (n_segments - 1) * n_rows**2 / 2,
                f"The classic recursion is quadratic: {n_segments} segments on {n_rows} rows",
                'Use algorithm="auto", which gives the same result.',
            )
        solved = partition_by_size(self.loss, self.algorithm, self.min_length, n_segments)
        return [Model(changes, loss, len(changes)) for changes, loss in solved]

    def penalized(self, observed: Observed, loss: LossChoice, min_length: int) -> Problem:
        return Partitioning(observed, loss, min_length, "auto")

    def solve(self, penalty: float) -> Model:
        return select(self.models or self.family(None), penalty)

    def fixed_model(self) -> Model:
        self.check_room(self.n_segments)
        return self.family(None)[-1]

    def family(self, max_segments: int | None) -> list[Model]:
        self.models = self.best_models(max_segments or self.n_segments)
        return self.models
