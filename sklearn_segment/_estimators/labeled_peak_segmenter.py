"""Peak detection that obeys labels."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from .._data.public import exported_from
from .._problems import tasks
from .._problems.peaks.penalized import PenalizedPeaks
from .docs import with_shared_docs
from .labeled import LabeledSegmenter
from .peaks import PeakSegmenter
from .up_down_peak_segmenter import UpDownPeakSegmenter


@exported_from("sklearn_segment")
@with_shared_docs
class LabeledPeakSegmenter(LabeledSegmenter, PeakSegmenter):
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
        return partial(PenalizedPeaks, settings=self._settings(None))

    def _twin(self) -> UpDownPeakSegmenter:
        twin = UpDownPeakSegmenter(**self.get_params(deep=False))
        twin._calling, twin._widest_label = self._calling, self._widest_label
        return twin
