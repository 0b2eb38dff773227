"""ROC analysis of predicted penalties."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import trapezoid

from .._data.error_curve import ErrorCurve, sum_steps


def label_roc_curve(
    curves: Any, log_penalties: ArrayLike
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The label error rates as one constant is added to every predicted log penalty.

    The rates need not be monotonic, since a smaller penalty can remove a change. The curve is
    extended to (0, 0) and (1, 1), as in Hocking, Rigaill, Fearnhead and Bourque (2020).

    Parameters
    ----------
    curves : ErrorCurve, or a sequence of them
        The errors of each signal.
    log_penalties : float or array-like of shape (n_signals,)
        The predicted natural logs of the penalties.

    Returns
    -------
    fpr : ndarray
        False positives, over the labels that can be false positives; 0 if there are none.
    tpr : ndarray
        One minus the false negatives over the labels that can be such; 1 if there are none.
    thresholds : ndarray
        The least constant that gives each point, decreasing. An added end point has an infinite
        one. The prediction itself is the first point whose threshold is 0 or less.
    """
    curves = [curves] if isinstance(curves, ErrorCurve) else list(curves)
    if not curves or not all(isinstance(curve, ErrorCurve) for curve in curves):
        raise ValueError("curves must hold ErrorCurves, as a segmenter's error_curves gives them.")
    logs = np.asarray(log_penalties, dtype=np.float64)
    if logs.shape not in ((), (len(curves),)) or not np.isfinite(logs).all():
        raise ValueError(
            f"There are {len(curves)} curves, which need as many finite log penalties."
        )
    logs = np.broadcast_to(logs, len(curves))
    # Rounded, so that steps which coincide but for rounding make one point and not two.
    shifted = [np.round(curve.breaks - log, 10) for curve, log in zip(curves, logs, strict=True)]
    breaks, fp = sum_steps(shifted, [curve.fp for curve in curves])
    _, fn = sum_steps(shifted, [curve.fn for curve in curves])
    fpr = fp / max(1, sum(curve.possible_fp for curve in curves))
    tpr = 1 - fn / max(1, sum(curve.possible_fn for curve in curves))
    points = np.column_stack([fpr, tpr, np.append(-np.inf, breaks)])[::-1]
    if points[0, :2].any():
        points = np.vstack([[0, 0, np.inf], points])
    if (points[-1, :2] < 1).any():
        points = np.vstack([points, [1, 1, -np.inf]])
    return points[:, 0], points[:, 1], points[:, 2]


def label_roc_auc_score(curves: Any, log_penalties: ArrayLike) -> float:
    """The area under :func:`label_roc_curve`.

    Parameters
    ----------
    curves : ErrorCurve, or a sequence of them
        The errors of each signal.
    log_penalties : float or array-like of shape (n_signals,)
        The predicted natural logs of the penalties.

    Returns
    -------
    float
        The signed area; where the curve runs backwards, area is taken away.
    """
    fpr, tpr, _ = label_roc_curve(curves, log_penalties)
    return float(trapezoid(tpr, fpr))
