"""The segmenters that take a penalty, and may learn it."""

from collections.abc import Iterable
from copy import copy
from functools import partial
from itertools import islice
from numbers import Real
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import Pipeline
from sklearn.utils import get_tags

from .._data.contigs import whole_of, with_excerpts
from .._data.error_curve import total_curve
from .._data.labels import NO_LABELS
from .._data.samples import Sample, object_array
from .._problems import tasks
from .._problems.changes.automatic.choice import Default
from .._problems.changes.automatic.classifier import Classifier, shipped_classifier
from .._problems.problem import ChosenPenalty
from ..penalty import ErrorCurveRegressor, SignalFeatures
from ..penalty._feature_sets import AUTO_FEATURE, FEATURE_SETS, FORMAT, FeatureSet, Row, feature_set
from .columns import warn_of_drowned_columns
from .exact import ExactSegmenter
from .parameters import check_choice

# penalty="learn" smooths its curves over more than this, so it need not place their steps exactly.
_RESOLUTION = 0.15
# Fewer signals cannot show how the penalty grows with the noise, so it is learned as a multiple of
# the automatic one. With more, that start does more harm than good.
_FEW_SIGNALS = 20
_MOST_SPREAD = 30  # between the deviations of signals that are taken to be in the same units


class Example(NamedTuple):
    """What one penalty is learned from: the features of the whole, and the errors of its parts."""

    whole: Sample
    parts: list[Sample]


