"""What penalty regressors learn from: error curves, or target intervals."""

from typing import Any

import numpy as np
from sklearn.utils import check_array, column_or_1d

from .._data.error_curve import ErrorCurve, sum_steps, widest_minimum

_MARGIN = 0.5


def as_curves(y: Any, n_samples: int) -> list[ErrorCurve]:
    """An interval becomes the curve of one label, which is correct inside it."""
    if y is None:
        raise ValueError("This regressor requires y to be passed, but the target y is None.")
    curves = list(y) if _holds_curves(y) else [_curve_of(*row) for row in _read_intervals(y)]
    if len(curves) != n_samples:
        raise ValueError(f"X has {n_samples} rows, but y has {len(curves)}.")
    return curves


def target_intervals(curves: list[ErrorCurve]) -> np.ndarray:
    return np.array([curve.target_interval for curve in curves])


def best_constant(curves: list[ErrorCurve], prefer_zero: bool = False) -> float:
    """The middle of the widest interval of log penalties with the fewest errors in all.

    Relative to a penalty that is itself a good guess, it is the nearest to 0 that has the fewest
    errors and is not close to where they rise.
    """
    breaks, errors = sum_steps([c.breaks for c in curves], [c.errors for c in curves])
    if prefer_zero:
        is_best = np.pad(errors == errors.min(), 1)
        low, high = (
            np.pad(breaks, 1, constant_values=(-np.inf, np.inf))[np.diff(is_best)].reshape(-1, 2).T
        )
        margins = np.minimum(_MARGIN, (high - low) / 2)
        return float(min(np.clip(0, low + margins, high - margins), key=abs))
    low, high = widest_minimum(breaks, errors)
    if np.isfinite(low) and np.isfinite(high):
        return (low + high) / 2
    return low + 1 if np.isfinite(low) else high - 1 if np.isfinite(high) else 0.0


def _holds_curves(y: Any) -> bool:
    first = next(iter(y if isinstance(y, list | tuple) else np.asarray(y).ravel()), None)
    return isinstance(first, ErrorCurve) and all(isinstance(each, ErrorCurve) for each in y)


def _read_intervals(y: Any) -> np.ndarray:
    array = check_array(
        y, dtype=np.float64, ensure_2d=False, ensure_all_finite=False, input_name="y"
    )
    if array.ndim == 1 or array.shape[1] == 1:
        array = np.repeat(column_or_1d(array, warn=True)[:, None], 2, axis=1)
    if array.shape[1] != 2:
        raise ValueError(f"y must be error curves or (n, 2) intervals; its shape is {array.shape}.")
    valid = (array[:, 0] <= array[:, 1]) & (array[:, 0] < np.inf) & (array[:, 1] > -np.inf)
    if not valid.all():
        row = np.argmin(valid)
        raise ValueError(
            f"Input y contains NaN, infinity or reversed limits: row {row} is {array[row]}."
        )
    return array


def _curve_of(low: float, high: float) -> ErrorCurve:
    # The next float, so that the upper limit is inside and a zero width is not lost.
    edges = np.array([low, np.nextafter(high, np.inf)])
    finite = np.isfinite(edges)
    steps = np.array([finite[0], True, finite[1]])
    fp, fn = np.array([1, 0, 0])[steps], np.array([0, 0, 1])[steps]
    return ErrorCurve(edges[finite], fp, fn, 1, int(finite[0]), int(finite[1]))
