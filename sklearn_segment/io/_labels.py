"""Reading labels."""

import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._data.label_forms import parse_table
from .._data.labels import ANNOTATIONS
from .._data.samples import object_array
from .._data.signal import Signal
from . import _columns as columns
from ._cells import Cells
from ._layout import is_bed
from ._sniff import looks_numeric
from ._table import Table
from ._text import FilePath, error_at

_SPELLINGS = {name.lower(): name for name in ANNOTATIONS}


def read_labels(
    path: FilePath,
    signals: Signal | Sequence[Signal] | np.ndarray,
    *,
    one_based: bool = False,
    name_column: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
) -> Any:
    """Read the labels of a CSV, TSV or BED file, and match them to signals by name.

    A table needs ``start``, ``end`` and one of ``annotation``, ``changes``, or ``min.changes``
    with ``max.changes``; further columns are kept. In a BED file the fourth column is the
    annotation or the number of changes.

    Parameters
    ----------
    path : path
        The file, which may be compressed with gzip, bzip2 or xz.
    signals : Signal, or a sequence of them
        The signals. A label for any other is an error. One signal needs no name in the file.
    one_based : bool, default=False
        Whether labels count rows or bases from 1 and include their end, as in R. If a signal has
        positions of its own, those are taken to count as the labels do.
    name_column : str, optional
        The column that names each label's signal.
    encoding, decimal, date_format : str, optional
        As for :func:`iter_signals`.

    Returns
    -------
    DataFrame, or an object array of them
        The labels of each signal; an empty table where it has none.
    """
    file = LabelFile(path, one_based, name_column, encoding, decimal, date_format)
    many = [signals] if isinstance(signals, Signal) else list(signals)
    if not all(isinstance(signal, Signal) for signal in many):
        raise TypeError("Labels are matched by name, so signals must be Signal objects.")
    file.check_all_match([signal.name for signal in many])
    tables = [file.of(signal) for signal in many]
    return tables[0] if isinstance(signals, Signal) else object_array(tables)


class LabelFile:
    """The labels of a file, to be matched with signals as those are read."""

    def __init__(
        self,
        path: FilePath,
        one_based: bool,
        name_column: str | None,
        encoding: str | None,
        decimal: str | None,
        date_format: str | None,
    ) -> None:
        self.path, self.one_based = path, one_based
        table = Table(path, encoding, columns.KNOWN, header=False)
        self.frame, self.names, self.lines = _read(Cells(table, decimal, date_format), name_column)
        if one_based and any(self.frame[name].dtype.kind != "i" for name in ("start", "end")):
            raise error_at(path, None, "one-based labels must start and end at whole numbers.")
        self._check()
        self.rows = {} if self.names is None else self.frame.groupby(self.names).indices

    def of(self, signal: Signal) -> pd.DataFrame:
        rows = self.rows.get(_composed(signal.name), [])
        frame = self.frame if self.names is None else self.frame.iloc[rows]
        frame = frame.reset_index(drop=True)
        if not self.one_based:
            return frame
        if signal._positions is not None and signal._end is None:
            return frame.assign(end=frame["end"] + 1)
        return frame.assign(start=frame["start"] - 1)

    def check_all_match(self, names: Sequence[str | None]) -> None:
        if self.names is None:
            if len(names) != 1:
                problem = f"no column says which of the {len(names)} signals each label is for."
                raise error_at(self.path, None, problem)
        elif unknown := self.rows.keys() - set(map(_composed, names)):
            row = min(self.rows[name][0] for name in unknown)
            shown = ", ".join(map(repr, names[:5])) + (", ..." if len(names) > 5 else "")
            problem = f"no signal is named {self.names[row]!r}; the names are {shown}."
            raise error_at(self.path, self.lines[row], problem)

    def _check(self) -> None:
        frame = self.frame.assign(start=self.frame["start"] - 1) if self.one_based else self.frame
        if self.one_based and (zero := frame["start"].to_numpy() < 0).any():
            raise error_at(self.path, self.lines[np.argmax(zero)], "a one-based start is below 1.")
        try:
            parse_table(frame)
        except ValueError:
            for row, line in enumerate(self.lines):
                try:
                    parse_table(frame.iloc[[row, 0]])
                except ValueError as error:
                    problem = str(error).replace("abel 0 ", "abel ")
                    raise error_at(self.path, line, problem) from None
            raise


def _composed(name: str | None) -> str | None:
    """A signal's name as it would be read from a file."""
    return unicodedata.normalize("NFC", name) if isinstance(name, str) else name


def _read(cells: Cells, name_column: str | None) -> tuple[pd.DataFrame, Any, list[int]]:
    table = cells.table
    chunks = list(table.chunks())
    lines = [line for chunk in chunks for line in chunk.lines]
    text = [[c.strip() for chunk in chunks for c in chunk.columns[i]] for i in range(table.width)]
    name, roles = _roles(table, name_column)
    frame: dict[str, Any] = {}
    for role, i in roles.items():
        if role in ("start", "end"):
            convert = cells.times if cells.holds_times(text[i][0]) else cells.coordinates
            frame[role] = convert(text[i], lines, role)
        elif role == "annotation":
            frame[role] = [_SPELLINGS.get(cell.lower(), cell) for cell in text[i]]
        else:
            counts = cells.numbers(text[i], lines, role)
            whole = np.isfinite(counts).all() and (counts % 1 == 0).all()
            frame[role] = counts.astype(np.int64) if whole else counts
    for i, title in enumerate(table.header or []):
        if title and i != name and i not in roles.values():
            plain = all(cell.isdecimal() and str(int(cell)) == cell for cell in text[i])
            frame.setdefault(title, list(map(int, text[i])) if plain else text[i])
    names = None if name is None else np.array(list(map(cells.name, text[name], lines)), object)
    return pd.DataFrame(frame), names, lines


def _roles(table: Table, name_column: str | None) -> tuple[int | None, dict[str, int]]:
    if table.header is None:
        if not is_bed(table):
            problem = "labels need a header, or BED columns: contig, start, end and annotation."
            raise table.error(None, problem)
        said = "changes" if looks_numeric(table.first_row[3]) else "annotation"
        return 0, {"start": 1, "end": 2, said: 3}
    names = {"start": columns.START, "end": columns.END, "annotation": columns.ANNOTATION}
    found = {role: columns.find(table, each) for role, each in (names | columns.COUNTS).items()}
    roles = {role: i for role, i in found.items() if i is not None}
    # Under a BED header, the column "name" is the annotation.
    if len(roles) == 2 and (named := columns.find(table, ["name"])) is not None:
        roles["annotation"] = named
    if len(roles) < 3 or "start" not in roles or "end" not in roles:
        raise table.error(
            table.header_line,
            "labels need start, end and one of annotation, changes, or min.changes with "
            f"max.changes; the columns are {table.header}.",
        )
    if name_column:
        return columns.require(table, name_column), roles
    taken = columns.find(table, ["name"]) in roles.values()
    return columns.find(table, [n for n in columns.NAME if not (taken and n == "name")]), roles
