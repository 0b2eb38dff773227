"""Which rows of a table belong to one signal."""

import numpy as np
import pandas as pd

from ._layout import Layout
from ._rows import Rows


def groups_of(rows: Rows, keys: list[int]) -> np.ndarray:
    """A number for each row, equal where the key columns are, in order of first appearance."""
    if not keys:
        return np.zeros(len(rows.lines), dtype=np.int32)
    groups = rows.codes[keys[0]]
    for key in keys[1:]:
        groups = _combined(groups, rows.codes[key])
    return groups


def split(groups: np.ndarray) -> list[slice] | list[np.ndarray]:
    """The rows of each group."""
    if (groups[1:] >= groups[:-1]).all():
        bounds = [0, *(np.flatnonzero(groups[1:] != groups[:-1]) + 1).tolist(), len(groups)]
        return list(map(slice, bounds, bounds[1:]))
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)


def settle_names(layout: Layout, rows: Rows, may_take_values: bool) -> None:
    """Drop a name that no two rows share. Where positions repeat, add columns that tell why."""
    n_rows = len(rows.lines)
    layout.names = [i for i in layout.names if len(rows.cells[i]) < n_rows or n_rows <= 2]
    if rows.positions is None:
        return
    groups = groups_of(rows, [*layout.names, *([] if layout.contig is None else [layout.contig])])
    if not _repeats(groups, rows.positions):
        return
    places = pd.factorize(rows.positions)[0]
    most = np.bincount(_combined(groups, places)).max()  # so many entities are at one position
    codes = {i: rows.codes[i] for i in layout.texts if i in rows.codes}
    for i in layout.values if may_take_values else ():
        if (rows.numbers[i] % 1 == 0).all():
            numbers, distinct = pd.factorize(rows.numbers[i].astype(np.int64))
            if len(distinct) <= most:
                codes[i], rows.cells[i] = numbers, list(map(str, distinct))
    added: list[int] = []
    n_distinct = _combined(groups, places).max() + 1
    while n_distinct < n_rows:
        tried = {i: _combined(groups, codes[i]) for i in codes if i not in added}
        counts = {
            i: _combined(each, places).max() + 1
            for i, each in tried.items()
            if 2 * (each.max() + 1) <= n_rows
        }
        best = max(counts, key=counts.__getitem__, default=None)
        if best is None or counts[best] < 1.2 * n_distinct:
            break
        added, groups, n_distinct = [*added, best], tried[best], counts[best]
    if set(layout.values) - set(added) and not _repeats(groups, rows.positions):
        rows.codes |= {i: codes[i] for i in added}
        layout.names += added
        layout.values = [i for i in layout.values if i not in added]


def _combined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return pd.factorize(first.astype(np.int64) * (int(second.max()) + 1) + second)[0]


def _repeats(groups: np.ndarray, positions: np.ndarray) -> bool:
    """Whether positions go back within a group, or are tied too often for that to be chance."""
    if not (groups[1:] >= groups[:-1]).all():
        order = np.argsort(groups, kind="stable")
        groups, positions = groups[order], positions[order]
    within = groups[1:] == groups[:-1]
    rises, falls = (
        np.count_nonzero(within & compare(positions[1:], positions[:-1]))
        for compare in (np.greater, np.less)
    )
    return bool((rises and falls) or 4 * (rises + falls) < 3 * np.count_nonzero(within))
