"""What the peak segmenters share."""

from typing import Any

import numpy as np

from .._data.observed import as_distance
from .._data.samples import Sample
from .._problems.peaks.base import PeakSettings
from .._problems.peaks.prominence import BROAD_REACH, SHARP_FOLD, SHARP_REACH, Prominence
from .._solvers.registry import MEAN_LOSSES
from .parameters import check_flag
from .penalized import Example, PenalizedSegmenter
from .surroundings import surroundings


class PeakSegmenter(PenalizedSegmenter):
    _finds_peaks = True
    _named_penalties = ("auto", "bic", "learn")
    _losses = tuple(dict.fromkeys(["poisson", *MEAN_LOSSES]))  # the default first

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
