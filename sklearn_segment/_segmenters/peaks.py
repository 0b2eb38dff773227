"""Peak detection, with and without label constraints."""

from functools import partial
from typing import Any

from .._data.public import exported_from
from . import tasks
from .docs import with_shared_docs
from .labeled import LabeledSegmenter
from .parameters import check_choice, check_flag, check_optional_count
from .peak_problems import PeaksBySize, PenalizedPeaks, Sizing
from .penalized import PenalizedSegmenter

_PEAK_LOSSES = ("poisson", "square", "negative_binomial")


@exported_from("sklearn_segment")
@with_shared_docs
class UpDownPeakSegmenter(PenalizedSegmenter):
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
        Let the penalty select among the models with 0 to `max_peaks` peaks. The oracle
        complexity, the Ignore rule and the baselines always select by size. Without `max_peaks`,
        they start from 0 to 9 peaks and double that range until the selected size is in its lower
        half; but to learn a penalty, and in error curves off a grid, it stays at 9.
    complexity : {"linear", "oracle"}, default="linear"
        What the penalty multiplies: the number of peaks, or
        :math:`K (1 + 4 \sqrt{1.1 + \log(n / K)})^2`.
    rule : {"remove", "join", "ignore"}, default="remove"
        What to do where neighbouring means are equal: drop the peak, join it with its neighbour,
        or never select such a model.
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

    _finds_peaks = True
    _losses = _PEAK_LOSSES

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
        edge_peaks: bool = False,
        dispersion: float | str = "auto",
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
        self.edge_peaks = edge_peaks
        self.dispersion = dispersion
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
        settings: dict[str, Any] = {
            "loss": self._loss_choice(),
            "rule": self.rule,
            "edge_peaks": self.edge_peaks,
        }
        if sizing == Sizing(None, None, "linear", "auto") and self.rule != "ignore":
            return partial(PenalizedPeaks, **settings)
        return partial(PeaksBySize, sizing=sizing, **settings)


@exported_from("sklearn_segment")
@with_shared_docs
class LabeledPeakSegmenter(LabeledSegmenter):
    """The optimal up-down model among those that make no error on their peak labels.

    It minimizes what :class:`UpDownPeakSegmenter` does, and learns a penalty from that
    segmenter's errors. No rule applies: every peak of the model is predicted, even one that a
    label forces to be level with its background. The labels given to ``fit`` apply to those same
    signals, recognised by content.

    Runs are split where a label starts or ends, so a :class:`Segmentation` may hold a signal with
    more rows. A peak touches an end of the signal if the labels leave no other way.

    Parameters
    ----------
    $penalty
    $peak_loss
    $common

    Attributes
    ----------
    $learned
    $fitted

    Examples
    --------
    >>> x = [1, 0, 1, 12, 15, 11, 0, 4, 1]
    >>> LabeledPeakSegmenter(penalty=5).fit_predict(x, [(6, 8, "peakStart")])
    array([[3, 6],
           [7, 8]])
    """

    _finds_peaks = True
    _losses = _PEAK_LOSSES

    def __init__(
        self,
        penalty: Any = "auto",
        *,
        features: Any = "auto",
        loss: str = "poisson",
        edge_peaks: bool = False,
        dispersion: float | str = "auto",
        nan_policy: str = "raise",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.penalty = penalty
        self.features = features
        self.loss = loss
        self.edge_peaks = edge_peaks
        self.dispersion = dispersion
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _problem_maker(self) -> tasks.ProblemMaker:
        edge_peaks = check_flag("edge_peaks", self.edge_peaks)
        return partial(PenalizedPeaks, loss=self._loss_choice(), rule=None, edge_peaks=edge_peaks)

    def _twin(self) -> UpDownPeakSegmenter:
        return UpDownPeakSegmenter(**self.get_params(deep=False))
