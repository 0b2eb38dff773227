"""Four predictors of a signal's error curve, from the most cautious to the most flexible.

Their fitted state is a dict of arrays, and the user's regressor if there is one.
"""

from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d
from sklearn.base import clone

from ._forest import fit_forest, predict_forest
from ._trend import CURVED, LINEAR, fit_trend

EXPERTS = ("pooled", "linear", "kernel", "estimator")
_N_COMPONENTS = 12  # of the curves, for the estimator; more would cost time and add only noise
_REACH = 70  # grid steps on each side of a trend


def smooth(curves: np.ndarray, steps: float) -> np.ndarray:
    return gaussian_filter1d(curves, steps, axis=-1, mode="nearest")


def fit_experts(
    estimator: Any,
    seed: int,
    X: np.ndarray,
    expanded: np.ndarray,
    excess: np.ndarray,
    tables: np.ndarray,
) -> dict[str, Any]:
    """`excess` is each curve on the grid, less its minimum. No estimator means the forest."""
    pooled = excess.mean(axis=0)
    trends = np.array([fit_trend(expanded, X.shape[1], each, tables) for each in (LINEAR, CURVED)])
    # The mean curve once each is centered on its own trend.
    around = np.arange(-_REACH, _REACH + 1)
    shapes = [
        _look_up(excess, at[:, None] + around).mean(axis=0) for at in _places(trends, expanded)
    ]
    deviations = smooth(excess - pooled, 1.5)
    components = np.linalg.eigh(deviations.T @ deviations)[1].T[-_N_COMPONENTS:].copy()
    scores = deviations @ components.T
    fitted = fit_forest(X, scores, seed) if estimator is None else clone(estimator).fit(X, scores)
    return {
        "pooled": pooled,
        "trends": trends,
        "shapes": np.array(shapes),
        "components": components,
        "estimator": fitted,
    }


def predict_curves(experts: dict[str, Any], X: np.ndarray, expanded: np.ndarray) -> np.ndarray:
    """Shape (n_experts, n_signals, n_grid)."""
    pooled = experts["pooled"]
    curves = [np.tile(pooled, (len(X), 1))]
    for shape, at in zip(experts["shapes"], _places(experts["trends"], expanded), strict=True):
        from_trend = np.arange(len(pooled)) - at[:, None] + _REACH
        curves.append(np.interp(from_trend, np.arange(len(shape)), shape))
    fitted = experts["estimator"]
    scores = predict_forest(fitted, X) if isinstance(fitted, dict) else fitted.predict(X)
    stacked = np.array([*curves, smooth(pooled, 1.5) + scores @ experts["components"]])
    # The trace of a wide blur puts the minimum of a flat valley in its middle.
    return smooth(stacked, 2.5) + 1e-3 * smooth(stacked, 10)


def _places(trends: np.ndarray, expanded: np.ndarray) -> np.ndarray:
    return trends[:, :1] + trends[:, 1:] @ expanded.T


def _look_up(table: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Each row at its own places, interpolated."""
    places = places.clip(0, table.shape[1] - 1.000001)
    left = places.astype(np.int64)
    low, high = (np.take_along_axis(table, left + step, axis=1) for step in (0, 1))
    return low + (places - left) * (high - low)
