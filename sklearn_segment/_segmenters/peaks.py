"""Peak detection, with and without label constraints."""

from functools import partial
from typing import Any

import numpy as np

from .._data.observed import as_distance
from .._data.public import exported_from
from .._data.samples import Sample
from . import tasks
from .docs import with_shared_docs
from .labeled import LabeledSegmenter
from .parameters import check_choice, check_flag, check_optional_count
from .peak_problems import PeaksBySize, PeakSettings, PenalizedPeaks, Sizing
from .penalized import Example, PenalizedSegmenter
from .prominence import BROAD_REACH, SHARP_FOLD, SHARP_REACH, Prominence
from .surroundings import surroundings


class _PeakSegmenter(PenalizedSegmenter):
    _finds_peaks = True
    _named_penalties = ("auto", "bic", "learn")
    _losses = ("poisson", "square", "negative_binomial")

    edge_peaks: bool
    broad = False  # for those that were stored without it
    _widest_label: float | None = None  # of those that hold a peak, once "learn" is fitted

    def _settings(self, rule: str | None) -> PeakSettings:
        broad = check_flag("broad", self.broad)
        reach, prominence = BROAD_REACH if broad else SHARP_REACH, None
        if self.penalty == "auto":
            prominence = Prominence(reach, 1 if broad else SHARP_FOLD)
        elif self.penalty == "learn" and self._widest_label is not None:
            prominence = Prominence(max(reach, self._widest_label))
        edge_peaks = check_flag("edge_peaks", self.edge_peaks)
        return PeakSettings(self._loss_choice(), rule, edge_peaks, broad, prominence)

    def _labeled_parts(self, sample: Sample) -> list[Sample]:
        return surroundings(sample)

    def _lessons(
        self, examples: list[Example], features: Any, resolution: float
    ) -> tuple[Any, np.ndarray]:
        labels = [part.labels for example in examples for part in example.parts]
        widths = [as_distance(each.end - each.start)[each.fewest > 0] for each in labels]
        self._widest_label = float(np.concatenate(widths).max(initial=0))
        return super()._lessons(examples, features, resolution)

    def _feature_set(self, labeled: list[Example]) -> Any:
        return "local" if (self.penalty, self.features) == ("learn", "auto") else self.features


@exported_from("sklearn_segment")
@with_shared_docs
class UpDownPeakSegmenter(_PeakSegmenter):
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
        self.broad = broad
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
        if self._is_by_size():
            return partial(PeaksBySize, settings=self._settings(self.rule), sizing=sizing)
        return partial(PenalizedPeaks, settings=self._settings(self.rule))

    def _is_by_size(self) -> bool:
        sizing = Sizing(self.n_peaks, self.max_peaks, self.complexity, self.algorithm)
        return sizing != Sizing(None, None, "linear", "auto") or self.rule == "ignore"

    def _labeled_parts(self, sample: Sample) -> list[Sample]:
        """A limit on the number of peaks ties every part of a signal to the rest."""
        return [sample] if self._is_by_size() else super()._labeled_parts(sample)


@exported_from("sklearn_segment")
@with_shared_docs
class LabeledPeakSegmenter(LabeledSegmenter, _PeakSegmenter):
    """The optimal up-down model among those that make no error on their peak labels.

    It minimizes what :class:`UpDownPeakSegmenter` does, and learns a penalty from that
    segmenter's errors. No rule applies, and a peak that a label asks for is predicted even
    if it is level with its background. The labels given to ``fit`` apply to those same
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

    def __init__(
        self,
        penalty: Any = "auto",
        *,
        features: Any = "auto",
        loss: str = "poisson",
        broad: bool = False,
        edge_peaks: bool = False,
        dispersion: float | str = "auto",
        nan_policy: str = "raise",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.penalty = penalty
        self.features = features
        self.loss = loss
        self.broad = broad
        self.edge_peaks = edge_peaks
        self.dispersion = dispersion
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _problem_maker(self) -> tasks.ProblemMaker:
        return partial(PenalizedPeaks, settings=self._settings(None))

    def _twin(self) -> UpDownPeakSegmenter:
        twin = UpDownPeakSegmenter(**self.get_params(deep=False))
        twin._widest_label = self._widest_label
        return twin
