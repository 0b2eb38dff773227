"""What penalty regressors share."""

from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._data.error_curve import curve_accuracy
from ._targets import as_curves


class PenaltyRegressor(RegressorMixin, BaseEstimator):
    """A subclass writes `fit` and `_predict`. Features need not be finite."""

    def _predict(self, X: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def predict(self, X: Any) -> np.ndarray:
        """Predict the natural log of the penalty.

        Parameters
        ----------
        X : array-like of shape (n_signals, n_features)
            The features of each signal.

        Returns
        -------
        ndarray of shape (n_signals,)
            Log penalties.
        """
        check_is_fitted(self)
        return self._predict(self._read(X, reset=False))

    def score(self, X: Any, y: Any) -> float:
        """Give the label accuracy or, for intervals, the share of predictions inside them.

        Parameters
        ----------
        X : array-like of shape (n_signals, n_features)
            The features of each signal.
        y : sequence of ErrorCurve, or array-like of shape (n_signals, 2)
            Error curves, or target intervals of log penalties.

        Returns
        -------
        float
            From 0 to 1.
        """
        predictions = self.predict(X)
        return curve_accuracy(as_curves(y, len(predictions)), predictions)

    def _read(self, X: Any, reset: bool) -> np.ndarray:
        return validate_data(self, X, reset=reset, dtype=np.float64, ensure_all_finite=False)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.regressor_tags.poor_score = True  # the score is not R^2
        return tags
