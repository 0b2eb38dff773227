"""Linear models of the log penalty, fitted to target intervals."""

from collections.abc import Iterator
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils import check_scalar
from sklearn.utils.validation import check_is_fitted

from .._data.public import exported_from
from ._base import PenaltyRegressor
from ._columns import column_summary, make_finite, usable_columns
from ._folds import inner_folds
from ._hinge_solver import HingeProblem
from ._targets import as_curves, target_intervals

_TOLERANCE = 1e-9
_SEARCH_TOLERANCE = 1e-3  # enough to rank the alphas
_PATIENCE = 6  # how many alphas past the best one to try


class _Standardized:
    """A hinge problem on the usable columns of X, standardized, and the way back."""

    def __init__(self, X: np.ndarray, intervals: np.ndarray, margin: float) -> None:
        self.usable = usable_columns(X)
        table = X[:, self.usable]
        self.size = np.abs(table).max(axis=0)  # divided out first, so that squares stay finite
        table = table / self.size
        self.mean, self.scale = table.mean(axis=0), table.std(axis=0)
        self.problem = HingeProblem((table - self.mean) / self.scale, intervals, margin)

    def in_original_units(self, weights: np.ndarray, intercept: float) -> tuple[np.ndarray, float]:
        coef = np.zeros(len(self.usable))
        coef[self.usable] = weights / self.scale / self.size
        return coef, float(intercept - weights / self.scale @ self.mean)


