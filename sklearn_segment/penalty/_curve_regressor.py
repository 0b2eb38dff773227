"""Learning the penalty from whole error curves."""

from itertools import product
from typing import Any, Self

import numpy as np
from joblib import effective_n_jobs
from sklearn.utils import check_random_state
from sklearn.utils.parallel import Parallel, delayed
from threadpoolctl import threadpool_limits

from .._data.error_curve import ErrorCurve
from .._data.public import exported_from
from ._base import PenaltyRegressor
from ._columns import column_summary, make_finite, usable_columns
from ._experts import EXPERTS, fit_experts, predict_curves, smooth
from ._folds import guess_groups, inner_folds
from ._targets import as_curves, best_constant, target_intervals
from ._trend import STEP, expand, fit_basis, loss_tables, standardize

_MARGIN = 1.5  # how far the grid reaches past the limits of the targets
_WIDEST = 20  # and at most, on each side of their median
_FEWEST_SIGNALS = 8  # with fewer, cross-validation cannot tell the experts apart
# Every way to share four quarters among the experts. The last is all for the pooled curve.
_MIXTURES = np.array([w for w in product(range(5), repeat=len(EXPERTS)) if sum(w) == 4]) / 4


@exported_from("sklearn_segment.penalty")
class ErrorCurveRegressor(PenaltyRegressor):
    """Predict a signal's whole error curve, and take the penalty at its minimum.

    This is the regressor of ``penalty="learn"``. Each curve, less its minimum, is put on a grid
    of log penalties, and four experts predict it:

    - ``"pooled"``: the mean curve, whatever the features;
    - ``"linear"`` and ``"kernel"``: the mean curve about a linear, and about a smooth, trend;
    - ``"estimator"``: any multi-output regressor.

    Inner cross-validation weighs the experts, and so shrinks toward the pooled curve as far as
    the data ask. The models of the inner folds are averaged, not refitted. With fewer than 8
    signals the pooled curve alone is used. Predictions stay near the range of the training
    targets. Features are treated as by :class:`SquaredHingeRegressor`.

    Parameters
    ----------
    estimator : multi-output regressor, optional
        It is fitted from standardized features to the leading principal components of the
        curves. By default, extremely randomized trees.
    offset : str or int, optional
        The name or number of a feature that is itself a log penalty. Curves are then learned
        relative to it, which carries over to signals of another scale. Where the pooled curve
        alone is used, the penalty stays as near the offset as the fewest errors allow.
    cv : int, splitter or iterable, default=5
        The inner folds. Given a number, they keep `groups` together. Without groups they keep
        together the signals that share a telling feature exactly, as samples of one genomic
        region share its length, or else those with similar features: near copies across folds
        would flatter the flexible experts.
    n_jobs : int, optional
        How many inner folds to fit at once, on threads.
    random_state : int or RandomState, default=0
        Seeds the folds, the kernel's landmarks and the default estimator.

    Attributes
    ----------
    weights_ : dict
        The weight of each expert, by name.
    log_penalties_ : ndarray
        The grid, relative to the offset if there is one.
    n_features_in_ : int
        The number of features.
    """

    def __init__(
        self,
        estimator: Any = None,
        *,
        offset: str | int | None = None,
        cv: Any = 5,
        n_jobs: int | None = None,
        random_state: Any = 0,
    ) -> None:
        self.estimator = estimator
        self.offset = offset
        self.cv = cv
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Fit the experts and weigh them.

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
        X = self._read(X, reset=True)
        self._offset_column = self._find_offset(X)
        self._usable = usable_columns(X)
        self._summary = column_summary(np.where(np.isfinite(X).all(axis=0), X, 0))
        offsets = self._offsets(X)
        curves = [c._shifted(-at) for c, at in zip(as_curves(y, len(X)), offsets, strict=True)]
        self.log_penalties_ = _grid(curves)
        self._constant = best_constant(curves, prefer_zero=self.offset is not None)
        self._folds: list[dict[str, Any]] = []
        self._flattery = 0.0  # how many more errors its signals have when they are held out
        weights = _MIXTURES[-1]
        n_telling = sum(len(curve.breaks) > 0 for curve in curves)
        if len(X) >= _FEWEST_SIGNALS and n_telling and self._usable.any():
            # The matrices are small, and threads within BLAS would only get in each other's way.
            with threadpool_limits(1, "blas"):
                weights = self._cross_fit(X[:, self._usable], curves, groups)
        self.weights_ = dict(zip(EXPERTS, weights.tolist(), strict=True))
        return self

    def _cross_fit(self, X: np.ndarray, curves: list[ErrorCurve], groups: Any) -> np.ndarray:
        rng = check_random_state(self.random_state)
        self._basis = fit_basis(X, rng)
        expanded, X = expand(X, self._basis), standardize(X, self._basis)
        excess = np.array([c.errors_at(self.log_penalties_) for c in curves], dtype=np.float64)
        excess -= excess.min(axis=1, keepdims=True)
        tables = loss_tables(excess, self.log_penalties_)
        if groups is None and isinstance(self.cv, int):
            groups = guess_groups(X, smooth(excess, 2), rng)
        if not (folds := inner_folds(self.cv, X, groups)):
            return _MIXTURES[-1]
        fitted = Parallel(effective_n_jobs(self.n_jobs), prefer="threads")(
            delayed(_fit_fold)(
                self.estimator, rng.randint(2**31 - 1), X, expanded, excess, tables, train, test
            )
            for train, test in folds
        )
        self._folds, errors, held_out = map(list, zip(*fitted, strict=True))
        weights = _weigh(np.hstack(errors))
        seen = np.tensordot(weights, sum(predict_curves(f, X, expanded) for f in self._folds), 1)
        self._flattery = sum(
            excess[test, np.tensordot(weights, curves, 1).argmin(axis=1)].sum()
            - excess[test, seen[test].argmin(axis=1)].sum()
            for (_, test), curves in zip(folds, held_out, strict=True)
        )
        return weights

    def _predict(self, X: np.ndarray) -> np.ndarray:
        X = make_finite(X, self._summary)
        if not self._folds:
            return self._offsets(X) + self._constant
        used = X[:, self._usable]
        expanded, used = expand(used, self._basis), standardize(used, self._basis)
        weights = np.array(list(self.weights_.values()))
        curves = sum(
            np.tensordot(weights, predict_curves(f, used, expanded), 1) for f in self._folds
        )
        return self._offsets(X) + self.log_penalties_[np.argmin(curves, axis=1)]

    def _find_offset(self, X: np.ndarray) -> int | None:
        if self.offset is None:
            return None
        names = list(getattr(self, "feature_names_in_", []))
        column = names.index(self.offset) if self.offset in names else self.offset
        if column not in range(X.shape[1]) or not np.isfinite(X[:, int(column)]).all():
            raise ValueError(f"offset={self.offset!r} is not a column of finite features.")
        return int(column)

    def _offsets(self, X: np.ndarray) -> np.ndarray:
        return np.zeros(len(X)) if self._offset_column is None else X[:, self._offset_column]


