"""Cells as names, numbers and times. What could be read in two ways is an error."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from itertools import product

import numpy as np
import pandas as pd

from ._sniff import MISSING, looks_numeric
from ._table import Table
from ._text import UNDECODABLE

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{group}\s'’]\d{{3}})+(\{mark}\d*)?")  # noqa: RUF001
    for mark, group in ((".", ","), (",", "."))
}
_DATES = [
    *(f"%Y{s}%m{s}%d" for s in "/.-"),
    *(f"%d.%m.{year}" for year in ("%Y", "%y")),
    *(
        s.join([*order, year])
        for s, order, year in product("/-", [("%d", "%m"), ("%m", "%d")], ["%Y", "%y"])
    ),
    *(f"%d{s}{month}{s}{year}" for s, month, year in product(" -", ["%b", "%B"], ["%Y", "%y"])),
    *(f"{month} %d{comma} %Y" for month, comma in product(["%b", "%B"], [",", ""])),
    *("%b %Y", "%B %Y"),
]
_ZONE = re.compile(r":\d\d(\.\d+)?\s*(Z|UTC|[-+]\d\d(:?\d\d)?)$")
_CLOCKS = ["", " %H:%M", " %H:%M:%S", " %H:%M:%S.%f", " %I:%M %p", " %I:%M:%S %p"]


class Cells:
    """Converts the cells of one table, and remembers which decimal mark it has shown."""

    def __init__(self, table: Table, decimal: str | None, date_format: str | None) -> None:
        if decimal not in (None, ".", ","):
            raise ValueError(f'decimal must be "." or ","; got {decimal!r}.')
        self.table, self.decimal, self.date_format = table, decimal, date_format

    def name(self, cell: str, line: int | None) -> str:
        name = unicodedata.normalize("NFC", cell.strip())  # macOS may store accents apart
        if UNDECODABLE in name:
            raise self.table.error(
                line, f"the name {name!r} is not UTF-8. Give the file's encoding, such as cp1252."
            )
        if not name:
            raise self.table.error(line, "the name of the signal is blank.")
        guarded = name.startswith("'") and name[1:].startswith(FORMULA_STARTS)
        return name[1:] if guarded else name

    def settle_decimal(self, columns: Sequence[Sequence[str]]) -> None:
        """Look through columns of numbers for one that only one decimal mark explains."""
        for cell in (cell for column in columns for cell in column[:2000]):
            if self.decimal is not None:
                return
            self._note(cell)

    def numbers(self, cells: Sequence[str], lines: Sequence[int], column: str) -> np.ndarray:
        """Floats; NaN where a cell is blank or says that it is missing."""
        if self.decimal == "." or (self.decimal is None and self.table.delimiter != ";"):
            with suppress(ValueError):
                return np.array(cells, dtype=np.float64)
        for cell in cells if self.decimal is None else ():
            self._note(cell)
        return np.array([self._number(*each, column) for each in zip(cells, lines, strict=True)])

    def coordinates(self, cells: Sequence[str], lines: Sequence[int], column: str) -> np.ndarray:
        """Integers if they all are, and never by way of floats if they are written as such."""
        with suppress(ValueError, OverflowError):
            return np.array(cells, dtype=np.int64)
        numbers = self.numbers(cells, lines, column)
        if not np.isfinite(numbers).all():
            row = int(np.argmin(np.isfinite(numbers)))
            raise self.table.error(lines[row], f"{column} is {cells[row]!r}, not a position.")
        whole = (numbers % 1 == 0).all() and np.abs(numbers).max() < 2**53
        return numbers.astype(np.int64) if whole else numbers

    def holds_times(self, first_cell: str) -> bool:
        return self.date_format is not None or bool(
            re.search(r"\d[-/:]\w|\d\.\d\d?\.\d\d(\d\d)?\b|[a-z]{3}\W+\d", first_cell, re.I)
        )

    def times(self, cells: Sequence[str], lines: Sequence[int], column: str) -> pd.DatetimeIndex:
        """All of a column at once, since any row may show which of day and month comes first."""
        text = pd.Index([cell.strip() for cell in cells], dtype=object)
        zones = np.array([_ZONE.search(cell) is not None for cell in text])
        zoned = bool(zones[0])
        if (odd := (zones != zoned) & (text != "")).any():
            raise self.table.error(
                lines[int(np.argmax(odd))], f"{column} mixes times with and without a time zone."
            )
        formats = [self.date_format] if self.date_format else _formats_of(text[0])
        try:
            readings = [pd.to_datetime(text, format=f, errors="coerce", utc=zoned) for f in formats]
        except (ValueError, re.error) as error:
            raise self.table.error(None, f"{column} cannot be read as times: {error}") from None
        complete = [reading for reading in readings if not reading.hasnans]
        if not complete:
            row = max((int(np.argmax(reading.isna())) for reading in readings), default=0)
            raise self.table.error(
                lines[row],
                f"{column} is {cells[row]!r}, which is not a time like the others. "
                "Give the date format, such as %d/%m/%Y.",
            )
        if (differs := complete[0] != complete[-1]).any():
            row = int(np.argmax(differs))
            raise self.table.error(
                lines[row],
                f"{cells[row]!r} could have the day or the month first. "
                "Give the date format, such as %d/%m/%Y.",
            )
        return complete[0]

    def _note(self, cell: str) -> None:
        if self.decimal is None and ("," in cell or "." in cell):
            possible = [mark for mark in ".," if _read_number(cell, mark) is not None]
            self.decimal = possible[0] if len(possible) == 1 else None

    def _number(self, cell: str, line: int, column: str) -> float:
        if cell.strip().lower() in MISSING:
            return np.nan
        number = _read_number(cell, self.decimal or ".")
        if number is None:
            hint = f" with {self.decimal!r} as the decimal mark" if looks_numeric(cell) else ""
            raise self.table.error(line, f"{column} is {cell!r}, which is not a number{hint}.")
        doubtful = "," in cell or ("." in cell and self.table.delimiter == ";")
        if self.decimal is None and doubtful:
            raise self.table.error(
                line, f"{cell!r} could have decimals or thousands. Give the decimal mark."
            )
        return number


def _read_number(cell: str, mark: str) -> float | None:
    text = cell.strip().replace("\u2212", "-")
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-\d\{mark}]", "", text)
    try:
        return None if mark == "," and "." in text else float(text.replace(mark, "."))
    except ValueError:
        return None


def is_date(cell: str) -> bool:
    return bool(_formats_of(cell))


def _formats_of(cell: str) -> list[str]:
    if re.match(r"\d{4}-\d\d(-\d\d|$)", cell):
        return ["ISO8601"]
    formats = []
    for date, clock in product(_DATES, _CLOCKS):
        with suppress(ValueError):
            datetime.strptime(cell, date + clock)
            formats.append(date + clock)
    return formats