class _LinearPenalty(PenaltyRegressor):
    margin: float

    def _read_training(self, X: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
        check_scalar(self.margin, "margin", Real, min_val=0)
        X = self._read(X, reset=True)
        return X, target_intervals(as_curves(y, len(X)))

    def _fit_path(self, X: np.ndarray, intervals: np.ndarray, alphas: np.ndarray) -> None:
        """Keep the model at the last of the alphas."""
        data = _Standardized(X, intervals, self.margin)
        *_, last = data.problem.path(alphas, _TOLERANCE)
        self.coef_, self.intercept_ = data.in_original_units(*last)
        self._summary = column_summary(np.where(data.usable, X, 0))

    def _predict(self, X: np.ndarray) -> np.ndarray:
        return make_finite(X, self._summary) @ self.coef_ + self.intercept_

    def coef_to_series(self) -> pd.Series:
        """Give the coefficients that are not zero, by feature name, the most influential first.

        Returns
        -------
        Series
            In the features' own units. Influence is the coefficient times the feature's range.
        """
        check_is_fitted(self)
        names = getattr(self, "feature_names_in_", [f"x{i}" for i in range(len(self.coef_))])
        order = np.argsort(-np.abs(self.coef_) * np.ptp(self._summary, axis=0))
        series = pd.Series(self.coef_, index=names, name="coefficient").iloc[order]
        return series[series != 0]


@exported_from("sklearn_segment.penalty")
class SquaredHingeRegressor(_LinearPenalty):
    r"""A linear model that aims each log penalty at its target interval (Rigaill et al., 2013).

    .. math::

        \min_{w, b} \frac{1}{n} \sum_i (\text{low}_i + m - f_i)_+^2 + (f_i - \text{high}_i + m)_+^2
        + \alpha \lVert w \rVert_1, \qquad f_i = w^T z_i + b

    The features :math:`z` are standardized. Columns that are constant or not finite in training
    are not used. In prediction, NaN stands for the training median and an infinity for the
    training extreme.

    Parameters
    ----------
    alpha : float, default=0
        The strength of the L1 regularization.
    margin : float, default=1
        How far inside its interval a prediction must be to cost nothing, :math:`m`.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,)
        The weights, in the features' own units.
    intercept_ : float
        The intercept.
    n_features_in_ : int
        The number of features.

    Examples
    --------
    >>> model = SquaredHingeRegressor().fit([[0], [1]], [[-1, 1], [2, 4]])
    >>> model.predict([[2]]).round(3)
    array([6.])
    """

    def __init__(self, alpha: float = 0.0, *, margin: float = 1.0) -> None:
        self.alpha = alpha
        self.margin = margin

    def fit(self, X: Any, y: Any) -> Self:
        """Fit the model.

        Parameters
        ----------
        X : array-like of shape (n_signals, n_features)
            The features of each signal.
        y : sequence of ErrorCurve, or array-like of shape (n_signals, 2)
            Error curves, or target intervals of log penalties, whose ends may be infinite.

        Returns
        -------
        self
            The fitted regressor.
        """
        check_scalar(self.alpha, "alpha", Real, min_val=0)
        self._fit_path(*self._read_training(X, y), np.array([self.alpha]))
        return self


@exported_from("sklearn_segment.penalty")
class SquaredHingeRegressorCV(_LinearPenalty):
    """:class:`SquaredHingeRegressor` with `alpha` chosen by inner cross-validation.

    Each fold follows the L1 path from the largest alpha down, with warm starts. The alpha of least
    mean validation loss is kept.

    Parameters
    ----------
    alphas : int or array-like, default=30
        The alphas to try. Given a number, that many are spaced on the log scale from the one that
        zeroes every coefficient to a thousandth of it, and the path stops well past the best.
    margin : float, default=1
        As for :class:`SquaredHingeRegressor`.
    cv : int, splitter or iterable, default=5
        The inner folds. A number means shuffled folds, which keep any `groups` together.

    Attributes
    ----------
    alpha_ : float
        The chosen alpha.
    alphas_ : ndarray of shape (n_alphas,)
        The alphas that were tried, decreasing.
    loss_path_ : ndarray of shape (n_alphas, n_folds)
        The validation loss of each.
    coef_ : ndarray of shape (n_features,)
        The weights, in the features' own units; see also :meth:`coef_to_series`.
    intercept_ : float
        The intercept.
    n_features_in_ : int
        The number of features.
    """

    def __init__(self, alphas: Any = 30, *, margin: float = 1.0, cv: Any = 5) -> None:
        self.alphas = alphas
        self.margin = margin
        self.cv = cv

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Choose alpha and fit the model.

        Parameters
        ----------
        X : array-like of shape (n_signals, n_features)
            The features of each signal.
        y : sequence of ErrorCurve, or array-like of shape (n_signals, 2)
            Error curves, or target intervals of log penalties, whose ends may be infinite.
        groups : array-like of shape (n_signals,), optional
            Signals of one group stay in one inner fold.

        Returns
        -------
        self
            The fitted regressor.
        """
        X, intervals = self._read_training(X, y)
        alphas = self._alphas(X, intervals)
        finite = np.where(usable_columns(X), X, 0)
        folds = [
            self._validation_losses(finite, intervals, alphas, *fold)
            for fold in inner_folds(self.cv, X, groups)
        ]
        losses, best = [], 0
        for step, each in enumerate(zip(*folds, strict=True)):
            losses.append(each)
            best = step if sum(each) < sum(losses[best]) else best
            if isinstance(self.alphas, Integral) and step - best >= _PATIENCE:
                break
        self.loss_path_ = np.array(losses) if losses else np.empty((1, 0))
        self.alphas_, self.alpha_ = alphas[: len(self.loss_path_)], float(alphas[best])
        self._fit_path(X, intervals, alphas[best : best + 1])
        return self

    def _alphas(self, X: np.ndarray, intervals: np.ndarray) -> np.ndarray:
        if isinstance(self.alphas, Integral):
            count = check_scalar(self.alphas, "alphas", Integral, min_val=1)
            greatest = _Standardized(X, intervals, self.margin).problem.greatest_alpha()
            return max(greatest, _SEARCH_TOLERANCE) * np.logspace(0, -3, count)
        alphas = np.unique(np.asarray(self.alphas, dtype=np.float64))[::-1]
        if not (len(alphas) and alphas[-1] >= 0 and alphas[0] < np.inf):
            raise ValueError(f"alphas must be a count, or numbers from 0 up; got {self.alphas!r}.")
        return alphas

    def _validation_losses(
        self,
        X: np.ndarray,
        intervals: np.ndarray,
        alphas: np.ndarray,
        train: np.ndarray,
        test: np.ndarray,
    ) -> Iterator[float]:
        data = _Standardized(X[train], intervals[train], self.margin)
        held_out = HingeProblem(X[test], intervals[test], self.margin)
        for solution in data.problem.path(alphas, _SEARCH_TOLERANCE):
            coef, intercept = data.in_original_units(*solution)
            yield held_out.loss(X[test] @ coef + intercept - held_out.origin)[0]
