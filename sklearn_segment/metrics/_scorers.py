"""Scorers, for the `scoring` argument of scikit-learn's cross-validation and searches."""

from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline

from .._data.error_curve import curve_accuracy
from ._roc import label_roc_auc_score


def label_accuracy_scorer(estimator: Any, X: Any, y: Any) -> float:
    """The share of labels that a fitted segmenter or penalty regressor gets right.

    Parameters
    ----------
    estimator : segmenter, penalty regressor, or a pipeline that ends in one
        The fitted estimator.
    X, y : signals and labels, or features and error curves
        The test data.

    Returns
    -------
    float
        The label accuracy.
    """
    estimator, X = _last_step(estimator, X)
    if hasattr(estimator, "error_curves"):
        return estimator.score(X, y)
    return curve_accuracy(y, estimator.predict(X))


def label_roc_auc_scorer(estimator: Any, X: Any, y: Any) -> float:
    """The :func:`label_roc_auc_score` of a fitted segmenter or penalty regressor.

    Parameters
    ----------
    estimator : segmenter, penalty regressor, or a pipeline that ends in one
        The fitted estimator.
    X, y : signals and labels, or features and error curves
        The test data.

    Returns
    -------
    float
        The area under the ROC curve.
    """
    estimator, X = _last_step(estimator, X)
    if not hasattr(estimator, "error_curves"):
        return label_roc_auc_score(y, estimator.predict(X))
    if not hasattr(estimator, "predict_penalty"):
        raise ValueError(f"{type(estimator).__name__} has no penalty, and so no ROC curve.")
    return label_roc_auc_score(estimator.error_curves(X, y), predict_log_penalties(estimator, X))


def predict_log_penalties(estimator: Any, X: Any) -> np.ndarray:
    """One for each signal, and finite."""
    return np.log(np.atleast_1d(estimator.predict_penalty(X)).clip(1e-300, 1e300))


def _last_step(estimator: Any, X: Any) -> tuple[Any, Any]:
    estimator = getattr(estimator, "best_estimator_", estimator)
    if not isinstance(estimator, Pipeline):
        return estimator, X
    return _last_step(estimator[-1], estimator[:-1].transform(X) if len(estimator) > 1 else X)
