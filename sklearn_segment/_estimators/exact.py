"""The segmenters that solve one problem for each signal."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import Tags, check_scalar

from .._data.contigs import with_excerpts
from .._data.error_curve import check_grid
from .._data.samples import Sample, distinct_samples, read_samples
from .._data.signal import Signal
from .._problems import tasks
from .._problems.problem import LossChoice
from .._solvers.registry import LOSSES
from .base import BaseSegmenter, pack
from .parallel import map_signals
from .parameters import check_choice

_OWN_PARAMETERS = ("dispersion", "outlier_threshold")  # options that are also given by name


class ExactSegmenter(BaseSegmenter):
    """A subclass sets its parameters and writes `_problem_maker`."""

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
        return pack(self._solve(tasks.predict, samples), many)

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
        return pack(self._map(task, samples, jobs, "paths"), many)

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
        return pack(self._map(task, samples, jobs, "error curves"), many)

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
        return LossChoice(self.loss, options, self._default())

    def _default(self) -> Any:
        """What "auto" means to this segmenter, if not what it means today."""
        return None

    def _read(self, X: Any, y: Any = None) -> tuple[list[Sample], bool]:
        check_choice("nan_policy", self.nan_policy, ("raise", "omit"))
        return read_samples(X, y, self.nan_policy, self._finds_peaks)

    def _fit(self, samples: list[Sample]) -> None:
        self._problem_maker()
        self._check_columns(samples, samples[0].observed.n_columns)
        tasks.check_signals(samples, self._loss_choice())
        self._learn(with_excerpts(distinct_samples(samples)[0]))
        self._note_columns(samples)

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

    def _task(self, output: tasks.Output) -> Callable[..., Any]:
        return output

    def _map(
        self, task: Callable[..., Any], samples: list[Sample], jobs: list[Any], activity: str
    ) -> list[Any]:
        return map_signals(
            partial(tasks.run, task, self._problem_maker()),
            [(s.title, s.observed, *job) for s, job in zip(samples, jobs, strict=True)],
            [len(sample.observed) for sample in samples],
            self.n_jobs,
            activity if self.verbose else None,
        )

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.nan_policy == "omit"
        tags.input_tags.positive_only = any(
            name == self.loss and loss.nonnegative for name, loss in LOSSES.items()
        )
        return tags
