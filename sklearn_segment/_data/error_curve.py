"""Label errors as a function of the penalty."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .public import exported_from


@exported_from("sklearn_segment.penalty")
@dataclass(frozen=True, eq=False, repr=False)
class ErrorCurve:
    """The label errors of one signal, as a step function of the log penalty.

    A segmenter's ``error_curves`` makes these, and penalty regressors learn from them.

    Parameters
    ----------
    breaks : array-like of shape (n_steps - 1,)
        The increasing natural logs of the penalties at which the errors change. A break belongs
        to the step on its right.
    fp, fn : array-like of shape (n_steps,)
        The false positives and false negatives on each step.
    n_labels : int
        The number of labels.
    possible_fp, possible_fn : int
        How many of the labels could be false positives, and false negatives.

    Examples
    --------
    >>> curve = ErrorCurve([0, 2], fp=[1, 0, 0], fn=[0, 0, 1],
    ...                    n_labels=2, possible_fp=2, possible_fn=1)
    >>> curve.target_interval
    (0.0, 2.0)
    >>> curve.errors_at([-1, 1, 3])
    array([1, 0, 1])
    """

    breaks: np.ndarray
    fp: np.ndarray
    fn: np.ndarray
    n_labels: int
    possible_fp: int
    possible_fn: int

    def __post_init__(self) -> None:
        breaks = np.asarray(self.breaks, dtype=np.float64)
        fp, fn = np.asarray(self.fp, dtype=np.int64), np.asarray(self.fn, dtype=np.int64)
        if not (breaks.ndim == 1 and fp.shape == fn.shape == (len(breaks) + 1,)):
            raise ValueError(
                f"fp and fn need one more entry than breaks; the shapes are {fp.shape}, "
                f"{fn.shape} and {breaks.shape}."
            )
        if not (np.isfinite(breaks).all() and (breaks[1:] >= breaks[:-1]).all()):
            raise ValueError(f"The breaks must be finite and increasing; got {breaks}.")
        wide = np.ones(len(fp), dtype=bool)
        wide[1:-1] = breaks[1:] > breaks[:-1]
        breaks, fp, fn = breaks[wide[1:]], fp[wide], fn[wide]
        differs = (fp[1:] != fp[:-1]) | (fn[1:] != fn[:-1])
        steps = np.append(True, differs)
        self.__dict__.update(breaks=breaks[differs], fp=fp[steps], fn=fn[steps])

    @classmethod
    def from_grid(cls, penalties: ArrayLike, fp: ArrayLike, fn: ArrayLike, **counts: int) -> Self:
        """Make a curve from the errors at some penalties.

        Each holds halfway to its neighbours on the log scale, and to infinity at the ends.

        Parameters
        ----------
        penalties : array-like
            Positive, finite penalties, in any order.
        fp, fn : array-like
            The errors at each.
        **counts : int
            ``n_labels``, ``possible_fp`` and ``possible_fn``.
        """
        order = np.argsort(np.asarray(penalties))
        logs = np.log(np.asarray(penalties, dtype=np.float64)[order])
        return cls(
            (logs[1:] + logs[:-1]) / 2, np.asarray(fp)[order], np.asarray(fn)[order], **counts
        )

    @property
    def errors(self) -> np.ndarray:
        """The false positives plus the false negatives on each step."""
        return self.fp + self.fn

    @property
    def target_interval(self) -> tuple[float, float]:
        """The widest interval of log penalties with the fewest errors. Its ends may be infinite."""
        return widest_minimum(self.breaks, self.errors)

    def errors_at(self, log_penalty: ArrayLike) -> Any:
        """The number of label errors at one log penalty, or at each of several.

        Parameters
        ----------
        log_penalty : float or array-like
            Natural logs of penalties.
        """
        return self.errors[self.breaks.searchsorted(np.asarray(log_penalty), side="right")]

    def _shifted(self, by: float) -> Self:
        return replace(self, breaks=self.breaks + by) if by else self

    def to_frame(self) -> pd.DataFrame:
        """A row per step: ``min_log_penalty``, ``max_log_penalty``, ``fp``, ``fn``, ``errors``."""
        return pd.DataFrame(
            {
                "min_log_penalty": np.append(-np.inf, self.breaks),
                "max_log_penalty": np.append(self.breaks, np.inf),
                "fp": self.fp,
                "fn": self.fn,
                "errors": self.errors,
            }
        )

    def __repr__(self) -> str:
        low, high = self.target_interval
        return (
            f"ErrorCurve(n_labels={self.n_labels}, min_errors={self.errors.min()}, "
            f"target_interval=({low:.4g}, {high:.4g}))"
        )


def widest_minimum(breaks: np.ndarray, heights: np.ndarray) -> tuple[float, float]:
    """The widest run on which a step function is lowest.

    Of two infinite runs it takes the first, as the published targets do. Of finite runs as wide,
    it takes the one with the higher steps beside it, and then the last.
    """
    edges, steps = [-math.inf, *breaks.tolist(), math.inf], heights.tolist()
    lowest, first, runs = min(steps), 0, []
    for height, run in groupby(steps):
        stop = first + len(list(run))
        if height == lowest:
            if first == 0:
                return edges[0], edges[stop]
            walls = steps[first - 1] + steps[min(stop, len(steps) - 1)]
            runs.append((round(edges[stop] - edges[first], 9), walls, edges[first], edges[stop]))
        first = stop
    return max(runs)[2:]


def sum_steps(breaks: list[np.ndarray], heights: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The breaks and heights of a sum of step functions."""
    places, which = np.unique(np.concatenate(breaks), return_inverse=True)
    jumps = np.concatenate([steps[1:] - steps[:-1] for steps in heights])
    totals = np.cumsum(np.bincount(which, jumps, len(places)))
    return places, sum(steps[0] for steps in heights) + np.append(0, totals)


def total_curve(curves: Sequence[ErrorCurve]) -> ErrorCurve:
    """The errors of several signals that share a penalty."""
    if len(curves) == 1:
        return curves[0]
    steps = [curve.breaks for curve in curves]
    (breaks, fp), (_, fn) = (
        sum_steps(steps, [getattr(curve, kind) for curve in curves]) for kind in ("fp", "fn")
    )
    counts = ("n_labels", "possible_fp", "possible_fn")
    return ErrorCurve(breaks, fp, fn, *(sum(getattr(c, name) for c in curves) for name in counts))


def check_grid(penalties: Any) -> np.ndarray:
    """Sorted, distinct penalties."""
    grid = np.unique(np.asarray(penalties, dtype=np.float64))
    if not (len(grid) and grid[0] > 0 and grid[-1] < np.inf):
        raise ValueError(f"penalties must be positive, finite numbers; got {penalties!r}.")
    return grid


def curve_accuracy(curves: Any, log_penalties: np.ndarray) -> float:
    """The share of the curves' labels that are correct at a log penalty for each."""
    errors = sum(curve.errors_at(log) for curve, log in zip(curves, log_penalties, strict=True))
    return float(1 - errors / max(1, sum(curve.n_labels for curve in curves)))
