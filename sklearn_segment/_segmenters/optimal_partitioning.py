"""Penalized changepoint detection, with and without label constraints."""

from functools import partial
from typing import Any

import numpy as np

from .._data.public import exported_from
from . import tasks
from .change_problems import Partitioning
from .docs import with_shared_docs
from .labeled import LabeledSegmenter
from .parameters import check_algorithm, check_count
from .penalized import PenalizedSegmenter


class _Partitioner(PenalizedSegmenter):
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
class OptimalPartitioning(_Partitioner):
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


@exported_from("sklearn_segment")
@with_shared_docs
class LabeledOptimalPartitioning(LabeledSegmenter, _Partitioner):
    r"""Optimal partitioning that makes no error on its labels (LOPART).

    .. math::

        \min_m \sum_i w_i \ell(x_i, m_i) + \lambda \sum_i I[m_i \neq m_{i+1}]
        \quad \text{subject to} \quad
        \text{min}_j \leq \text{changes in label } j \leq \text{max}_j

    The labels given to ``fit`` apply to those same signals, recognised by content. A learned
    penalty is learned from the errors of :class:`OptimalPartitioning`. With ``penalty=np.inf``
    there are only the changes that labels require, which is SegAnnot.

    Parameters
    ----------
    $penalty
    algorithm : {"auto", "fpop", "pelt", "opart"}, default="auto"
        As for :class:`OptimalPartitioning`. ``"opart"`` is the recursion of Hocking and
        Srivastava (2020), which is quadratic where labels are few.
    $change_loss
    $common

    Attributes
    ----------
    $learned
    $fitted

    Examples
    --------
    >>> x = [0, 0.2, 0.1, 5, 5.1, 4.9, 1, 1.2]
    >>> LabeledOptimalPartitioning(penalty=np.inf).fit_predict(x, [(4, 8, 1)])
    array([6])
    """
