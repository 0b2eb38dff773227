"""The greedy baseline."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from .._data.public import exported_from
from .._problems import tasks
from .._problems.changes.splitting import Splitting
from .docs import with_shared_docs
from .parameters import check_count, check_optional_count
from .penalized import PenalizedSegmenter


@exported_from("sklearn_segment")
@with_shared_docs
class BinarySegmentation(PenalizedSegmenter):
    """The greedy baseline: each step adds the one change that lowers the loss the most.

    Its models are nested, and not in general optimal. A penalty selects, from the whole greedy
    path, the model of least loss plus penalty.

    Parameters
    ----------
    $penalty
    n_segments : int, optional
        The number of segments. If it is given, `penalty` is not used.
    $change_loss
    $common

    Attributes
    ----------
    $learned
    $fitted

    Examples
    --------
    >>> BinarySegmentation(n_segments=3).fit_predict([0, 0.2, 0.1, 5, 5.1, 4.9, 1, 1.2])
    array([3, 6])
    """

    def __init__(
        self,
        penalty: Any = "auto",
        *,
        features: Any = "auto",
        n_segments: int | None = None,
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
        self.n_segments = n_segments
        self.loss = loss
        self.min_segment_length = min_segment_length
        self.outlier_threshold = outlier_threshold
        self.dispersion = dispersion
        self.loss_options = loss_options
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _problem_maker(self) -> tasks.ProblemMaker:
        if self.n_segments is not None and self._learns():
            raise ValueError("n_segments leaves no penalty to learn; set one or the other.")
        return partial(
            Splitting,
            loss=self._loss_choice(),
            min_length=check_count("min_segment_length", self.min_segment_length, 1),
            n_segments=check_optional_count("n_segments", self.n_segments, 1),
        )
