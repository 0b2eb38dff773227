"""The segmenters that remember labels and obey them."""

from typing import Any

import numpy as np

from .._data.labels import Labels
from .._data.observed import Observed
from .._data.samples import Sample
from . import tasks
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

    def _learn(self, samples: list[Sample]) -> None:
        labeled = [sample for sample in samples if len(sample.labels)]
        make_problem = self._problem_maker()
        for each in labeled:
            tasks.run(tasks.check_labels, make_problem, each.title, each.observed, each.labels)
        super()._learn(samples)
        # Plain arrays by fingerprint and name, so that a pickle holds no private class.
        self._labels: dict[str, dict[str | None, dict[str, Any]]] = {}
        for each in samples if labeled else ():
            by_name = self._labels.setdefault(each.observed.fingerprint, {})
            by_name[each.observed.signal.name] = each.labels.arrays()

    def _constraints(self, samples: list[Sample]) -> list[Labels]:
        if not getattr(self, "_labels", None):
            return super()._constraints(samples)
        return [self._remembered(sample.observed) for sample in samples]

    def _remembered(self, observed: Observed) -> Labels:
        """The labels of equal signals: those of the one with this name, if there is one."""
        by_name, name = self._labels.get(observed.fingerprint, {}), observed.signal.name
        found = [by_name[name]] if name in by_name else by_name.values()
        return Labels.pool([Labels(**arrays) for arrays in found])
