"""What all segmenters share: input, penalties, threads and scoring."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags, check_scalar
from sklearn.utils.validation import check_is_fitted

from .._data.contigs import with_excerpts
from .._data.error_curve import check_grid
from .._data.labels import CORRECT, NO_LABELS, Labels
from .._data.samples import Sample, distinct_samples, object_array, read_samples
from .._data.signal import Signal
from .._problems import tasks
from .._problems.problem import LossChoice
from .._solvers.registry import LOSSES
from ..metrics import label_accuracy_score
from ..metrics._label_errors import count_in_labels
from .parallel import map_signals
from .parameters import check_choice

_OWN_PARAMETERS = ("dispersion", "outlier_threshold")  # options that are also given by name


class BaseSegmenter(TransformerMixin, BaseEstimator):
    """A subclass sets its parameters and writes `_problem_maker`."""

    _finds_peaks: ClassVar[bool] = False
    _losses: ClassVar[tuple[str, ...]] = (*LOSSES, "auto")

    loss: str
    loss_options: Mapping[str, Any] | None = None  # also for those stored without it
    nan_policy: str
    n_jobs: int | None
    verbose: int

    def _problem_maker(self) -> tasks.ProblemMaker:
        """Check the subclass's own parameters, and give a light, picklable maker of problems."""
        raise NotImplementedError

    def _learn(self, samples: Iterable[Sample]) -> None:
        """Learn what there is to learn from distinct signals, which can be read only once."""

    def _penalties(self, samples: list[Sample]) -> list[Any]:
        """For each signal a number, or the name of a rule that its problem applies."""
        return [None] * len(samples)

    def _constraints(self, samples: list[Sample]) -> list[Labels]:
        """The labels that each signal's model must satisfy."""
        return [NO_LABELS] * len(samples)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the penalty, if it is one to learn. Labeled segmenters also remember the labels.

        Parameters
        ----------
        X : one signal or many
            The signals.
        y : label table, or one for each signal, optional
            The labels.

        Returns
        -------
        self
            The fitted segmenter.
        """
        self._fit(self._read(X, y)[0])
        return self

    def fit_predict(self, X: Any, y: Any = None) -> np.ndarray:
        """Fit, then predict on the same signals.

        Parameters
        ----------
        X : one signal or many
            The signals.
        y : label table, or one for each signal, optional
            The labels.

        Returns
        -------
        ndarray
            As from :meth:`predict`.
        """
        samples, many = self._read(X, y)
        self._fit(samples)
        return _pack(self._solve(tasks.predict, samples), many)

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

    def path(self, X: Any, max_segments: int | None = None) -> Any:
        """Find the models of all penalties, each with the exact penalties that select it.

        Segmenters that work by size also list the sizes that no penalty selects. No fit is needed.

        Parameters
        ----------
        X : one signal or many
            The signals.
        max_segments : int, optional
            Leave out larger models. Without it, a penalized path goes down to penalty 0, which
            takes time and memory quadratic in the length of the signal.

        Returns
        -------
        SegmentationPath
            For many signals, an object array of them.
        """
        if max_segments is not None:
            check_scalar(max_segments, "max_segments", Integral, min_val=1)
        samples, many = self._read(X)
        jobs = [(each,) for each in self._constraints(samples)]
        task = partial(tasks.path, max_segments=max_segments)
        return _pack(self._map(task, samples, jobs, "paths"), many)

    def error_curves(self, X: Any, y: Any, penalties: ArrayLike | None = None) -> Any:
        """Find each signal's label errors as a step function of the log penalty.

        No fit is needed. The solver never sees `y`, so on a fitted labeled segmenter this gives
        the errors on held-out labels.

        Parameters
        ----------
        X : one signal or many
            The signals.
        y : label table, or one for each signal
            The labels to judge by.
        penalties : array-like, optional
            A grid of positive penalties. By default the steps are located exactly.

        Returns
        -------
        ErrorCurve
            For many signals, an object array of them.
        """
        grid = None if penalties is None else check_grid(penalties)
        samples, many = self._read(X, y)
        jobs = [
            (each, s.labels) for each, s in zip(self._constraints(samples), samples, strict=True)
        ]
        task = partial(tasks.error_curve, grid=grid)
        return _pack(self._map(task, samples, jobs, "error curves"), many)

    def _loss_choice(self) -> LossChoice:
        check_choice("loss", self.loss, self._losses)
        options = {
            name: loss.check_option(name, getattr(self, name))
            for loss in LOSSES.values()
            for name in loss.options
            if name in _OWN_PARAMETERS and hasattr(self, name)
        }
        if not isinstance(self.loss_options, Mapping | None):
            raise TypeError(f"loss_options must be a dict or None; got {self.loss_options!r}.")
        for name, value in (self.loss_options or {}).items():
            if name not in (known := LOSSES[self.loss].options if self.loss in LOSSES else {}):
                takes = f"only {', '.join(map(repr, known))}" if known else "no options"
                raise ValueError(f"loss={self.loss!r} takes {takes}; got {name!r}.")
            if options.get(name, known[name]) != known[name]:
                raise ValueError(f"{name} is given both by itself and in loss_options.")
            options[name] = LOSSES[self.loss].check_option(name, value)
        return LossChoice(self.loss, options)

    def _read(self, X: Any, y: Any = None) -> tuple[list[Sample], bool]:
        check_choice("nan_policy", self.nan_policy, ("raise", "omit"))
        return read_samples(X, y, self.nan_policy, self._finds_peaks)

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

    def _fit(self, samples: list[Sample]) -> None:
        self._problem_maker()
        self._check_columns(samples, samples[0].observed.n_columns)
        tasks.check_signals(samples, self._loss_choice())
        self._learn(with_excerpts(distinct_samples(samples)[0]))
        self.n_features_in_ = samples[0].observed.n_columns
        self.__dict__.pop("feature_names_in_", None)
        names, *others = {sample.observed.signal._columns for sample in samples}
        if names and not others and all(isinstance(name, str) for name in names):
            self.feature_names_in_ = np.array(names, dtype=object)

    def _fit_each(self, labeled: Iterable[tuple[Signal, Any]]) -> Self:
        """Fit to distinct signals that may not all fit in memory. Each knows its excerpt."""

        def samples() -> Iterable[Sample]:
            for signal, labels in labeled:
                (sample,), _ = self._read(signal, labels)
                tasks.check_signals([sample], self._loss_choice())
                self.n_features_in_ = sample.observed.n_columns
                yield sample

        self._problem_maker()
        self._learn(remaining := samples())
        deque(remaining, maxlen=0)  # they are checked even if there is nothing to learn
        return self

    def _apply(self, task: Callable[..., Any], X: Any, labels: Any = None) -> Any:
        samples, many = self._read_fitted(X, labels)
        return _pack(self._solve(task, samples, own_labels=labels is not None), many)

    def _solve(
        self, task: Callable[..., Any], samples: list[Sample], own_labels: bool = False
    ) -> list[Any]:
        """Run a task at each signal's penalty, once for each distinct signal."""
        distinct, which = distinct_samples(samples)
        constraints = [s.labels for s in distinct] if own_labels else self._constraints(distinct)
        jobs = list(zip(constraints, self._penalties(distinct), strict=True))
        results = self._map(task, distinct, jobs, "segmenting")
        return [results[i] for i in which]

    def _map(
        self, task: Callable[..., Any], samples: list[Sample], jobs: list[Any], activity: str
    ) -> list[Any]:
        """task(problem, *rest) for each sample and its job, which is (constraints, *rest)."""
        return map_signals(
            partial(tasks.run, task, self._problem_maker()),
            [(s.title, s.observed, *job) for s, job in zip(samples, jobs, strict=True)],
            [len(sample.observed) for sample in samples],
            self.n_jobs,
            activity if self.verbose else None,
        )

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "n_features_in_")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.nan_policy == "omit"
        tags.input_tags.positive_only = any(
            name == self.loss and loss.nonnegative for name, loss in LOSSES.items()
        )
        return tags


def _pack(results: list[Any], many: bool) -> Any:
    return object_array(results) if many else results[0]
