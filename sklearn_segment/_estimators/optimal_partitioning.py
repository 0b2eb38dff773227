"""Penalized changepoint detection."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from .._data.public import exported_from
from .._problems import tasks
from .._problems.changes.partitioning import Partitioning
from .docs import with_shared_docs
from .parameters import check_algorithm, check_count
from .penalized import PenalizedSegmenter


class PartitioningSegmenter(PenalizedSegmenter):
    def __init__(
        self,
        penalty: Any = "auto",
        *,
        features: Any = "auto",
        algorithm: str = "auto",
        loss: str = "square",
        min_segment_length: int = 1,
        outlier_threshold: float | str = "auto",
        dispersion: float | str = "auto",
        loss_options: Mapping[str, Any] | None = None,
        nan_policy: str = "raise",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.penalty = penalty
        self.features = features
        self.algorithm = algorithm
        self.loss = loss
        self.min_segment_length = min_segment_length
        self.outlier_threshold = outlier_threshold
        self.dispersion = dispersion
        self.loss_options = loss_options
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _problem_maker(self) -> tasks.ProblemMaker:
        loss = self._loss_choice()
        algorithm = check_algorithm(self.algorithm, self.loss)
        min_length = check_count("min_segment_length", self.min_segment_length, 1)
        return partial(Partitioning, loss=loss, min_length=min_length, algorithm=algorithm)


@exported_from("sklearn_segment")
@with_shared_docs
class OptimalPartitioning(PartitioningSegmenter):
    r"""The changepoints that minimize the loss plus a penalty for each change, exactly.

    .. math:: \min_m \sum_i w_i \ell(x_i, m_i) + \lambda \sum_i I[m_i \neq m_{i+1}]

    Parameters
    ----------
    $penalty
    algorithm : {"auto", "fpop", "pelt", "opart"}, default="auto"
        Functional pruning, inequality pruning, or the quadratic recursion. All find the optimum;
        ``"auto"`` is the fastest that the loss allows.
    $change_loss
    $common

    Attributes
    ----------
    $learned
    $fitted

    Examples
    --------
    >>> OptimalPartitioning(penalty=1.0).fit_predict([0, 0.2, 0.1, 5, 5.1, 4.9, 1, 1.2])
    array([3, 6])
    """

    def prefix_costs(self, X: Any) -> np.ndarray:
        """Give the optimal loss plus penalty of the first 1, 2, ..., n rows.

        Parameters
        ----------
        X : one signal or many
            The signals.

        Returns
        -------
        ndarray of shape (n_rows,)
            Infinite where the rows are too few for a segment. For many signals, an object array.
        """
        return self._apply(tasks.prefix_costs, X)
