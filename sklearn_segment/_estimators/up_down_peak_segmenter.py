"""Peak detection."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from .._data.public import exported_from
from .._data.samples import Sample
from .._problems import tasks
from .._problems.peaks.by_size import ListedOraclePeaks, PeaksBySize, Sizing
from .._problems.peaks.penalized import PenalizedPeaks
from .docs import with_shared_docs
from .parameters import check_choice, check_flag, check_optional_count
from .peaks import PeakSegmenter


@exported_from("sklearn_segment")
@with_shared_docs
class UpDownPeakSegmenter(PeakSegmenter):
    r"""The optimal model whose mean goes up and down in turn, between background and peaks.

    .. math::

        \min_{K,\ u,\ t} \sum_{k=1}^K \sum_{i=t_{k-1}+1}^{t_k} w_i \ell(x_i, u_k)
        + \lambda \frac{K - 1}{2}
        \quad \text{subject to} \quad u_1 \leq u_2 \geq u_3 \leq \dots \geq u_K

    By default one pass finds any number of peaks. With `n_peaks` or `max_peaks`, one pass finds
    the best model of each size (the GPDPA of Hocking, Rigaill, Fearnhead and Bourque, 2020).

    Parameters
    ----------
    $penalty
    n_peaks : int, optional
        The number of peaks, before the rule. If it is given, `penalty` is not used.
    max_peaks : int, optional
        Let the penalty select among the models with 0 to `max_peaks` peaks. The Ignore rule, the
        baselines, and the oracle complexity with `edge_peaks`, always select by size. Without
        `max_peaks`, they list at least 9 peaks, and twice as many as the optimal model has; but to
        learn a penalty, and in error curves off a grid, they stay at 9.
    complexity : {"linear", "oracle"}, default="linear"
        What the penalty multiplies: the number of peaks, or
        :math:`K (1 + 4 \sqrt{1.1 + \log(n / K)})^2`.
    rule : {"remove", "join", "ignore"}, default="remove"
        What to do where neighbouring means are equal: drop the peak, join it with its neighbour,
        or never select such a model. Where calls are made, as `min_fold` says, the first two are
        the same.
    algorithm : {"auto", "pdpa", "cdpa"}, default="auto"
        ``"auto"`` is exact. The others are the paper's baselines: the optimum without the
        up-down constraint, and a quadratic heuristic with it.
    $peak_loss
    $common

    Attributes
    ----------
    $learned
    $fitted

    Examples
    --------
    >>> UpDownPeakSegmenter(penalty=5).fit_predict([1, 0, 1, 12, 15, 11, 0, 2, 1])
    array([[3, 6]])
    """

    def __init__(
        self,
        penalty: Any = "auto",
        *,
        features: Any = "auto",
        n_peaks: int | None = None,
        max_peaks: int | None = None,
        complexity: str = "linear",
        rule: str = "remove",
        algorithm: str = "auto",
        loss: str = "poisson",
        broad: bool = False,
        min_fold: float | str | None = "auto",
        edge_peaks: bool = False,
        dispersion: float | str = "auto",
        loss_options: Mapping[str, Any] | None = None,
        nan_policy: str = "raise",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.penalty = penalty
        self.features = features
        self.n_peaks = n_peaks
        self.max_peaks = max_peaks
        self.complexity = complexity
        self.rule = rule
        self.algorithm = algorithm
        self.loss = loss
        self.broad = broad
        self.min_fold = min_fold
        self.edge_peaks = edge_peaks
        self.dispersion = dispersion
        self.loss_options = loss_options
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _problem_maker(self) -> tasks.ProblemMaker:
        check_choice("complexity", self.complexity, ("linear", "oracle"))
        check_choice("rule", self.rule, ("remove", "join", "ignore"))
        check_choice("algorithm", self.algorithm, ("auto", "pdpa", "cdpa"))
        if check_flag("edge_peaks", self.edge_peaks):
            check_choice("algorithm", self.algorithm, ("auto",), " with edge_peaks=True")
        n_peaks = check_optional_count("n_peaks", self.n_peaks, 0)
        max_peaks = check_optional_count("max_peaks", self.max_peaks, 0)
        if n_peaks is not None and self._learns():
            raise ValueError("n_peaks leaves no penalty to learn; use max_peaks instead.")
        if n_peaks is not None and max_peaks is not None and n_peaks > max_peaks:
            raise ValueError(f"n_peaks={n_peaks} is more than max_peaks={max_peaks}.")
        sizing = Sizing(n_peaks, max_peaks, self.complexity, self.algorithm)
        is_plain = self.rule != "ignore" and not self.edge_peaks
        if is_plain and sizing == Sizing(None, None, "oracle", "auto"):
            return partial(ListedOraclePeaks, settings=self._settings(self.rule))
        if self._is_by_size():
            return partial(PeaksBySize, settings=self._settings(self.rule), sizing=sizing)
        return partial(PenalizedPeaks, settings=self._settings(self.rule))

    def _calls_by_default(self) -> bool:
        return self.n_peaks is None and super()._calls_by_default()

    def _is_by_size(self) -> bool:
        sizing = Sizing(self.n_peaks, self.max_peaks, self.complexity, self.algorithm)
        return sizing != Sizing(None, None, "linear", "auto") or self.rule == "ignore"

    def _labeled_parts(self, sample: Sample) -> list[Sample]:
        """A limit on the number of peaks ties every part of a signal to the rest."""
        return [sample] if self._is_by_size() else super()._labeled_parts(sample)
