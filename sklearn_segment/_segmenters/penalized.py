"""The segmenters that take a penalty, and may learn it."""

from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import Pipeline
from sklearn.utils import get_tags

from .._data.labels import Labels
from .._data.samples import Sample, object_array
from ..penalty import ErrorCurveRegressor, SignalFeatures
from ..penalty._feature_sets import AUTO_FEATURE, FEATURE_SETS, FeatureSet, Row, feature_set
from . import tasks
from .base import BaseSegmenter
from .parameters import check_choice

# penalty="learn" smooths its curves over more than this, so it need not place their steps exactly.
_RESOLUTION = 0.15
# Fewer signals cannot show how the penalty grows with the noise, so it is learned as a multiple of
# the automatic one. With more, that start does more harm than good.
_FEW_SIGNALS = 20


class PenalizedSegmenter(BaseSegmenter):
    penalty: Any
    features: Any

    def predict_penalty(self, X: Any) -> Any:
        """Give the penalty that would be used for each signal.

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
        return penalties.astype(float) if isinstance(penalties, np.ndarray) else penalties

    def _learns(self) -> bool:
        """Check `penalty`, and tell whether it is one to learn."""
        penalty = self.penalty
        if hasattr(penalty, "fit") and hasattr(penalty, "predict"):
            return True
        if isinstance(penalty, str) and penalty in ("auto", "bic", "learn"):
            return penalty == "learn"
        if isinstance(penalty, Real) and not isinstance(penalty, bool) and float(penalty) >= 0:
            return False
        raise ValueError(
            'penalty must be a number that is not negative, "auto", "bic", "learn" or a '
            f"regressor; got {penalty!r}."
        )

    def _learn(self, samples: list[Sample]) -> None:
        for stale in ("penalty_estimator_", "features_"):
            self.__dict__.pop(stale, None)
        if isinstance(self.features, str) or not hasattr(self.features, "transform"):
            check_choice("features", self.features, FEATURE_SETS, ", or a transformer")
        if not self._learns():
            return
        own_recipe = isinstance(self.penalty, str)
        labeled = [sample for sample in samples if len(sample.labels)]
        regressor = ErrorCurveRegressor(n_jobs=self.n_jobs) if own_recipe else clone(self.penalty)
        if not labeled and _needs_labels(regressor):
            raise ValueError(
                f"penalty={self.penalty!r} is learned from labels, but y holds none. "
                'Give labels, a number, or penalty="auto".'
            )
        features = self._feature_transformer()
        if labeled:
            table, curves = self._lessons(labeled, features, _RESOLUTION if own_recipe else 0)
        else:
            table, curves = features.fit_transform(_signals(samples), None), None
        if (
            own_recipe
            and len(labeled) < _FEW_SIGNALS
            and AUTO_FEATURE in getattr(table, "columns", ())
        ):
            regressor.set_params(offset=AUTO_FEATURE)
        try:
            regressor.fit(table, curves)
        except TypeError as error:
            if "ErrorCurve" not in str(error):
                raise
            raise TypeError(
                f"{regressor!r} cannot learn from error curves. Use a regressor of "
                "sklearn_segment.penalty; ErrorCurveRegressor can wrap this one."
            ) from error
        self.penalty_estimator_, self.features_ = regressor, features

    def _lessons(
        self, labeled: list[Sample], features: Any, resolution: float
    ) -> tuple[Any, np.ndarray]:
        """Fit the transformer, and give the signals' features and error curves."""
        # A named set is computed beside the curves, whose solves serve its path features too.
        named = isinstance(self.features, str)
        chosen = feature_set(self.features, self._finds_peaks) if named else None
        task = partial(tasks.lesson, resolution=resolution, chosen=chosen)
        jobs = [(Labels.none(), sample.labels) for sample in labeled]
        found, rows = zip(*self._twin()._map(task, labeled, jobs, "error curves"), strict=True)
        curves = object_array(found)
        if not named:
            return features.fit_transform(_signals(labeled), curves), curves
        table = features._fit_rows(rows)
        return pd.DataFrame(table, columns=features.get_feature_names_out()), curves

    def _twin(self) -> "PenalizedSegmenter":
        """The segmenter whose errors, without constraints, a penalty is learned from."""
        return self

    def _feature_transformer(self) -> Any:
        named = isinstance(self.features, str)
        features = SignalFeatures(self.features) if named else clone(self.features)
        for part in (features, *features.get_params().values()):
            if isinstance(part, SignalFeatures) and part.segmenter is None:
                part.segmenter = clone(self._twin()).set_params(penalty="auto", features="auto")
        is_ours = isinstance(features, SignalFeatures)
        return features.set_output(transform="pandas") if is_ours else features

    def _penalties(self, samples: list[Sample]) -> list[Any]:
        if not self._learns():
            return [self.penalty] * len(samples)
        if not hasattr(self, "penalty_estimator_"):
            raise NotFittedError(f"penalty={self.penalty!r} was set after fit; fit again.")
        table = self.features_.transform(_signals(samples))
        logs = np.asarray(self.penalty_estimator_.predict(table), dtype=np.float64)
        if logs.shape != (len(samples),) or np.isnan(logs).any():
            raise ValueError(f"The regressor must predict one log penalty per signal; got {logs}.")
        with np.errstate(over="ignore"):
            return np.exp(logs).tolist()

    def _feature_rows(self, samples: list[Sample], chosen: FeatureSet) -> list[Row]:
        """For SignalFeatures, whose set needs this segmenter's path."""
        task = partial(tasks.features, chosen=chosen)
        return self._map(task, samples, [(Labels.none(),)] * len(samples), "features")


def _signals(samples: list[Sample]) -> np.ndarray:
    return object_array([sample.observed.signal for sample in samples])


def _needs_labels(regressor: Any) -> bool:
    last = regressor[-1] if isinstance(regressor, Pipeline) else regressor
    return not isinstance(last, BaseEstimator) or get_tags(last).target_tags.required
