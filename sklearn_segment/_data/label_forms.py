"""Reading labels in every form that users may write them."""

from collections.abc import Mapping, Sized
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .containers import as_pandas
from .coordinates import as_coordinates
from .labels import ANNOTATIONS, NO_LABELS, Kind, Labels
from .observed import Observed

Table: TypeAlias = pd.DataFrame | Mapping[str, Any]

_FORMS = (
    "a table with start, end and one of changes, min_changes with max_changes, or annotation; "
    "or a list of (start, end, changes or annotation)"
)
_COLUMNS = {"start", "end", "changes", "min_changes", "max_changes", "annotation"}
_BY_LOWER_CASE = {name.lower(): rule for name, rule in ANNOTATIONS.items()}


def is_one_state_per_row(y: Any) -> bool:
    """Whether y is a flat sequence of states, and not labeled regions."""
    y = as_pandas(y)
    if y is None or isinstance(y, pd.DataFrame | Mapping | str) or np.isscalar(y):
        return False
    first = next(iter(y if isinstance(y, list | tuple) else np.asarray(y)), None)
    return np.isscalar(first)


def regions_of_states(states: Any, observed: Observed, peaks: bool) -> Table:
    """Turn one state per row, -1 for unlabeled, into labeled regions.

    A run of one state holds no change, and there is at least one between runs of different
    states. For peaks, state 0 is background and any other is in a peak. Nobody marks an edge to the
    row, so where two runs meet, the rows nearest the edge are left open.
    """
    states = np.asarray(states)
    if len(states) != len(observed.signal):
        raise ValueError(
            f"y has {len(states)} states but the signal has {len(observed.signal)} rows. "
            f"For each signal, give one state per row, or {_FORMS}."
        )
    if pd.isna(states).any() or (peaks and states.dtype.kind in "US"):
        raise ValueError("A state must be a number; use -1 for an unlabeled row.")
    states = states[np.asarray(observed.rows)]
    if peaks:
        states = np.where(states == -1, -1, states != 0)
    bounds = np.flatnonzero(np.concatenate([[True], states[1:] != states[:-1], [True]]))
    labeled, lengths = states[bounds[:-1]].astype(object) != -1, np.diff(bounds)
    shorter = np.minimum(lengths[1:], lengths[:-1]) * (labeled[1:] & labeled[:-1])
    slack = np.pad(np.minimum(shorter // 5, np.sqrt(shorter).astype(np.int64)), 1)
    first, stop = (bounds + slack)[:-1][labeled], (bounds - slack)[1:][labeled]
    if peaks:
        annotations = np.where(states[first] == 0, "noPeaks", "peaks")
    else:
        differs, long = states[first[1:]] != states[first[:-1]], stop - first > 1
        annotations = np.repeat(["0changes", ">0changes"], [long.sum(), differs.sum()])
        first, stop = (
            np.append(first[long], stop[:-1][differs] - 1),
            np.append(stop[long], first[1:][differs] + 1),
        )
    start, end = (observed.signal._locate(observed.signal_rows(rows)) for rows in (first, stop))
    return {"start": start, "end": end, "annotation": annotations}


def as_table(y: Any) -> Table:
    """Labeled regions as named columns."""
    y = as_pandas(y)
    if isinstance(y, Mapping):
        lengths = {len(column) if isinstance(column, Sized) else -1 for column in y.values()}
        if len(lengths) > 1 or -1 in lengths:
            raise ValueError("The columns of a label table must be sequences of one length.")
    if isinstance(y, pd.DataFrame | Mapping):
        return y
    if isinstance(y, np.ndarray) and y.dtype.names:
        return pd.DataFrame(y)
    try:
        rows = [] if y is None else list(y)
        if rows and all(isinstance(row, Mapping) for row in rows):
            return pd.DataFrame(rows)
        if any(isinstance(row, str) or len(row) != 3 for row in rows):
            raise TypeError
    except TypeError:
        raise ValueError(f"Labels must be {_FORMS}; got {y!r:.80}.") from None
    start, end, said = zip(*rows, strict=True) if rows else ((), (), ())
    is_text = [isinstance(item, str) for item in said]
    table: dict[str, Any] = {"start": start, "end": end}
    if not all(is_text) or not rows:
        table["changes"] = [np.nan if isinstance(item, str) else item for item in said]
    if any(is_text):
        table["annotation"] = [item if isinstance(item, str) else None for item in said]
    return table


def parse_table(table: Table) -> Labels:
    """The labels of a table, row for row."""
    if len(table) == 0:
        return NO_LABELS
    names = list(table)
    table = {name: _column(table, name) for name in names if name in _COLUMNS}
    if "start" in table and len(table["start"]) == 0:
        return NO_LABELS
    said = "changes" in table or "annotation" in table or "min_changes" in table
    paired = ("min_changes" in table) == ("max_changes" in table)
    if not ("start" in table and "end" in table and said and paired):
        raise ValueError(f"Labels must be {_FORMS}; the columns are {names}.")
    start, zone = as_coordinates(table["start"], "Label starts")
    end, end_zone = as_coordinates(table["end"], "Label ends")
    kinds = {"f": "i"}
    if (kinds.get(start.dtype.kind, start.dtype.kind), zone is None, start.shape) != (
        kinds.get(end.dtype.kind, end.dtype.kind),
        end_zone is None,
        end.shape,
    ):
        raise ValueError("Label starts and ends must be alike in type, number and time zone.")
    kind, fewest, most = _rules(table, len(start))
    labels = Labels(start, end, kind.astype(np.int64), fewest, most, zone)
    whole = (fewest == np.floor(fewest)) & (most == np.floor(most)) & (fewest < np.inf)
    of_peaks = kind != Kind.CHANGES.value
    for bad, problem in [
        (end <= start, "must start before it ends"),
        (~whole | (fewest < 0) | (most < fewest), "needs whole counts, with 0 <= min <= max"),
        (of_peaks != of_peaks[0], "mixes peak and change labels"),
    ]:
        if bad.any():
            raise ValueError(f"The label {labels.describe(int(np.argmax(bad)))} {problem}.")
    return labels


def parse_labels(y: Any) -> Labels:
    """The sorted, distinct labels of a table, a list or None."""
    if isinstance(y, Labels):
        return y
    labels = parse_table(as_table(y))
    return labels.take(labels.distinct_order())


def _column(table: Table, name: str) -> Any:
    """A Series of numbers as a plain array, since each use of the Series costs as much again."""
    column = table[name]
    is_plain = isinstance(column, pd.Series) and isinstance(column.dtype, np.dtype)
    return column.values if is_plain and column.dtype.kind in "iuf" else column


def _rules(table: Table, n_labels: int) -> np.ndarray:
    """Kinds, fewest and most, from whichever columns each label fills in."""
    forms = []
    for low, high in [("min_changes", "max_changes"), ("changes", "changes")]:
        if low in table:
            forms.append(np.array([np.zeros(n_labels), _counts(table, low), _counts(table, high)]))
    if "annotation" in table:
        unknown = (np.nan,) * 3
        names = [str(name).strip().lower() for name in list(table["annotation"])]
        forms.append(np.array([_BY_LOWER_CASE.get(name, unknown) for name in names], float).T)
    rules = forms[0]
    for form in forms[1:]:
        given, known = ~np.isnan(form).any(axis=0), ~np.isnan(rules).any(axis=0)
        if (clash := given & known & (form != rules).any(axis=0)).any():
            raise ValueError(f"The columns of label {np.argmax(clash)} contradict each other.")
        rules = np.where(known, rules, form)
    if np.isnan(rules).any():
        row = int(np.argmax(np.isnan(rules).any(axis=0)))
        if "annotation" in table:
            raise ValueError(
                f"Label {row} has the annotation {list(table['annotation'])[row]!r}; "
                f"the known ones are {', '.join(ANNOTATIONS)}."
            )
        raise ValueError(f"Label {row} lacks a number of changes. Write inf for no limit.")
    return rules


def _counts(table: Table, column: str) -> np.ndarray:
    try:
        return np.asarray(table[column], dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"The labels' {column} must be numbers: {error}.") from error
