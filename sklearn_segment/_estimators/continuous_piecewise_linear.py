"""Lines that meet."""

from datetime import timedelta
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import check_scalar

from .._data.public import exported_from
from .._problems import tasks
from .._problems.changes.lines import Lines
from .docs import with_shared_docs
from .penalized import PenalizedSegmenter


@exported_from("sklearn_segment")
@with_shared_docs
class ContinuousPiecewiseLinear(PenalizedSegmenter):
    r"""The lines that meet and minimize the square loss plus a penalty for each knot, exactly.

    .. math:: \min_f \sum_i w_i (x_i - f(p_i))^2 + \lambda \cdot \text{knots of } f

    This is CPOP (Fearnhead, Maidstone and Letchford, 2019). Knots are at the positions of rows, and
    ``predict`` gives them. ``to_frame`` has each ``slope``, which for times is per second. Change
    labels count knots, and teach the penalty.

    Parameters
    ----------
    $penalty
    min_distance : float or timedelta, default=0
        The least distance, in positions, between two knots or from one to an end. With times, a
        number is in seconds. Where it binds, the search is quadratic.
    $running

    Attributes
    ----------
    $learned
    $fitted

    Examples
    --------
    >>> result = ContinuousPiecewiseLinear(1).fit([0, 2, 4, 6, 5, 4]).segment([0, 2, 4, 6, 5, 4])
    >>> result.changepoints, result.to_frame()["slope"].round(6).tolist()
    (array([3]), [2.0, -1.0])
    """

    loss = "linear"

    def __init__(
        self,
        penalty: Any = "auto",
        *,
        features: Any = "auto",
        min_distance: Any = 0,
        nan_policy: str = "raise",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.penalty = penalty
        self.features = features
        self.min_distance = min_distance
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _problem_maker(self) -> tasks.ProblemMaker:
        distance = self.min_distance
        if is_duration := isinstance(distance, timedelta | np.timedelta64):
            distance = pd.Timedelta(distance).total_seconds()
        check_scalar(distance, "min_distance", Real, min_val=0)
        return partial(
            Lines, min_distance=distance, needs_times=is_duration, default=self._default()
        )
