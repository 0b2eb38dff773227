"""The best model of a given size."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from .._data.public import exported_from
from .._problems import tasks
from .._problems.changes.neighborhoods import Neighborhoods
from .._solvers.registry import MEAN_LOSSES
from .docs import with_shared_docs
from .exact import ExactSegmenter
from .parameters import check_algorithm, check_choice, check_count

_DIRECTIONS = {None: 0, "increasing": 1, "decreasing": -1}


@exported_from("sklearn_segment")
@with_shared_docs
class SegmentNeighborhood(ExactSegmenter):
    r"""The model of least loss with a given number of segments, exactly.

    .. math::

        \min_{u,\ 0 = t_0 < \dots < t_K = n}
        \sum_{k=1}^K \sum_{i=t_{k-1}+1}^{t_k} w_i \ell(x_i, u_k)

    One pass finds every size up to :math:`K`; ``path`` gives them all.

    Parameters
    ----------
    n_segments : int, default=2
        The number of segments, :math:`K`.
    constraint : {None, "increasing", "decreasing"}, default=None
        Whether the means may only rise, or only fall: reduced isotonic regression. Neighbouring
        segments can then share a mean. For the square, Poisson and negative binomial losses.
    algorithm : {"auto", "fpop", "pelt", "opart"}, default="auto"
        Functional pruning (the PDPA), inequality pruning, or the classic quadratic recursion.
        All find the optimum; ``"auto"`` is the fastest that the loss allows.
    $change_loss
    $common

    Attributes
    ----------
    $fitted

    Examples
    --------
    >>> x = [0, 0.2, 0.1, 5, 5.1, 4.9, 1, 1.2]
    >>> SegmentNeighborhood(n_segments=3).fit_predict(x)
    array([3, 6])
    >>> [model.changepoints for model in SegmentNeighborhood(n_segments=3).path(x)]
    [array([], dtype=int64), array([3]), array([3, 6])]
    """

    def __init__(
        self,
        n_segments: int = 2,
        *,
        constraint: str | None = None,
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
        self.n_segments = n_segments
        self.constraint = constraint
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
        check_choice("constraint", self.constraint, _DIRECTIONS)
        if self.constraint is None:
            check_algorithm(self.algorithm, self.loss)
        else:
            check_choice("loss", self.loss, MEAN_LOSSES, " with a constraint")
            check_choice("algorithm", self.algorithm, ("auto", "fpop"), " with a constraint")
        return partial(
            Neighborhoods,
            loss=loss,
            min_length=check_count("min_segment_length", self.min_segment_length, 1),
            algorithm=self.algorithm,
            n_segments=check_count("n_segments", self.n_segments, 1),
            direction=_DIRECTIONS[self.constraint],
        )
