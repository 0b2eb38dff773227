"""Learning which changes or peaks are real."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from copy import copy
from functools import partial
from itertools import product
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils import Tags, check_scalar

from .._data.error_curve import ErrorCurve, check_grid
from .._data.label_forms import is_one_state_per_row, parse_labels
from .._data.labels import NO_LABELS, Labels
from .._data.public import exported_from
from .._data.samples import Sample, distinct_samples, split_labels, split_signals
from .._data.signal import Signal
from .._problems.candidates import tasks
from .._problems.candidates.base import Recipe
from .._problems.curves import label_counts
from .._problems.tasks import Output
from .base import pack
from .beliefs import believe, learn_belief
from .continuous_piecewise_linear import ContinuousPiecewiseLinear
from .labeled import LabeledSegmenter, LabelMemory, LabelsAtPrediction
from .optimal_partitioning import OptimalPartitioning
from .penalized import PenalizedSegmenter
from .suggestions import as_table, most_telling
from .up_down_peak_segmenter import UpDownPeakSegmenter

_MOST_GENEROSITY = 4
_TOLERABLE = 0.05  # the share of the labels that ask for a change which may lack a candidate


@exported_from("sklearn_segment")
class SupervisedSegmenter(LabelsAtPrediction):
    """Keep those of a segmenter's changes or peaks that a classifier, taught by labels, believes.

    One penalty cannot keep a small, clean step and drop a tall wave beside it. This takes generous
    candidates from the exact solver, describes each by its surroundings, and learns which are
    real. Inner cross-validation decides how far to trust that over the learned penalty. Each
    :class:`Segmentation` has ``probabilities``.

    Parameters
    ----------
    segmenter : segmenter, optional
        One that takes a penalty; ``"auto"`` is taken for ``"learn"``. Over a labeled one, results
        obey the labels. By default :class:`OptimalPartitioning`, or :class:`UpDownPeakSegmenter`
        if the labels are about peaks.
    classifier : classifier, optional
        Any of scikit-learn's. By default extremely randomized trees, kept as plain arrays.
    threshold : float, default=0.5
        The least probability of what is kept. It can be changed without fitting again.
    n_jobs : int, optional
        How many signals to work on at once; by default the segmenter's.

    Attributes
    ----------
    segmenter_ : segmenter
        The fitted segmenter, with its penalty.
    classifier_weight_ : float
        How far the classifier is trusted over that penalty: 0, 0.5 or 1.
    n_features_in_ : int
        The number of columns in a signal.

    Examples
    --------
    >>> from sklearn_segment.datasets import make_changepoints
    >>> X, y = make_changepoints(n_changes=2, random_state=0)
    >>> result = SupervisedSegmenter().fit(X[1:], y[1:]).segment(X[0])
    >>> len(result.changepoints), bool(result.probabilities.min() > 0.9)
    (2, True)
    """

    def __init__(
        self,
        segmenter: Any = None,
        classifier: Any = None,
        threshold: float = 0.5,
        *,
        n_jobs: int | None = None,
    ) -> None:
        self.segmenter = segmenter
        self.classifier = classifier
        self.threshold = threshold
        self.n_jobs = n_jobs

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        inner = state.get("segmenter_")
        if inner is not None and getattr(inner, "_widest_label", None) is not None:
            inner._filters_drifts = True  # of format 2, whose classifier never saw calls

    def set_params(self, **params: Any) -> Self:
        """Set parameters. Those of a segmenter or classifier that is None go to the default one.

        That is the segmenter of changes. To set those of a peak segmenter, give it as `segmenter`.

        Parameters
        ----------
        **params : dict
            The parameters.

        Returns
        -------
        self
            The estimator.
        """
        from sklearn.ensemble import ExtraTreesClassifier  # which every command would wait for

        trees = ExtraTreesClassifier(30, min_samples_leaf=3, max_features=0.5, random_state=0)
        for name, default in [("segmenter", OptimalPartitioning()), ("classifier", trees)]:
            is_nested = any(key.startswith(f"{name}__") for key in params)
            if is_nested and params.get(name, getattr(self, name)) is None:
                params[name] = default
        return super().set_params(**params)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the penalty, and which candidates are real.

        Parameters
        ----------
        X : one signal or many
            The signals.
        y : label table, or one for each signal
            The labels.

        Returns
        -------
        self
            The fitted segmenter.
        """
        items, many = split_signals(X)
        inner = self._unfitted(split_labels(y, len(items), many))
        self._learn_from(inner, inner._read(X, y)[0])
        return self

    def fit_predict(self, X: Any, y: Any = None) -> np.ndarray:
        """Fit, then predict on the same signals.

        Parameters
        ----------
        X : one signal or many
            The signals.
        y : label table, or one for each signal
            The labels.

        Returns
        -------
        ndarray
            As from :meth:`predict`.
        """
        return self.fit(X, y).predict(X)

    def predict_penalty(self, X: Any) -> Any:
        """Give the odds of the threshold, which stand for a penalty in :meth:`error_curves`.

        Parameters
        ----------
        X : one signal or many
            The signals.

        Returns
        -------
        float
            For many signals, an array of them.
        """
        samples, many = self._read_fitted(X)
        odds = self._chooser().threshold / (1 - self.threshold) if self.threshold < 1 else np.inf
        return np.full(len(samples), odds) if many else odds

    def error_curves(self, X: Any, y: Any, penalties: ArrayLike | None = None) -> Any:
        """Find each signal's label errors as a step function of the log odds of the threshold.

        Changes are counted before their positions are refitted.

        Parameters
        ----------
        X : one signal or many
            The signals.
        y : label table, or one for each signal
            The labels to judge by. The model never sees them.
        penalties : array-like, optional
            A grid of odds. By default the steps are located exactly.

        Returns
        -------
        ErrorCurve
            For many signals, an object array of them.
        """
        samples, many = self._read_fitted(X, y)
        curves = self._with_labels(
            self._chooser().error_curve, samples, [s.labels for s in samples]
        )
        if penalties is not None:
            grid = check_grid(penalties)
            for i, (curve, sample) in enumerate(zip(curves, samples, strict=True)):
                at = curve.breaks.searchsorted(np.log(grid), "right")
                counts = label_counts(sample.labels)
                curves[i] = ErrorCurve.from_grid(grid, curve.fp[at], curve.fn[at], **counts)
        return pack(curves, many)

    def suggest_labels(self, X: Any, y: Any = None, *, n_labels: int = 10) -> pd.DataFrame:
        """Find the regions where a label would teach most: doubtful candidates of many kinds.

        Parameters
        ----------
        X : one signal or many
            The signals.
        y : label table, or one for each signal, optional
            Labels to keep clear of. By default those that a signal had in ``fit``.
        n_labels : int, default=10
            The most regions to give.

        Returns
        -------
        DataFrame
            The most doubtful first, with ``signal`` (its name, or else its number), ``start``,
            ``end`` and the candidate's ``probability``. Signals that have a sample add ``sample``.
        """
        check_scalar(n_labels, "n_labels", Integral, min_val=1)
        samples = self._read_fitted(X, y)[0]
        distinct, which = distinct_samples(samples)
        labels = [s.labels if y is not None else self._remembered(s.observed) for s in distinct]
        found = self._with_labels(self._chooser().doubts, distinct, labels)
        signals = [sample.observed.signal for sample in samples]
        numbers = np.unique(which, return_index=True)[1].tolist()
        return as_table(signals, most_telling(dict(zip(numbers, found, strict=True)), n_labels))

    @property
    def _finds_peaks(self) -> bool:  # type: ignore[override]
        return getattr(getattr(self, "segmenter_", self.segmenter), "_finds_peaks", False)

    def _unfitted(self, tables: Iterable[Any]) -> PenalizedSegmenter:
        segmenter = self.segmenter
        if segmenter is None:
            segmenter = UpDownPeakSegmenter() if _about_peaks(tables) else OptimalPartitioning()
        sized = (getattr(segmenter, name, None) for name in ("n_segments", "n_peaks"))
        if not isinstance(segmenter, PenalizedSegmenter) or any(n is not None for n in sized):
            raise ValueError(f"segmenter must be one that chooses by a penalty; got {segmenter!r}.")
        if isinstance(segmenter, ContinuousPiecewiseLinear):
            raise ValueError('Knots cannot be judged one by one; use loss="linear".')
        if not (self.classifier is None or hasattr(self.classifier, "fit")):
            raise TypeError(f"classifier must be a classifier or None; got {self.classifier!r}.")
        self._check_threshold()
        inner = clone(segmenter)
        inner.penalty = "learn" if inner.penalty == "auto" else inner.penalty
        inner.n_jobs = inner.n_jobs if self.n_jobs is None else self.n_jobs
        return inner

    def _fit_each(self, labeled: Iterable[tuple[Signal, Any]]) -> Self:
        return self.fit(*map(list, zip(*labeled, strict=True)))

    def _learn_from(self, inner: PenalizedSegmenter, samples: list[Sample]) -> None:
        if not any(len(sample.labels) for sample in samples):
            raise ValueError(
                "SupervisedSegmenter requires y to be passed, but the target y is None or holds "
                f"no label (n_samples={sum(len(sample.observed) for sample in samples)})."
            )
        inner._fit(samples)
        distinct, twin = distinct_samples(samples)[0], inner._twin()
        pairs = zip(distinct, inner._penalties(distinct), strict=True)
        labeled, penalties = map(
            list, zip(*((s, p) for s, p in pairs if len(s.labels)), strict=True)
        )
        recipe = Recipe() if inner._finds_peaks else _recipe_for_changes(twin, labeled)
        recipe = recipe._replace(context=max(len(sample.observed) for sample in labeled))
        jobs = [(NO_LABELS, s.labels, p) for s, p in zip(labeled, penalties, strict=True)]
        lessons = twin._map(partial(tasks.lesson, recipe=recipe), labeled, jobs, "candidates")
        flattery = max(getattr(getattr(inner, "penalty_estimator_", None), "_flattery", 0), 0)
        belief = learn_belief(
            lessons, [s.labels for s in labeled], self.classifier, flattery, inner.n_jobs
        )
        self.segmenter_, self.classifier_weight_ = inner, belief["weight"]
        recipe = recipe._replace(follows_penalty=belief["weight"] == 0)
        self._recipe, self._belief = recipe._asdict(), belief
        self._labels = LabelMemory(distinct).stored()
        self._note_columns(samples)

    def _check_threshold(self) -> float:
        return check_scalar(self.threshold, "threshold", Real, min_val=0, max_val=1)

    def _chooser(self) -> tasks.Chooser:
        belief = partial(believe, self._belief)
        return tasks.Chooser(Recipe(**self._recipe), belief, self._check_threshold())

    def _read(self, X: Any, y: Any = None) -> tuple[list[Sample], bool]:
        return self.segmenter_._read(X, y)

    def _penalties(self, samples: list[Sample]) -> list[Any]:
        if self.classifier_weight_ == 1 and not self._finds_peaks:  # which saves most of the time
            return [None] * len(samples)
        return self.segmenter_._penalties(samples)

    def _constraints(self, samples: list[Sample]) -> list[Labels]:
        return self.segmenter_._constraints(samples)

    def _apply(self, output: Any, X: Any, labels: Any = None) -> Any:
        if labels is not None and not isinstance(
            getattr(self, "segmenter_", None), LabeledSegmenter
        ):
            raise ValueError("Only over a labeled segmenter can results obey `labels`.")
        return super()._apply(output, X, labels)

    def _task(self, output: Output) -> Callable[..., Any]:
        return partial(tasks.report, self._chooser(), output)

    def _map(
        self, task: Callable[..., Any], samples: list[Sample], jobs: list[Any], activity: str
    ) -> list[Any]:
        inner = copy(self.segmenter_)
        inner.n_jobs = inner.n_jobs if self.n_jobs is None else self.n_jobs
        return inner._map(task, samples, jobs, activity)

    def _with_labels(
        self, task: Callable[..., Any], samples: list[Sample], labels: list[Labels]
    ) -> list[Any]:
        jobs = zip(self._constraints(samples), self._penalties(samples), labels, strict=True)
        return self._map(task, samples, list(jobs), "candidates")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if isinstance(self.segmenter, PenalizedSegmenter):
            tags.input_tags = self.segmenter.__sklearn_tags__().input_tags
        tags.target_tags.required = True
        return tags


def _about_peaks(tables: Iterable[Any]) -> bool:
    """A table that cannot be read is left to the segmenter, whose error names its signal."""
    for table in tables:
        with suppress(ValueError, TypeError):
            if not is_one_state_per_row(table) and len(labels := parse_labels(table)):
                return labels.about_peaks
    return False


def _recipe_for_changes(segmenter: PenalizedSegmenter, labeled: list[Sample]) -> Recipe:
    """The first that gives nearly every labeled change a candidate, or else the best."""
    asking = [sample for sample in labeled if sample.labels.fewest.any()]
    tolerable = _TOLERABLE * sum(np.count_nonzero(sample.labels.fewest) for sample in asking)
    jobs, lacking = [(NO_LABELS, sample.labels) for sample in asking], {}
    for generosity, clips_spikes in product(range(_MOST_GENEROSITY + 1), (True, False)):
        task = partial(tasks.n_lacking, recipe=(recipe := Recipe(generosity, clips_spikes)))
        lacking[recipe] = sum(segmenter._map(task, asking, jobs, "candidates")) if asking else 0
        if lacking[recipe] <= tolerable:
            break
    return min(lacking, key=lacking.__getitem__)
