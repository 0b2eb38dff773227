"""Signals from a table with a header."""

import os
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._data.signal import Signal
from . import _columns as columns
from ._cells import Cells
from ._entities import groups_of, settle_names, split
from ._gaps import Track, check_intervals, guess_gaps, refuse
from ._layout import Choices, find_layout, layout_without_header
from ._rows import read_rows
from ._sniff import normalize
from ._text import notes, stem_of

_MOST_SHOWN = 6
_MOST_AT_ONE_POSITION = 5  # if a signal has no other


class TableOptions(NamedTuple):
    """As for `iter_signals`."""

    choices: Choices
    date_format: str | None
    gaps: str | None
    together: bool
    bins_from: int | None


class TableReader:
    """A signal for each name, contig and value column."""

    def __init__(self, cells: Cells, options: TableOptions) -> None:
        choices, date_format, gaps, together, bins_from = options
        self.cells, self.table, self.path = cells, cells.table, cells.table.path
        if self.table.header is None:
            self.layout = layout_without_header(self.table)
        else:
            self.layout = find_layout(self.table, choices, cells.missing, date_format is not None)
        self.rows = read_rows(cells, self.layout, date_format)
        layout, numbers = self.layout, self.rows.numbers
        if len(layout.values) > 1 and not choices.values:
            filled = [i for i in layout.values if not np.isnan(numbers[i]).all()]
            layout.values = filled or layout.values
        if not choices.name:
            settle_names(layout, self.rows, may_take_values=not choices.values)
        self.keys = [*layout.names, *([] if layout.contig is None else [layout.contig])]
        self.together = together or bool(choices.values and self.keys)  # the columns of one signal
        if len(layout.values) > 1 and layout.names and not (self.together or layout.places()):
            titles = [layout.titles[i] for i in layout.values]
            raise self.table.error(
                self.table.header_line, f"say which of {titles} are the value columns."
            )
        if not (self.keys or layout.places() or layout.weight is not None):
            self.restore_blank_rows()
        self.gaps = None if layout.end is None else gaps or self.guess_gaps()
        if self.gaps == "zero":
            layout.weight = None
        positions, self.one_based = self.rows.positions, False
        if layout.contig is not None and layout.end is None and positions is not None:
            self.one_based = positions.dtype.kind == "i" and positions.min() > 0
        elif layout.contig is not None and layout.end is not None and positions is not None:
            ends = numbers[layout.end]
            self.one_based = (
                _count_from_one(positions, ends) if bins_from is None else bins_from == 1
            )
            numbers[layout.end] = ends + self.one_based

    def signals(self) -> Iterator[Signal]:
        layout = self.layout
        groups = split(groups_of(self.rows, self.keys))
        firsts = [rows.start if isinstance(rows, slice) else rows[0] for rows in groups]
        entities = [":".join(self.name(i, first) for i in layout.names) for first in firsts]
        measures = self.measures()
        if self.table.header is not None:
            notes.info(f"{self.path}: {self.describe(len(groups) * len(measures))}")
        n_samples = len(set(entities)) * len(measures)
        for title, values in measures.items():
            for rows, first, entity in zip(groups, firsts, entities, strict=True):
                name = ":".join(filter(None, [entity, title]))
                contig = None if layout.contig is None else self.name(layout.contig, first)
                identity: dict[str, Any] = {"name": name}
                if contig is not None:
                    # Each keeps the shortest name that tells it from the others.
                    apart = contig if n_samples == 1 and not entity else f"{name}:{contig}"
                    alone = entity and n_samples == len(groups) * len(measures)
                    identity = {"name": name if alone else apart, "contig": contig}
                    identity |= {
                        "sample": name or stem_of(os.fspath(self.path)),
                        "_source": os.fspath(self.path),
                    }
                if signal := self.signal(identity["name"], values, rows, len(measures) > 1):
                    vars(signal).update(identity)
                    yield signal

    def measures(self) -> dict[str, np.ndarray]:
        """The values of each value column, by the title that goes into the names of its signals."""
        layout, line = self.layout, self.table.header_line
        values = [self.rows.numbers[i] for i in layout.values]
        if self.keys and len(values) == 1:
            return {"": values[0]}
        if self.together and len(values) > 1:
            return {"" if self.keys else stem_of(os.fspath(self.path)): np.column_stack(values)}
        titles = [self.cells.name(layout.titles[i], line) for i in layout.values]
        if len(set(titles)) < len(titles):
            raise self.table.error(line, f"the columns {titles} do not all have different names.")
        filled = [not np.isnan(each).all() for each in values]
        if not any(filled):
            raise self.table.error(line, f"the column {titles[0]!r} is empty.")
        layout.values = [i for i, kept in zip(layout.values, filled, strict=True) if kept]
        return {t: each for t, each, kept in zip(titles, values, filled, strict=True) if kept}

    def name(self, column: int, row: int) -> str:
        cell = self.rows.cells[column][self.rows.codes[column][row]]
        return self.cells.name(cell, self.rows.lines[row])

    def guess_gaps(self) -> str:
        layout = self.layout
        titles = {normalize(layout.titles[i]) for i in layout.values}
        if layout.weight is not None or not titles.isdisjoint(columns.LOG_RATIO):
            return "missing"
        guesses = {guess_gaps(self.rows.numbers[i]) for i in layout.values}
        return "missing" if "missing" in guesses else "zero"

    def restore_blank_rows(self) -> None:
        """Where rows are the positions, a row of blank cells is missing values, and must count."""
        rows, lines = self.rows, self.rows.lines
        first, width = self.table.header_line or lines[0], self.table.width
        blank = [at for at, n in self.table.blank_rows if n == width and first < at < lines[-1]]
        if blank and not (len(lines) > 2 and (np.diff(lines) > 1).all()):  # or is double-spaced
            before = np.searchsorted(lines, blank)
            rows.lines = np.insert(lines, before, blank)
            rows.numbers = {i: np.insert(each, before, np.nan) for i, each in rows.numbers.items()}

    def signal(self, name: str, column: np.ndarray, rows: Any, padded: bool) -> Signal | None:
        """None if a column that is `padded` to the length of others has nothing in these rows."""
        layout, table, path = self.layout, self.rows, self.path
        if padded and np.isnan(column[rows][-1]):
            rows = np.arange(len(column))[rows]
            if len(filled := np.flatnonzero(~np.isnan(column[rows]))) == 0:
                return None
            rows = rows[: filled[-1] + 1]
        if table.positions is not None and layout.end is None:
            rows = self.in_order(name, table.positions, rows)
        values, lines = column[rows], table.lines[rows]
        positions: Any = None if table.positions is None else table.positions[rows]
        weights = None if layout.weight is None else table.numbers[layout.weight][rows]
        if weights is not None:
            refuse(
                path, lines, ~(np.isfinite(weights) & (weights >= 0)), "this is no valid weight."
            )
        if layout.end is not None and self.gaps:
            track = Track(name, positions, table.numbers[layout.end][rows], values)
            check_intervals(path, track, lines, may_overlap=self.gaps == "missing")
            signal = Signal.from_intervals(*track[1:4], gaps=self.gaps, weights=weights)
            if self.gaps == "zero" and layout.contig is not None and positions.dtype.kind == "i":
                signal._zero_until = np.inf
            return signal._with(_one_based=True) if self.one_based else signal
        refuse(path, lines, np.isinf(values), "the value is infinite.")
        if table.zone is not None:
            positions = pd.DatetimeIndex(positions, tz=table.zone)
        elif layout.counts_rows() and positions.dtype.kind == "i":
            positions = None if (np.diff(positions) == 1).all() else positions
        signal = Signal(values, positions=positions, weights=weights)
        return signal._with(_one_based=True) if self.one_based else signal

    def in_order(self, name: str, positions: np.ndarray, rows: Any) -> Any:
        """Rows that are newest first are reversed, and probes along a contig are sorted."""
        own = positions[rows]
        if not (falls := own[1:] < own[:-1]).any():
            if len(own) > _MOST_AT_ONE_POSITION and own[0] == own[-1]:
                raise self.table.error(
                    self.rows.lines[rows][0],
                    f"all the rows of {name} have one position. If that is not meant, give the "
                    "name column, or the position column.",
                )
            return rows
        rows = np.arange(len(positions))[rows] if isinstance(rows, slice) else rows
        if not (own[1:] > own[:-1]).any():
            return rows[::-1]
        if self.layout.contig is not None:
            return rows[np.argsort(own, kind="stable")]
        odd = falls if 2 * falls.sum() <= len(falls) else own[1:] > own[:-1]
        raise self.table.error(
            self.rows.lines[rows[np.argmax(odd) + 1]],
            f"the positions of {name} do not increase. Sort the rows. Or else give the name "
            "column, or the position column.",
        )

    def describe(self, n_signals: int) -> str:
        layout = self.layout

        def shown(numbers: list[int]) -> str:
            titles = [layout.titles[i] or f"column {i + 1}" for i in numbers]
            more = f" and {len(titles) - _MOST_SHOWN} more" * (len(titles) > _MOST_SHOWN)
            return ", ".join(map(repr, titles[:_MOST_SHOWN])) + more

        parts = [f"{n_signals} signal{'s' * (n_signals > 1)} with values in {shown(layout.values)}"]
        if len(layout.values) > 1 and not self.together:
            parts.append("each column on its own (--together)")
        if self.keys:
            parts.append(f"named by {shown(self.keys)}")
        parts.append(f"positions from {shown(layout.places()) or 'row numbers'}")
        if layout.weight is not None:
            parts.append(f"weighted by {shown([layout.weight])} (or make it a --value-column)")
        if self.gaps:
            parts.append(f"gaps are {self.gaps} (--gaps)")
        if self.gaps and self.one_based:
            parts.append("bins count from 1 and include their ends (--bins-from)")
        unused = [i for i in range(self.table.width) if i not in layout.used()]
        if unused := [i for i in unused if layout.titles[i] or any(self.table.column(i))]:
            parts.append(f"left out {shown(unused)} (--value-column, --name-column)")
        if skipped := self.table.skipped:
            parts.append(f"skipped {', '.join(skipped[:3])}" + ", ..." * (len(skipped) > 3))
        return "; ".join([*parts, *self.rows.remarks])


def _count_from_one(starts: np.ndarray, ends: np.ndarray) -> bool:
    """In BED a bin starts where the one before it ends; counted from 1, it starts one later."""
    if starts.dtype.kind != "i" or starts.min() < 1:
        return False
    starts, ends = np.unique(starts), np.unique(ends)
    return bool(
        np.isin(ends + 1, starts).sum() > max(2 * np.isin(ends, starts).sum(), len(ends) / 4)
    )
