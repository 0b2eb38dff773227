"""Binary segmentation."""

import numpy as np

from ..._data.observed import Observed
from ..._solvers.baselines.binary import split_greedily
from ..lazy import lazy
from ..limits import check_memory
from ..problem import LossChoice, Model, Problem, cheapest
from .base import ChangeProblem
from .partitioning import Partitioning


class Splitting(ChangeProblem):
    """Binary segmentation. A penalty selects from its whole path, or from up to n_segments."""

    nested = True

    def __init__(
        self,
        observed: Observed,
        loss: LossChoice,
        min_length: int,
        n_segments: int | None,
    ) -> None:
        super().__init__(observed, loss, min_length)
        self.n_segments = n_segments

    def penalized(self, observed: Observed, loss: LossChoice, min_length: int) -> Problem:
        if len(observed.tied_rows()):
            return Partitioning(observed, loss, min_length, "auto")
        return Splitting(observed, loss, min_length, None)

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
