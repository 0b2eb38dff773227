"""The segmenters that remember labels and obey them."""

from collections import deque
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .._data.labels import NO_LABELS, Labels
from .._data.observed import Observed
from .._data.samples import Sample
from .._problems import tasks
from .penalized import PenalizedSegmenter


class LabeledSegmenter(PenalizedSegmenter):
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

    def _learn(self, samples: Iterable[Sample]) -> None:
        make_problem = self._problem_maker()
        # Plain arrays by fingerprint and name, so that a pickle holds no private class.
        remembered: dict[str, dict[Hashable, dict[str, Any]]] = {}
        unlabeled: list[Observed] = []

        def remember(observed: Observed, labels: Labels) -> None:
            remembered.setdefault(observed.fingerprint, {})[_name(observed)] = labels.arrays()

        def checked(each: Sample) -> Sample:
            if len(each.labels):
                tasks.run(tasks.check_labels, make_problem, each.title, each.observed, each.labels)
                remember(each.observed, each.labels)
            else:
                unlabeled.append(each.observed)
            return each

        super()._learn(remaining := map(checked, samples))
        deque(remaining, maxlen=0)
        for observed in unlabeled if remembered else ():
            remember(observed, NO_LABELS)
        self._labels = remembered

    def _constraints(self, samples: list[Sample]) -> list[Labels]:
        if not getattr(self, "_labels", None):
            return super()._constraints(samples)
        return [self._remembered(sample.observed) for sample in samples]

    def _remembered(self, observed: Observed) -> Labels:
        """The labels of equal signals: those of the one with this name, if there is one."""
        by_name, name = self._labels.get(observed.fingerprint, {}), _name(observed)
        found = [by_name[name]] if name in by_name else by_name.values()
        return Labels.union([Labels(**arrays) for arrays in found])


def _name(observed: Observed) -> Hashable:
    signal = observed.signal
    return signal.name if signal.sample is None else (signal.sample, signal.name)
