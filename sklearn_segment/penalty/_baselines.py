"""The penalties that a learner has to beat."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import Tags

from .._data.error_curve import check_grid
from .._data.public import exported_from
from ._base import PenaltyRegressor
from ._feature_sets import SIZE_FEATURE
from ._targets import as_curves, best_constant


@exported_from("sklearn_segment.penalty")
class BICPenalty(PenaltyRegressor):
    """The penalty ``log n``, which learns nothing.

    It predicts the feature ``log log n`` unchanged: the column ``"n.loglog"`` or, if there is
    none of that name, the first, where :class:`SignalFeatures` always puts it. So do not scale it.

    Attributes
    ----------
    column_ : int
        The column that is read.
    n_features_in_ : int
        The number of features.
    """

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the column to read.

        Parameters
        ----------
        X : array-like of shape (n_signals, n_features)
            The features of each signal.
        y : sequence of ErrorCurve, or array-like of shape (n_signals, 2), optional
            Checked, and otherwise not used.

        Returns
        -------
        self
            The regressor.
        """
        X = self._read(X, reset=True)
        if y is not None:
            as_curves(y, len(X))
        names = list(getattr(self, "feature_names_in_", []))
        self.column_ = names.index(SIZE_FEATURE) if SIZE_FEATURE in names else 0
        return self

    def _predict(self, X: np.ndarray) -> np.ndarray:
        return X[:, self.column_].copy()

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = False
        return tags


@exported_from("sklearn_segment.penalty")
class ConstantPenalty(PenaltyRegressor):
    """The one penalty with the fewest training errors.

    Parameters
    ----------
    penalties : array-like, optional
        A grid to search, of which the smallest best penalty is taken. By default every penalty
        is searched, and the middle of the widest best interval is taken.

    Attributes
    ----------
    log_penalty_ : float
        The natural log of the penalty.
    n_features_in_ : int
        The number of features, which are not used.

    Examples
    --------
    >>> ConstantPenalty().fit([[0], [0]], [[1, 5], [3, np.inf]]).predict([[7]])
    array([4.])
    """

    def __init__(self, penalties: ArrayLike | None = None) -> None:
        self.penalties = penalties

    def fit(self, X: Any, y: Any) -> Self:
        """Search for the penalty.

        Parameters
        ----------
        X : array-like of shape (n_signals, n_features)
            The features of each signal.
        y : sequence of ErrorCurve, or array-like of shape (n_signals, 2)
            Error curves, or target intervals of log penalties.

        Returns
        -------
        self
            The fitted regressor.
        """
        curves = as_curves(y, len(self._read(X, reset=True)))
        if self.penalties is None:
            self.log_penalty_ = best_constant(curves)
        else:
            grid = np.log(check_grid(self.penalties))
            self.log_penalty_ = float(grid[np.argmin(sum(c.errors_at(grid) for c in curves))])
        return self

    def _predict(self, X: np.ndarray) -> np.ndarray:
        return np.full(len(X), self.log_penalty_)