def _fit_fold(
    estimator: Any,
    seed: int,
    X: np.ndarray,
    expanded: np.ndarray,
    excess: np.ndarray,
    tables: np.ndarray,
    train: np.ndarray,
    test: np.ndarray,
) -> tuple[dict[str, Any], np.ndarray, np.ndarray]:
    """The experts, the errors of each of their mixtures on held-out signals, and their curves."""
    experts = fit_experts(
        estimator, seed, X[train], expanded[train], excess[train], tables[:, train]
    )
    predicted = predict_curves(experts, X[test], expanded[test])
    chosen = [np.tensordot(mixture, predicted, 1).argmin(axis=1) for mixture in _MIXTURES]
    return experts, smooth(excess[test], 2)[np.arange(len(test)), np.array(chosen)], predicted


def _grid(curves: list[ErrorCurve]) -> np.ndarray:
    limits = target_intervals(curves)
    limits = limits[np.isfinite(limits)] if np.isfinite(limits).any() else np.zeros(1)
    low, middle, high = np.quantile(limits, [0.005, 0.5, 0.995])
    low, high = max(low, middle - _WIDEST) - _MARGIN, min(high, middle + _WIDEST) + _MARGIN
    # Off the limits themselves, where rounding would decide the errors.
    return low + STEP * (np.arange(round((high - low) / STEP)) + 0.5)


def _weigh(errors: np.ndarray) -> np.ndarray:
    """Average the mixtures that are within about a standard error of the best.

    `errors` has a row for each mixture and a column for each held-out signal.
    """
    totals = errors.sum(axis=1)
    noise = np.sqrt(errors.shape[1]) * np.median((errors - errors[totals.argmin()]).std(axis=1))
    support = np.exp(-2 * (totals - totals.min()) / (noise + 1e-9))
    weights = support @ _MIXTURES / support.sum()
    # The best of many mixtures gains a little by luck; full trust takes a quarter fewer errors.
    gain = 1 - totals.min() / totals[-1] if totals[-1] > 0 else 0
    pooled = max(weights[0], 1 - 4 * gain)
    return np.append(pooled, (1 - pooled) * weights[1:] / max(weights[1:].sum(), 1e-300))
