"""Label errors of predictions, whichever tool made them."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import UndefinedMetricWarning

from .._data.coordinates import as_coordinates
from .._data.label_forms import (
    as_table,
    is_one_state_per_row,
    parse_labels,
    parse_table,
    regions_of_states,
)
from .._data.labels import CORRECT, FALSE_NEGATIVE, FALSE_POSITIVE, Labels
from .._data.observed import Observed
from .._data.samples import naming, split_labels
from .._data.segmentation import Segmentation
from .._data.signal import Signal


def label_errors(y_true: Any, y_pred: Any) -> pd.DataFrame:
    """Judge each label by a prediction.

    Parameters
    ----------
    y_true : label table, or one for each signal
        The labels.
    y_pred : array-like, or one for each signal
        What ``predict`` or ``segment`` returns: changepoints, or ``(n_peaks, 2)`` peaks.

    Returns
    -------
    DataFrame
        A row per distinct label, in order of position, with the label's own columns, the
        ``count`` of what it counts, and ``fp`` and ``fn`` as 0 or 1. For many signals, the first
        column, ``signal``, numbers them.

    Examples
    --------
    >>> label_errors([(0, 10, 0), (10, 20, 1)], [4])
       start  end  changes  count  fp  fn
    0      0   10        0      1   1   0
    1     10   20        1      0   0   1
    """
    pairs, many = _pair(y_true, y_pred)
    frames, counted, statuses = [], [], []
    for i, (table, prediction) in enumerate(pairs):
        with naming(f"Signal {i}"):
            table = as_table(table)
            labels = parse_table(table)
            order = labels.distinct_order()
            labels = labels.take(order)
            counts = count_in_labels(labels, prediction)
        frames.append(pd.DataFrame(table).iloc[order] if len(labels) else _no_labels())
        counted.append(counts)
        statuses.append(labels.judge(counts))
    if many and any("signal" in frame for frame in frames):  # the labels' own column stands
        frames = [f if "signal" in f else _numbered(f, i) for i, f in enumerate(frames)]
    status = np.concatenate(statuses)
    errors = pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)
    if many and "signal" not in errors:
        errors = _numbered(errors, np.repeat(np.arange(len(frames)), [len(f) for f in frames]))
    return errors.assign(
        count=np.concatenate(counted),
        fp=(status == FALSE_POSITIVE).astype(np.int64),
        fn=(status == FALSE_NEGATIVE).astype(np.int64),
    )


def _numbered(frame: pd.DataFrame, numbers: Any) -> pd.DataFrame:
    frame = frame.copy(deep=False)
    frame.insert(0, "signal", numbers)
    return frame


def label_accuracy_score(y_true: Any, y_pred: Any) -> float:
    """The share of all labels that are correct.

    Parameters
    ----------
    y_true : label table, or one for each signal
        The labels.
    y_pred : array-like, or one for each signal
        What ``predict`` or ``segment`` returns.

    Returns
    -------
    float
        From 0 to 1. With no label at all it is 1, with a warning.

    Examples
    --------
    >>> label_accuracy_score([(0, 10, 0), (10, 20, 1)], [4, 15])
    0.5
    """
    statuses = np.concatenate(list(_statuses(y_true, y_pred)))
    if len(statuses) == 0:
        warnings.warn("There is no label, so the accuracy is 1.", UndefinedMetricWarning, 2)
        return 1.0
    return float(np.mean(statuses == CORRECT))


def _no_labels() -> pd.DataFrame:
    return pd.DataFrame({"start": [], "end": []}, dtype=np.int64)


def _statuses(y_true: Any, y_pred: Any) -> Iterator[np.ndarray]:
    for i, (table, prediction) in enumerate(_pair(y_true, y_pred)[0]):
        with naming(f"Signal {i}"):
            labels = parse_labels(table)
            yield labels.judge(count_in_labels(labels, prediction))


def _is_many(y_true: Any, y_pred: Any) -> bool:
    """The labels tell: nested lists of numbers could be peaks or many signals' changepoints."""
    if y_true is None or isinstance(y_true, pd.DataFrame | dict) or len(y_true) == 0:
        return False
    first = next(iter(y_true))
    if first is None or isinstance(first, pd.DataFrame | Labels):
        return True
    if isinstance(first, dict):
        return np.ndim(first.get("start", 0)) > 0
    if np.isscalar(first):
        return False
    if len(first) == 0 or isinstance(next(iter(first)), list | tuple | dict | np.ndarray):
        return True
    holds_results = isinstance(y_pred, np.ndarray) and y_pred.dtype == object and y_pred.ndim == 1
    return len(first) != 3 or (
        holds_results and len(y_pred) > 0 and isinstance(y_pred[0], np.ndarray | Segmentation)
    )


def _pair(y_true: Any, y_pred: Any) -> tuple[list[tuple[Any, Any]], bool]:
    many = _is_many(y_true, y_pred)
    if many and (isinstance(y_pred, Segmentation) or len(y_true) != len(y_pred)):
        found = 1 if isinstance(y_pred, Segmentation) else len(y_pred)
        raise ValueError(f"There are {len(y_true)} label tables but {found} predictions.")
    predictions = list(y_pred) if many else [y_pred]
    tables = split_labels(y_true, len(predictions), many)
    return list(map(_as_regions_and_events, tables, predictions)), many


def _as_regions_and_events(table: Any, result: Any) -> tuple[Any, Any]:
    events: Any = result
    signal = None
    if isinstance(result, Segmentation):
        events = result.changepoints if result.peaks is None else result.peaks
        signal = result.signal
    if not isinstance(table, Labels) and is_one_state_per_row(table):
        rows = np.asarray(events)
        are_rows = rows.dtype.kind in "iuf" and ((rows >= 0) & (rows <= len(table))).all()
        if signal is None and not are_rows:
            raise ValueError(
                "y_true has a state for each row, but the predictions are not row numbers. "
                "Pass what segment() returns, which knows the positions."
            )
        observed = Observed(Signal(np.zeros(len(table))) if signal is None else signal, "omit")
        table = regions_of_states(table, observed, peaks=rows.ndim == 2)
    return table, events


def count_in_labels(labels: Labels, prediction: Any) -> np.ndarray:
    events, zone = as_coordinates(prediction, "Predictions")
    if len(labels) == 0 or events.size == 0:
        return np.zeros(len(labels), dtype=np.int64)
    if labels.about_peaks and events.shape[1:] == (2,):
        events = events[np.argsort(events[:, 0])]
        if (events[:, 1] <= events[:, 0]).any() or (events[1:, 0] < events[:-1, 1]).any():
            raise ValueError("Predicted peaks must be [start, end) intervals that do not overlap.")
    elif not labels.about_peaks and events.ndim == 1:
        events = np.unique(events)
    else:
        wanted = "peaks of shape (n, 2)" if labels.about_peaks else "changepoints of shape (n,)"
        raise ValueError(f"These labels judge {wanted}, but the shape is {events.shape}.")
    return labels.comparable_with(events, zone).count(events)