class PenalizedSegmenter(ExactSegmenter):
    _named_penalties: ClassVar[tuple[str, ...]] = ("auto", "schwarz", "bic", "learn")
    _format = 1  # of a model that was stored without it, which gives each contig its own penalty
    # A model that was learned with loss="auto" keeps the classifier that chose its losses.
    _classifier: Classifier | None = None
    # This is set only on the copy of a segmenter that computes a learned model's features.
    _computes: FeatureSet | None = None

    penalty: Any
    features: Any

    def predict_penalty(self, X: Any) -> Any:
        """Give the penalty that would be used for each signal. The contigs of a sample share one.

        Parameters
        ----------
        X : one signal or many
            The signals.

        Returns
        -------
        float
            For many signals, an array of them.
        """
        penalties = self._apply(tasks.penalty_of, X)
        return penalties.astype(float) if isinstance(penalties, np.ndarray) else float(penalties)

    def _default(self) -> Any:
        if self._computes is not None:
            format, classifier = self._computes.format, self._computes.classifier
        elif hasattr(self, "penalty_estimator_") and self._learns():
            format, classifier = self._format, self._classifier
        else:
            return None
        if format < 3 and not self._finds_peaks:
            from .._compat.rules import Rules  # which only stored models should load

            return Rules()
        return Default(classifier)

    def _learns(self) -> bool:
        """Check `penalty`, and tell whether it is one to learn."""
        penalty = self.penalty
        if hasattr(penalty, "fit") and hasattr(penalty, "predict"):
            return True
        if isinstance(penalty, str) and penalty in self._named_penalties:
            return penalty == "learn"
        if isinstance(penalty, Real) and not isinstance(penalty, bool) and float(penalty) >= 0:
            return False
        named = ", ".join(f'"{name}"' for name in self._named_penalties)
        raise ValueError(
            f"penalty must be a number that is not negative, {named} or a regressor; "
            f"got {penalty!r}."
        )

    def _fit(self, samples: list[Sample]) -> None:
        super()._fit(samples)
        if self.penalty == "auto" and self.n_features_in_ > 1 and self.loss in ("square", "auto"):
            warn_of_drowned_columns(samples)

    def _learn(self, samples: Iterable[Sample]) -> None:
        for stale in ("penalty_estimator_", "features_", "_classifier"):
            self.__dict__.pop(stale, None)
        if isinstance(self.features, str) or not hasattr(self.features, "transform"):
            check_choice("features", self.features, FEATURE_SETS, ", or a transformer")
        if not self._learns():
            return
        own_recipe = isinstance(self.penalty, str)
        regressor = ErrorCurveRegressor(n_jobs=self.n_jobs) if own_recipe else clone(self.penalty)
        examples = self._examples(samples)
        labeled = [example for example in examples if example.parts]
        if not labeled and _needs_labels(regressor):
            raise ValueError(
                f"penalty={self.penalty!r} is learned from labels, but y holds none. "
                'Give labels, a number, or penalty="auto".'
            )
        features = self._feature_transformer(self._feature_set(labeled))
        if not labeled:
            table, curves = features.fit_transform(_signals(e.whole for e in examples), None), None
        elif own_recipe:
            features, table, curves = self._own_lessons(labeled, features, regressor)
        else:
            table, curves = self._lessons(labeled, features, 0)
        try:
            regressor.fit(table, curves)
        except TypeError as error:
            if "ErrorCurve" not in str(error):
                raise
            raise TypeError(
                f"{regressor!r} cannot learn from error curves. Use a regressor of "
                "sklearn_segment.penalty; ErrorCurveRegressor can wrap this one."
            ) from error
        self.penalty_estimator_, self.features_, self._format = regressor, features, FORMAT
        if self.loss == "auto":
            self._classifier = shipped_classifier()

    def _own_lessons(
        self, labeled: list[Example], features: Any, regressor: ErrorCurveRegressor
    ) -> tuple[Any, Any, np.ndarray]:
        """The fitted features, their table and the curves. It also sets the regressor's offset."""
        table, curves = self._lessons(labeled, features, _RESOLUTION)
        name = features.features if isinstance(features, SignalFeatures) else None
        telling = [e for e, curve in zip(labeled, curves, strict=True) if len(curve.breaks)]
        if name == self.features == "auto" and (name := self._feature_set(telling)) != "auto":
            features = self._feature_transformer(name)
            table, curves = self._lessons(labeled, features, _RESOLUTION)
        is_relative = len(telling) < _FEW_SIGNALS or name in ("relative", "local")
        if is_relative and AUTO_FEATURE in getattr(table, "columns", ()):
            regressor.set_params(offset=AUTO_FEATURE)
        if (
            name == "relative"
        ):  # a column of zeros is no predictor, but is still added at prediction
            pairs = zip(curves, table[AUTO_FEATURE], strict=True)
            curves = object_array([curve._shifted(-offset) for curve, offset in pairs])
            table = table.assign(**{AUTO_FEATURE: 0.0})
        return features, table, curves

    def _examples(self, samples: Iterable[Sample]) -> list[Example]:
        """One for each penalty: for a sample with its contigs, or for a signal on its own."""
        known: dict[int, Sample] = {}
        examples: dict[int, Example] = {}
        for sample in samples:
            whole = sample if self.loss == "auto" else whole_of(sample, known)
            example = examples.setdefault(id(whole), Example(whole, []))
            if len(sample.labels):
                example.parts.extend(self._labeled_parts(sample))
        return list(examples.values())

    def _labeled_parts(self, sample: Sample) -> list[Sample]:
        """What must be solved to know the errors on a signal's labels."""
        return [sample]

    def _lessons(
        self, examples: list[Example], features: Any, resolution: float
    ) -> tuple[Any, np.ndarray]:
        """Fit the transformer, and give the examples' features and error curves."""
        named = isinstance(self.features, str)
        chosen = feature_set(features.features, self._finds_peaks) if named else None
        # Where the whole is solved for its curve, those solves serve its path features too.
        parts = [part for example in examples for part in example.parts]
        wholes = {id(example.whole) for example in examples}
        jobs = [(NO_LABELS, p.labels, chosen if id(p) in wholes else None) for p in parts]
        twin, task = self._twin(), partial(tasks.lesson, resolution=resolution)
        lessons = iter(twin._map(task, parts, jobs, "error curves"))
        found = [list(islice(lessons, len(example.parts))) for example in examples]
        curves = object_array([total_curve([curve for curve, _ in each]) for each in found])
        if chosen is None:
            return features.fit_transform(_signals(e.whole for e in examples), curves), curves
        rows = [each[0][1] for each in found]
        lacking = [e.whole for e, row in zip(examples, rows, strict=True) if row is None]
        computed = iter(twin._feature_rows(lacking, chosen) if lacking else [])
        table = features._fit_rows([next(computed) if row is None else row for row in rows])
        return pd.DataFrame(table, columns=features.get_feature_names_out()), curves

    def _twin(self) -> "PenalizedSegmenter":
        """The segmenter whose errors, without constraints, a penalty is learned from."""
        return self

    def _feature_set(self, labeled: list[Example]) -> Any:
        """What `features` stands for."""
        if (self.penalty, self.features) != ("learn", "auto"):
            return self.features
        is_few = len(labeled) < _FEW_SIGNALS
        return "relative" if is_few or self.loss == "auto" or _differ_in_units(labeled) else "auto"

    def _feature_transformer(self, chosen: Any) -> Any:
        features = SignalFeatures(chosen) if isinstance(chosen, str) else clone(chosen)
        for part in (features, *features.get_params().values()):
            if isinstance(part, SignalFeatures) and part.segmenter is None:
                part.segmenter = clone(self._twin()).set_params(penalty="auto", features="auto")
        is_ours = isinstance(features, SignalFeatures)
        return features.set_output(transform="pandas") if is_ours else features

    def _penalties(self, samples: list[Sample]) -> list[Any]:
        if not (self._learns() or self.penalty == "auto"):
            return [self.penalty] * len(samples)
        if self._learns() and not hasattr(self, "penalty_estimator_"):
            raise NotFittedError(f"penalty={self.penalty!r} was set after fit; fit again.")
        if self.loss == "auto" or (self._learns() and self._format == 1):  # each contig its own
            return self._predicted(samples) if self._learns() else ["auto"] * len(samples)
        known: dict[int, Sample] = {}
        wholes = [whole_of(sample, known) for sample in with_excerpts(samples)]
        if self._learns():
            distinct = list({id(whole): whole for whole in wholes}.values())
            penalties = self._predicted(distinct)
        else:  # a signal on its own is left to the task that solves it
            distinct = list(known.values())
            jobs = [(NO_LABELS, "auto")] * len(distinct)
            penalties = self._map(tasks.penalty_of, distinct, jobs, "penalties") if jobs else []
        by_whole = dict(zip(map(id, distinct), penalties, strict=True))
        return [by_whole.get(id(whole), "auto") for whole in wholes]

    def _predicted(self, samples: list[Sample]) -> list[float]:
        table = self.features_.transform(_signals(samples))
        logs = np.asarray(self.penalty_estimator_.predict(table), dtype=np.float64)
        if logs.shape != (len(samples),) or np.isnan(logs).any():
            raise ValueError(f"The regressor must predict one log penalty per signal; got {logs}.")
        with np.errstate(over="ignore"):
            return list(map(ChosenPenalty, np.exp(logs)))

    def _feature_rows(self, samples: list[Sample], chosen: FeatureSet) -> list[Row]:
        """For SignalFeatures, whose set needs this segmenter's path."""
        task = partial(tasks.features, chosen=chosen)
        computer = copy(self)
        computer._computes = chosen
        return computer._map(task, samples, [(NO_LABELS,)] * len(samples), "features")

    def _classifier_for(self, chosen: FeatureSet) -> Classifier | None:
        """The classifier that those features rely on, for SignalFeatures to keep."""
        relies = not self._finds_peaks and (chosen.relative or self.loss == "auto")
        return shipped_classifier() if relies else None


def _differ_in_units(examples: list[Example]) -> bool:
    spreads = [example.whole.observed.values.std(axis=0).max() for example in examples]
    low, high = np.quantile(spreads, [0.1, 0.9])
    return bool(high > _MOST_SPREAD * low)


def _signals(samples: Iterable[Sample]) -> np.ndarray:
    return object_array([sample.observed.signal for sample in samples])


def _needs_labels(regressor: Any) -> bool:
    last = regressor[-1] if isinstance(regressor, Pipeline) else regressor
    return not isinstance(last, BaseEstimator) or get_tags(last).target_tags.required
