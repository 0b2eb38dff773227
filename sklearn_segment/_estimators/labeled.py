"""The segmenters that remember labels and obey them."""

from collections import deque
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .._data.labels import NO_LABELS, Labels
from .._data.observed import Observed
from .._data.samples import Sample
from .._problems import tasks
from .base import BaseSegmenter
from .penalized import PenalizedSegmenter

StoredLabels = dict[str, dict[Hashable, dict[str, Any]]]


class LabelMemory:
    """Keeps plain arrays by fingerprint and name, so that a pickle holds no private class."""

    def __init__(self, samples: Iterable[Sample] = ()) -> None:
        self.labels: StoredLabels = {}
        self.unlabeled: list[Observed] = []
        for sample in samples:
            self.add(sample)

    def add(self, sample: Sample) -> None:
        if len(sample.labels):
            self.put(sample.observed, sample.labels)
        else:
            self.unlabeled.append(sample.observed)

    def put(self, observed: Observed, labels: Labels) -> None:
        self.labels.setdefault(observed.fingerprint, {})[_name(observed)] = labels.arrays()

    def stored(self) -> StoredLabels:
        for observed in self.unlabeled if self.labels else ():
            self.put(observed, NO_LABELS)
        return self.labels


class LabelsAtPrediction(BaseSegmenter):
    """Takes `labels`, and recognises the signals that it was fitted with."""

    _labels: StoredLabels

    def predict(self, X: Any, labels: Any = None) -> np.ndarray:
        """Find the changepoints, or the peaks, subject to labels.

        Parameters
        ----------
        X : one signal or many
            The signals.
        labels : label table, or one for each signal, optional
            The labels to obey. By default a signal that was seen in ``fit`` obeys the labels it
            had there, and any other is unconstrained.

        Returns
        -------
        ndarray
            The positions of the changepoints, or the ``(n_peaks, 2)`` starts and ends of the
            peaks. For many signals, an object array of those.
        """
        return self._apply(tasks.predict, X, labels)

    def segment(self, X: Any, labels: Any = None) -> Any:
        """Find the segments, with their means and loss, subject to labels.

        Parameters
        ----------
        X : one signal or many
            The signals.
        labels : label table, or one for each signal, optional
            As in :meth:`predict`.

        Returns
        -------
        Segmentation
            For many signals, an object array of them.
        """
        return self._apply(tasks.segment, X, labels)

    def transform(self, X: Any, labels: Any = None) -> np.ndarray:
        """Give the fitted value of each row, subject to labels.

        Parameters
        ----------
        X : one signal or many
            The signals.
        labels : label table, or one for each signal, optional
            As in :meth:`predict`.

        Returns
        -------
        ndarray
            Of the signal's shape. For many signals, an object array of those.
        """
        return self._apply(tasks.transform, X, labels)

    def _remembered(self, observed: Observed) -> Labels:
        """The labels of equal signals: those of the one with this name, if there is one."""
        by_name, name = self._labels.get(observed.fingerprint, {}), _name(observed)
        found = [by_name[name]] if name in by_name else by_name.values()
        return Labels.union([Labels(**arrays) for arrays in found])


class LabeledSegmenter(LabelsAtPrediction, PenalizedSegmenter):
    def _learn(self, samples: Iterable[Sample]) -> None:
        make_problem, memory = self._problem_maker(), LabelMemory()

        def checked(each: Sample) -> Sample:
            if len(each.labels):
                tasks.run(tasks.check_labels, make_problem, each.title, each.observed, each.labels)
            memory.add(each)
            return each

        super()._learn(remaining := map(checked, samples))
        deque(remaining, maxlen=0)
        self._labels = memory.stored()

    def _constraints(self, samples: list[Sample]) -> list[Labels]:
        if not getattr(self, "_labels", None):
            return super()._constraints(samples)
        return [self._remembered(sample.observed) for sample in samples]


def _name(observed: Observed) -> Hashable:
    signal = observed.signal
    return signal.name if signal.sample is None else (signal.sample, signal.name)
