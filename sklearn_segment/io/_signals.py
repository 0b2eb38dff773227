"""Reading signals."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._data.samples import object_array
from .._data.signal import Signal
from ._bigwig import is_bigwig, iter_bigwig
from ._cells import Cells
from ._columns import KNOWN
from ._layout import Layout, find_layout
from ._table import Chunk, Table
from ._text import FilePath

# The converted columns of some rows, by role.
_Part = dict[str, np.ndarray]


def iter_signals(
    path: FilePath,
    *,
    name_column: str | None = None,
    position_column: str | None = None,
    value_columns: str | Sequence[str] | None = None,
    header: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
) -> Iterator[Signal]:
    """Read the signals of a CSV, TSV, bedGraph or bigWig file, one at a time.

    Only one contig of a bedGraph or bigWig file is in memory at once. The format, compression,
    encoding, delimiter and columns are recognised from the content; the options settle what is
    ambiguous, and an error says when one is needed.

    Parameters
    ----------
    path : path
        The file, which may be compressed with gzip, bzip2 or xz.
    name_column : str, optional
        The column that names each row's signal. Without one, each value column is a signal.
    position_column : str, optional
        The column of positions or times.
    value_columns : str or list of str, optional
        The columns of values. With a name column, several make signals of several columns.
    header : bool, default=False
        Take the first row as the header even if it looks like numbers.
    encoding : str, optional
        Such as ``"cp1252"``, for a file that is neither UTF-8 nor UTF-16.
    decimal : {".", ","}, optional
        The decimal mark.
    date_format : str, optional
        The ``strptime`` format of the times.

    Yields
    ------
    Signal
        Named signals, in the order of the file.
    """
    if is_bigwig(path):
        yield from iter_bigwig(path)
        return
    table = Table(path, encoding, KNOWN, header)
    layout = find_layout(table, name_column, position_column, value_columns)
    reader = _Reader(layout, Cells(table, decimal, date_format))
    if layout.by_contig:
        yield from reader.contigs()
    else:
        yield from reader.wide() if layout.name is None else reader.long()


def read_signals(path: FilePath, **options: Any) -> np.ndarray:
    """Read all the signals of a CSV, TSV, bedGraph or bigWig file.

    Parameters
    ----------
    path : path
        The file, which may be compressed with gzip, bzip2 or xz.
    **options
        As for :func:`iter_signals`.

    Returns
    -------
    object array of Signal
        Named signals, in the order of the file.
    """
    return object_array(list(iter_signals(path, **options)))


class _Reader:
    def __init__(self, layout: Layout, cells: Cells) -> None:
        self.layout, self.cells, self.table = layout, cells, cells.table
        position = layout.position
        self.timed = position is not None and cells.holds_times(self.table.first_row[position])
        self.names: dict[str, int] = {}

    def contigs(self) -> Iterator[Signal]:
        parts: list[_Part] = []
        current = 0
        for part in map(self.convert, self.table.chunks()):
            for rows in np.split(
                np.arange(len(part["line"])), np.flatnonzero(np.diff(part["name"])) + 1
            ):
                number = part["name"][rows[0]]
                if number < current:
                    raise self.table.error(
                        part["line"][rows[0]],
                        f"{list(self.names)[number]} comes again after another contig. "
                        "Sort the file, as with sort -k1,1 -k2,2n.",
                    )
                if number > current:
                    yield self.signal(list(self.names)[current], _join(parts))
                    current = number
                parts.append(_take(part, rows))
        yield self.signal(list(self.names)[current], _join(parts))

    def long(self) -> Iterator[Signal]:
        whole = self.whole()
        order = np.argsort(whole["name"], kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(whole["name"][order])) + 1)
        if len(groups) == len(order) > 2:
            title = self.layout.titles[self.layout.name or 0]
            raise self.table.error(
                self.table.header_line,
                f"no two rows have the same {title!r}, so it does not name signals. If it holds "
                "their positions or values, say so.",
            )
        for name, rows in zip(self.names, groups, strict=True):
            yield self.signal(name, _take(whole, rows))

    def wide(self) -> Iterator[Signal]:
        whole, line = self.whole(), self.table.header_line
        if self.layout.position is None and self.layout.weight is None:
            whole = self.with_blank_rows(whole)
        names = [self.cells.name(self.layout.titles[i], line) for i in self.layout.values]
        if self.table.header is None:
            names = [Path(self.table.path).name.split(".")[0] or "signal"]
        if len(set(names)) < len(names):
            raise self.table.error(line, f"the columns {names} do not all have different names.")
        for name, values in zip(names, whole["values"].T, strict=True):
            # Blanks pad a signal that is shorter than the others.
            filled = np.flatnonzero(~np.isnan(values)) if len(names) > 1 else [len(values) - 1]
            if len(filled) == 0:
                raise self.table.error(line, f"the column {name!r} is empty.")
            yield self.signal(
                name, _take(whole | {"values": values[:, None]}, slice(filled[-1] + 1))
            )

    def with_blank_rows(self, part: _Part) -> _Part:
        """Where rows are the positions, a row of blank cells is missing values, and must count."""
        lines = part["line"]
        if len(lines) > 2 and (np.diff(lines) > 1).all():  # the file is double-spaced
            return part
        first, width = self.table.header_line or lines[0], self.table.width
        blank = [at for at, n in self.table.blank_rows if n == width and first < at < lines[-1]]
        before = np.searchsorted(lines, blank)
        return {
            "line": np.insert(lines, before, blank),
            "values": np.insert(part["values"], before, np.nan, axis=0),
        }

    def whole(self) -> _Part:
        whole = _join([self.convert(chunk) for chunk in self.table.chunks()])
        if self.timed:
            title = self.layout.titles[self.layout.position or 0]
            times = self.cells.times(whole["position"].tolist(), whole["line"].tolist(), title)
            self.zone = times.tz
            whole["position"] = times.tz_localize(None).to_numpy()
        return whole

    def convert(self, chunk: Chunk) -> _Part:
        layout, cells = self.layout, self.cells

        def column(i: int) -> tuple[Sequence[str], Sequence[int], str]:
            return chunk.columns[i], chunk.lines, repr(layout.titles[i])

        cells.settle_decimal([chunk.columns[i] for i in layout.values])
        part = {
            "line": np.array(chunk.lines),
            "values": np.column_stack([cells.numbers(*column(i)) for i in layout.values]),
        }
        if layout.name is not None:
            codes, distinct = pd.factorize(np.array(chunk.columns[layout.name], dtype=object))
            firsts = part["line"][np.unique(codes, return_index=True)[1]]
            names = map(cells.name, distinct, firsts)
            part["name"] = np.array([self.names.setdefault(n, len(self.names)) for n in names])[
                codes
            ]
        if layout.position is not None and self.timed:
            part["position"] = np.array(chunk.columns[layout.position], dtype=object)
        elif layout.position is not None:
            part["position"] = cells.coordinates(*column(layout.position))
        if layout.end is not None:
            part["end"] = cells.coordinates(*column(layout.end))
        if layout.weight is not None:
            part["weight"] = cells.numbers(*column(layout.weight))
        return part

    def signal(self, name: str, part: _Part) -> Signal:
        values = part["values"][:, 0] if part["values"].shape[1] == 1 else part["values"]
        positions: Any = part.get("position")

        def refuse(bad: Any, problem: str, skipped: int = 0) -> None:
            if bad.any():
                raise self.table.error(part["line"][np.argmax(bad) + skipped], problem)

        refuse(np.isinf(part["values"]).any(axis=1), "the value is infinite.")
        if self.layout.by_contig:
            odd = (positions < 0) | (positions % 1 != 0) | (part["end"] % 1 != 0)
            refuse(odd, "the start and the end must be whole numbers from 0 up.")
        if "end" in part:
            refuse(part["end"] <= positions, "the end is not after the start.")
            refuse(positions[1:] < positions[:-1], f"{name} is not sorted by start.", 1)
            refuse(
                positions[1:] < part["end"][:-1], f"this overlaps the previous row of {name}.", 1
            )
            return Signal.from_intervals(positions, part["end"], values, name=name)
        if "weight" in part:
            refuse(
                ~(np.isfinite(part["weight"]) & (part["weight"] >= 0)), "this is no valid weight."
            )
        if positions is not None:
            refuse(positions[1:] <= positions[:-1], f"the positions of {name} do not increase.", 1)
            if self.timed:
                positions = pd.DatetimeIndex(positions, tz=self.zone)
            elif self.layout.counts_rows and (np.diff(positions) == 1).all():
                positions = None
        return Signal(values, positions=positions, weights=part.get("weight"), name=name)


def _take(part: _Part, rows: Any) -> _Part:
    return {role: column[rows] for role, column in part.items()}


def _join(parts: list[_Part]) -> _Part:
    """Concatenate the parts, and empty the list so that their memory is freed."""
    whole = {role: np.concatenate([part.pop(role) for part in parts]) for role in list(parts[0])}
    parts.clear()
    return whole
