"""What all segmenters share: predicting and scoring, for one signal or many."""

import warnings
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._data.labels import CORRECT, NO_LABELS, Labels
from .._data.samples import Sample, distinct_samples, object_array
from .._problems import tasks
from ..metrics import label_accuracy_score
from ..metrics._label_errors import count_in_labels


class BaseSegmenter(TransformerMixin, BaseEstimator):
    """A subclass fits, reads its input, and runs a task on each signal's problem."""

    _finds_peaks: ClassVar[bool] = False

    def _read(self, X: Any, y: Any = None) -> tuple[list[Sample], bool]:
        """Check and convert the input. Also tells whether X is many."""
        raise NotImplementedError

    def _task(self, output: tasks.Output) -> Callable[..., Any]:
        """What gives that output from a problem and its penalty."""
        raise NotImplementedError

    def _map(
        self, task: Callable[..., Any], samples: list[Sample], jobs: list[Any], activity: str
    ) -> list[Any]:
        """task(problem, *rest) for each sample and its job, which is (constraints, *rest)."""
        raise NotImplementedError

    def _penalties(self, samples: list[Sample]) -> list[Any]:
        """For each signal a number, or the name of a rule that its problem applies."""
        return [None] * len(samples)

    def _constraints(self, samples: list[Sample]) -> list[Labels]:
        """The labels that each signal's model must satisfy."""
        return [NO_LABELS] * len(samples)

    def predict(self, X: Any) -> np.ndarray:
        """Find the changepoints, or the peaks.

        Parameters
        ----------
        X : one signal or many
            The signals.

        Returns
        -------
        ndarray
            The positions of the changepoints, or the ``(n_peaks, 2)`` starts and ends of the
            peaks. For many signals, an object array of those.
        """
        return self._apply(tasks.predict, X)

    def segment(self, X: Any) -> Any:
        """Find the segments, with their means and loss.

        Parameters
        ----------
        X : one signal or many
            The signals.

        Returns
        -------
        Segmentation
            For many signals, an object array of them.
        """
        return self._apply(tasks.segment, X)

    def transform(self, X: Any) -> np.ndarray:
        """Give the fitted value of each row.

        Parameters
        ----------
        X : one signal or many
            The signals.

        Returns
        -------
        ndarray
            Of the signal's shape. For many signals, an object array of those.
        """
        return self._apply(tasks.transform, X)

    def score(self, X: Any, y: Any, sample_weight: ArrayLike | None = None) -> float:
        """Give the share of all labels that are correct. The solver never sees `y`.

        Parameters
        ----------
        X : one signal or many
            The signals.
        y : label table, or one for each signal
            The labels to judge by.
        sample_weight : array-like of shape (n_signals,), optional
            How much each label of each signal counts.

        Returns
        -------
        float
            The label accuracy.
        """
        samples = self._read_fitted(X, y)[0]
        if sample_weight is None:
            samples = distinct_samples(samples)[0]
        elif np.shape(sample_weight) != (len(samples),):
            raise ValueError(
                f"sample_weight must have one number for each of {len(samples)} signals."
            )
        labels, predictions = [s.labels for s in samples], self._solve(tasks.predict, samples)
        if sample_weight is None:
            return label_accuracy_score(labels, object_array(predictions))
        statuses = [
            each.judge(count_in_labels(each, p))
            for each, p in zip(labels, predictions, strict=True)
        ]
        weights = np.repeat(np.asarray(sample_weight), list(map(len, labels)))
        return float(np.average(np.concatenate(statuses) == CORRECT, weights=weights))

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> np.ndarray:
        """Name the columns that ``transform`` gives, which are those of the signal.

        Parameters
        ----------
        input_features : array-like of str, optional
            The names of the signal's columns, if it had none in ``fit``.

        Returns
        -------
        ndarray of str
            The names.
        """
        return OneToOneFeatureMixin.get_feature_names_out(self, input_features)

    def _read_fitted(self, X: Any, y: Any = None) -> tuple[list[Sample], bool]:
        check_is_fitted(self)
        samples, many = self._read(X, y)
        self._check_columns(samples, self.n_features_in_)
        return samples, many

    def _check_columns(self, samples: list[Sample], n_columns: int) -> None:
        for sample in samples:
            if sample.observed.n_columns != n_columns:
                raise ValueError(
                    f"{sample.title}: X has {sample.observed.n_columns} features, but "
                    f"{type(self).__name__} is expecting {n_columns} features as input."
                )

    def _warn_of_reordered_columns(self, samples: list[Sample]) -> None:
        fitted = list(getattr(self, "feature_names_in_", ()))
        for sample in samples if fitted else ():
            given = list(sample.observed.signal._columns or ())
            if given != fitted and set(given) == set(fitted):
                warnings.warn(
                    f"{sample.title} has the columns {given}, but they are taken in the order of "
                    f"fit, as {fitted}. Reorder them.",
                    stacklevel=4,
                )

    def _note_columns(self, samples: list[Sample]) -> None:
        self.n_features_in_ = samples[0].observed.n_columns
        self.__dict__.pop("feature_names_in_", None)
        names, *others = {sample.observed.signal._columns for sample in samples}
        if names and not others and all(isinstance(name, str) for name in names):
            self.feature_names_in_ = np.array(names, dtype=object)

    def _apply(self, task: Callable[..., Any], X: Any, labels: Any = None) -> Any:
        samples, many = self._read_fitted(X, labels)
        if task is tasks.transform or getattr(self, "loss", None) == "regression":
            self._warn_of_reordered_columns(samples)
        return pack(self._solve(task, samples, own_labels=labels is not None), many)

    def _solve(
        self, task: Callable[..., Any], samples: list[Sample], own_labels: bool = False
    ) -> list[Any]:
        """Run a task at each signal's penalty, once for each distinct signal."""
        distinct, which = distinct_samples(samples)
        constraints = [s.labels for s in distinct] if own_labels else self._constraints(distinct)
        jobs = list(zip(constraints, self._penalties(distinct), strict=True))
        results = self._map(self._task(task), distinct, jobs, "segmenting")
        return [results[i] for i in which]

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "n_features_in_")


def pack(results: list[Any], many: bool) -> Any:
    return object_array(results) if many else results[0]
