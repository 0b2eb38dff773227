"""Pictures of error curves and learned penalties."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import trapezoid

from .._data.error_curve import ErrorCurve, sum_steps, widest_minimum
from ..metrics import label_roc_curve
from ..metrics._scorers import predict_log_penalties
from ._base import BLUE, GREEN, GREY, ORANGE, RED, Display


def _as_list(curves: Any) -> list[ErrorCurve]:
    return [curves] if isinstance(curves, ErrorCurve) else list(curves)


class ErrorCurveDisplay(Display):
    """Label errors against the penalty, summed over signals, with the best interval shaded.

    Parameters
    ----------
    curves : ErrorCurve, or a sequence of them
        The errors of each signal.

    Attributes
    ----------
    ax_ : matplotlib.axes.Axes
        The axes.
    figure_ : matplotlib.figure.Figure
        The figure.
    """

    def __init__(self, curves: Any) -> None:
        self.curves = curves

    @classmethod
    def from_estimator(cls, estimator: Any, X: Any, y: Any, *, ax: Any = None) -> Self:
        """Compute a segmenter's error curves and draw them.

        Parameters
        ----------
        estimator : segmenter
            It need not be fitted.
        X, y : signals and their labels
            The data.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        ErrorCurveDisplay
            The display.
        """
        return cls(estimator.error_curves(X, y)).plot(ax=ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        self
            The display.
        """
        ax, curves = self._start(ax, (6, 3.6)), _as_list(self.curves)
        breaks, fp = sum_steps([c.breaks for c in curves], [c.fp for c in curves])
        _, fn = sum_steps([c.breaks for c in curves], [c.fn for c in curves])
        low, high = (breaks[0] - 1, breaks[-1] + 1) if len(breaks) else (-1, 1)
        edges = np.exp([low, *breaks, high])
        ax.stairs(fp + fn, edges, baseline=None, color=GREY, linewidth=4, label="errors")
        ax.stairs(fp, edges, baseline=None, color=ORANGE, linewidth=1.5, label="false positives")
        ax.stairs(fn, edges, baseline=None, color=BLUE, linewidth=1.5, label="false negatives")
        best = np.exp(np.clip(widest_minimum(breaks, fp + fn), low, high))
        ax.axvspan(*best, color=GREEN, alpha=0.25, zorder=0, label="fewest errors")
        ax.set(xscale="log", xlabel="penalty", ylabel="labels", xlim=(edges[0], edges[-1]))
        ax.yaxis.get_major_locator().set_params(integer=True)
        ax.legend()
        return self


class LabelRocCurveDisplay(Display):
    """The ROC curve of predicted penalties, with a dot at the predictions themselves.

    Parameters
    ----------
    curves : ErrorCurve, or a sequence of them
        The errors of each signal.
    log_penalties : array-like of shape (n_signals,)
        The predicted log penalties.
    name : str, optional
        For the legend.

    Attributes
    ----------
    ax_ : matplotlib.axes.Axes
        The axes.
    figure_ : matplotlib.figure.Figure
        The figure.
    """

    def __init__(self, curves: Any, log_penalties: ArrayLike, *, name: str | None = None) -> None:
        self.curves = curves
        self.log_penalties = log_penalties
        self.name = name

    @classmethod
    def from_estimator(
        cls, estimator: Any, X: Any, y: Any, *, name: str | None = None, ax: Any = None
    ) -> Self:
        """Compute a segmenter's ROC curve and draw it.

        Parameters
        ----------
        estimator : segmenter
            A fitted segmenter that takes a penalty.
        X, y : signals and their labels
            The test data.
        name : str, optional
            For the legend.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        LabelRocCurveDisplay
            The display.
        """
        return cls(
            estimator.error_curves(X, y), predict_log_penalties(estimator, X), name=name
        ).plot(ax=ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        self
            The display.
        """
        ax = self._start(ax, (4.4, 4.2))
        fpr, tpr, thresholds = label_roc_curve(self.curves, self.log_penalties)
        area = f"AUC {trapezoid(tpr, fpr):.3f}"
        (line,) = ax.plot(fpr, tpr, label=area if self.name is None else f"{self.name}, {area}")
        at = np.argmax(thresholds <= 0)
        ax.plot(fpr[at], tpr[at], "o", color=line.get_color())
        ax.set(xlabel="false positive rate", ylabel="true positive rate", aspect="equal")
        ax.legend(loc="lower right")
        return self


class PenaltyDisplay(Display):
    """Each signal's predicted penalty against its target interval.

    Parameters
    ----------
    curves : ErrorCurve, or a sequence of them
        The errors of each signal. Those without labels are left out.
    log_penalties : array-like of shape (n_signals,)
        The predicted log penalties.

    Attributes
    ----------
    ax_ : matplotlib.axes.Axes
        The axes.
    figure_ : matplotlib.figure.Figure
        The figure.
    """

    def __init__(self, curves: Any, log_penalties: ArrayLike) -> None:
        self.curves = curves
        self.log_penalties = log_penalties

    @classmethod
    def from_estimator(cls, estimator: Any, X: Any, y: Any, *, ax: Any = None) -> Self:
        """Compute a segmenter's penalties and their targets, and draw them.

        Parameters
        ----------
        estimator : segmenter
            A fitted segmenter that takes a penalty.
        X, y : signals and their labels
            The data.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        PenaltyDisplay
            The display.
        """
        return cls(estimator.error_curves(X, y), predict_log_penalties(estimator, X)).plot(ax=ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        self
            The display.
        """
        ax, curves = self._start(ax, (6, 3.6)), _as_list(self.curves)
        logs = np.broadcast_to(np.asarray(self.log_penalties, dtype=np.float64), len(curves))
        order = [i for i in np.argsort(logs) if curves[i].n_labels]
        if not order:
            raise ValueError("No signal has labels, so there is no target to draw.")
        logs, targets = logs[order], np.array([curves[i].target_interval for i in order])
        shown = np.append(logs, targets[np.isfinite(targets)])
        limits = shown.min() - 0.5, shown.max() + 0.5
        ranks, inside = np.arange(len(logs)) + 1, (targets[:, 0] <= logs) & (logs <= targets[:, 1])
        ax.vlines(ranks, *np.exp(targets.clip(*limits)).T, color="#BBBBBB", label="target interval")
        ax.plot(ranks[inside], np.exp(logs[inside]), ".", color=BLUE, label="predicted, inside")
        ax.plot(ranks[~inside], np.exp(logs[~inside]), "x", color=RED, label="predicted, outside")
        ax.set(yscale="log", ylim=np.exp(limits), ylabel="penalty")
        ax.set_xlabel("signals, by predicted penalty")
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
        return self
