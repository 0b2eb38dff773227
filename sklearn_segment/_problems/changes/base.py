"""What the changepoint problems share: the automatic loss and penalty."""

from abc import abstractmethod
from functools import partial

import numpy as np

from ..._data.observed import Observed
from ..._noise import penalty_of_columns
from ..._solvers.losses.base import StatisticLoss
from ..._solvers.registry import LOSSES
from ..limits import check_steps
from ..problem import AutomaticPenalty, LossChoice, Model, Problem
from .automatic.choice import Default
from .log_ratios import model_without_artefacts, tamed

_OF_A_LEVEL = "square", "biweight", "poisson", "negative_binomial"
TOO_LONG = 'Thin the rows or average blocks of them, cut the signal up, or use loss="square".'


class ChangeProblem(Problem):
    def __init__(self, observed: Observed, loss: LossChoice, min_length: int) -> None:
        self.choice, self.min_length = loss, min_length
        if loss.name == "auto":
            default = loss.default or Default()
            name = default.loss(observed, self.pose) if len(observed) >= min_length else "square"
            takes_ties = self.keeps_ties or LOSSES[name].merges_ties
            loss = loss._replace(
                name=name if takes_ties or not observed.tied_rows().size else "square"
            )
        super().__init__(observed, loss, min_length)
        if not (self.has_rivals or isinstance(self.loss, StatisticLoss)):  # a scan is quadratic
            steps = self.loss.step_cost * len(observed) ** 2
            check_steps(steps, f"Scanning {len(observed)} rows", TOO_LONG)

    def auto_penalty(self) -> float:
        default = self.choice.default or Default()
        if self.has_artefacts() and isinstance(default, Default) and len(self.observed) > 2:
            return default.penalty(self.pose(tamed(self.observed), 1, self.loss_name))
        return default.penalty(self)

    def has_artefacts(self) -> bool:
        is_of_a_level = self.loss_name in _OF_A_LEVEL and self.observed.n_columns == 1
        return self.given._has_artefacts and is_of_a_level

    def usual_penalty(self) -> float:
        """Schwarz's asks too much of many columns, and too little of lines in single precision."""
        penalty, values, weights = (
            self.schwarz_penalty(),
            self.observed.values,
            self.observed.weights,
        )
        if self.observed.n_columns > 1 and self.loss_name == "square":
            return penalty_of_columns(values.T, weights) or penalty
        if "slope" not in self.loss.fitted or (largest := np.abs(values).max()) > 1e38:
            return penalty
        is_single = (values % 1).any() and (values.astype(np.float32) == values).all()
        weight = len(values) if weights is None else weights.sum()
        return max(penalty, weight * (2.0**-24 * largest) ** 2 * is_single)

    def choose(self, penalty: float) -> Model:
        """Only the automatic penalty passes over the artefacts of copy-number bins."""
        if isinstance(penalty, AutomaticPenalty) and self.has_artefacts():
            return model_without_artefacts(self.observed, partial(self.solve_values, penalty))
        return self.solve(penalty)

    def solve_values(self, penalty: float, values: np.ndarray) -> Model:
        is_same = np.array_equal(values, self.observed.values)
        problem = self if is_same else self.on_other_values(self.observed.with_values(values))
        return problem.solve(penalty)

    def unlabeled(self) -> Problem:
        return self

    def pose(self, observed: Observed, rows_in_one: int, loss: str) -> Problem:
        """A penalized problem of other rows, each of which stands for several of these."""
        min_length = min(-(-self.min_length // rows_in_one), len(observed))
        return self.penalized(observed, self.choice._replace(name=loss), min_length)

    @abstractmethod
    def penalized(self, observed: Observed, loss: LossChoice, min_length: int) -> Problem:
        """The problem that a penalty is chosen by."""

    def on_other_values(self, observed: Observed) -> "Problem":
        """The penalized problem of other values at the same rows."""
        return self.penalized(observed, self.choice, self.min_length)

    def check_algorithm(self, algorithm: str) -> None:
        if algorithm == "fpop" and self.observed.n_columns > 1:
            raise ValueError(
                f"Functional pruning takes one column, not {self.observed.n_columns}. "
                'Use algorithm="auto" or "pelt".'
            )
