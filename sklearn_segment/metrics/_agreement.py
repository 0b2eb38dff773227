"""How well changepoints agree with true ones (van den Burg and Williams, 2020)."""

from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.utils import check_scalar

from .._data.segmentation import Segmentation


def covering_score(y_true: Any, y_pred: Any, n_rows: int | None = None) -> float:
    """How well the predicted segments cover the true ones.

    Each true segment gets its best Jaccard index with a predicted one, and counts by its length.

    Parameters
    ----------
    y_true : array-like of int, or a list of them
        The rows of the true changepoints of one signal. Given those of several people who marked
        it, the scores are averaged.
    y_pred : array-like of int, or Segmentation
        The rows of the predicted changepoints.
    n_rows : int, optional
        The length of the signal. A Segmentation knows it.

    Returns
    -------
    float
        From 0 to 1.

    Examples
    --------
    >>> covering_score([50], [], n_rows=100)
    0.5
    """
    if n_rows is None and not isinstance(y_pred, Segmentation):
        raise ValueError("Give n_rows, or a Segmentation as y_pred.")
    n_rows = len(y_pred.signal) if n_rows is None else n_rows
    check_scalar(n_rows, "n_rows", Integral, min_val=1)
    predicted = _bounds(_rows(y_pred, "y_pred"), n_rows)
    scores = []
    for truth in (_bounds(each, n_rows) for each in _truths(y_true)):
        # Each piece between two neighbouring bounds of either is all that its two segments share.
        cuts = np.union1d(truth, predicted)
        own, other = (each.searchsorted(cuts[:-1], "right") - 1 for each in (truth, predicted))
        shared, lengths = np.diff(cuts), np.diff(truth)
        jaccard = shared / (lengths[own] + np.diff(predicted)[other] - shared)
        scores.append(lengths @ np.maximum.reduceat(jaccard, cuts.searchsorted(truth[:-1])))
    return float(np.mean(scores) / n_rows)


def changepoint_f1_score(y_true: Any, y_pred: Any, *, margin: float = 5) -> float:
    """The F1 score of changepoints, each of which may match one true one within a margin.

    The start of the signal counts as a changepoint of both, so that the score is defined where
    either has no other.

    Parameters
    ----------
    y_true : array-like of int, or a list of them
        The rows of the true changepoints of one signal. Given those of several people who marked
        it, precision is against all their marks together, and recall is averaged.
    y_pred : array-like of int, or Segmentation
        The rows of the predicted changepoints.
    margin : float, default=5
        By how many rows a match may be off.

    Returns
    -------
    float
        Above 0, and up to 1.

    Examples
    --------
    >>> changepoint_f1_score([20, 50], [48])
    0.8
    """
    check_scalar(margin, "margin", Real, min_val=0)
    predicted = np.union1d(_rows(y_pred, "y_pred"), 0)
    truths = [np.union1d(each, 0) for each in _truths(y_true)]
    precision = _n_matches(np.unique(np.concatenate(truths)), predicted, margin) / len(predicted)
    recall = np.mean([_n_matches(truth, predicted, margin) / len(truth) for truth in truths])
    return float(2 * precision * recall / (precision + recall))


def _n_matches(truth: np.ndarray, predicted: np.ndarray, margin: float) -> int:
    """Each true changepoint in turn takes the nearest predicted one that is still free."""
    taken: set[int] = set()
    firsts, stops = (
        predicted.searchsorted(truth - margin),
        predicted.searchsorted(truth + margin, "right"),
    )
    for row, first, stop in zip(truth.tolist(), firsts, stops, strict=True):
        free = [
            (abs(each - row), each) for each in predicted[first:stop].tolist() if each not in taken
        ]
        taken.update(min(free)[1:] if free else ())
    return len(taken)


def _truths(y_true: Any) -> list[np.ndarray]:
    items = list(y_true.values() if isinstance(y_true, dict) else y_true)
    several = len(items) > 0 and np.ndim(items[0]) > 0
    return [_rows(each, "y_true") for each in (items if several else [items])]


def _rows(changepoints: Any, name: str) -> np.ndarray:
    if isinstance(changepoints, Segmentation):
        return changepoints.indices
    rows = np.asarray(changepoints)
    if rows.ndim != 1 or rows.dtype.kind not in "iuf" or not ((rows % 1 == 0) & (rows >= 0)).all():
        raise ValueError(
            f"{name} must be the row numbers of one signal's changepoints, as in "
            f"Segmentation.indices; got {changepoints!r:.80}."
        )
    return rows.astype(np.int64)


def _bounds(rows: np.ndarray, n_rows: int) -> np.ndarray:
    if rows.max(initial=0) > n_rows:
        raise ValueError(f"The changepoint {rows.max()} is not a row of {n_rows}.")
    return np.union1d(rows, [0, n_rows])
