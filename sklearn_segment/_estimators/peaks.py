"""What the peak segmenters share."""

from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from .._data.labels import NO_LABELS
from .._data.observed import as_distance
from .._data.samples import Sample
from .._problems.peaks.base import Caller, PeakSettings
from .._problems.peaks.calling import BROAD, SHARP, Calling
from .._problems.peaks.tasks import calling_errors
from .._problems.tasks import penalty_of
from .._solvers.registry import MEAN_LOSSES
from .parameters import check_flag
from .penalized import Example, PenalizedSegmenter
from .surroundings import surroundings

# What "learn" tries, the default first: the edge of a call, and multiples of the automatic penalty.
_EDGES = (SHARP.edge, 0.75, 0.45, 0.9)
_MULTIPLES = np.array([1, 3, 9, 27])


class PeakSegmenter(PenalizedSegmenter):
    _finds_peaks = True
    _named_penalties = ("auto", "bic", "learn")
    _losses = tuple(dict.fromkeys(["poisson", *MEAN_LOSSES]))  # the default first

    edge_peaks: bool
    _calling: dict[str, Any] | None = None  # the fields of the `Calling` that "learn" chose
    # For models that were stored without them.
    broad = False
    min_fold: float | str | None = "auto"
    # Only "learn" of format 2 has these: the widest label that holds a peak, and whether the model
    # gives candidates to a stored classifier.
    _widest_label: float | None = None
    _filters_drifts = False

    def _settings(self, rule: str | None) -> PeakSettings:
        broad, edge_peaks = (check_flag(n, getattr(self, n)) for n in ("broad", "edge_peaks"))
        return PeakSettings(self._loss_choice(), rule, edge_peaks, broad, self._caller())

    def _caller(self) -> Caller | None:
        fold, calling = self._checked_min_fold(), BROAD if self.broad else SHARP
        if fold is None or (fold == "auto" and not self._calls_by_default()):
            return None
        if self.penalty == "learn" and self._calling is not None:
            calling = Calling(**self._calling)
        elif self.penalty == "learn" and self._widest_label is not None:
            # Its penalty was learned with no fold to meet.
            reach = max(calling.reach, self._widest_label)
            if self._filters_drifts:
                from .._compat.drift_filter import DriftFilter  # which only stored models load

                return DriftFilter(reach)
            calling = calling._replace(reach=reach, quantile=BROAD.quantile, fold=1)
        return calling if fold == "auto" else calling._replace(fold=fold, fold_is_given=True)

    def _checked_min_fold(self) -> Any:
        fold = self.min_fold
        if fold is None or (isinstance(fold, str) and fold == "auto"):
            return fold
        if isinstance(fold, Real) and not isinstance(fold, bool) and 1 <= float(fold) < np.inf:
            return float(fold)
        raise ValueError(f'min_fold must be a number of at least 1, "auto" or None; got {fold!r}.')

    def _calls_by_default(self) -> bool:
        """A learned model of format 1 knew no calls, and keeps to the peaks that it learned on."""
        learned_calls = self._calling is not None or self._widest_label is not None
        return self.penalty == "auto" or (self.penalty == "learn" and learned_calls)

    def _labeled_parts(self, sample: Sample) -> list[Sample]:
        return surroundings(sample)

    def _own_lessons(self, labeled: list[Example], features: Any, regressor: Any) -> Any:
        for stale in ("_calling", "_widest_label", "_filters_drifts"):
            self.__dict__.pop(stale, None)
        if self._checked_min_fold() is not None:
            self._calling = self._best_calling(labeled)._asdict()
        return super()._own_lessons(labeled, features, regressor)

    def _best_calling(self, labeled: list[Example]) -> Calling:
        """That with the fewest label errors, at its best multiple of the automatic penalty."""
        callings, twin = self._callings_to_try(labeled), self._twin()
        wholes = [example.whole for example in labeled]
        automatic = twin._map(penalty_of, wholes, [(NO_LABELS, "auto")] * len(wholes), "penalties")
        parts, jobs = [], []
        for example, penalty in zip(labeled, automatic, strict=True):
            parts += example.parts
            jobs += [(NO_LABELS, part.labels, penalty * _MULTIPLES) for part in example.parts]
        errors = twin._map(partial(calling_errors, callings=callings), parts, jobs, "widths")
        return callings[np.sum(errors, axis=0).min(axis=0).argmin()]

    def _callings_to_try(self, labeled: list[Example]) -> list[Calling]:
        """The default comes first, so that it wins a tie."""
        labels = [part.labels for example in labeled for part in example.parts]
        widths = [as_distance(each.end - each.start)[each.fewest > 0] for each in labels]
        widest, given = float(np.concatenate(widths).max(initial=0)), self._checked_min_fold()
        return [
            kind._replace(
                reach=max(kind.reach, widest), fold=fold, edge=edge, fold_is_given=given != "auto"
            )
            for kind in ([BROAD, SHARP] if self.broad else [SHARP, BROAD])
            for fold in ([kind.fold, 1.0] if given == "auto" else [given])
            for edge in _EDGES
        ]

    def _feature_set(self, labeled: list[Example]) -> Any:
        return "local" if (self.penalty, self.features) == ("learn", "auto") else self.features
