"""Cells as names and numbers. What could be read in two ways is an error."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ._bulk import as_matrix, as_text
from ._sniff import MISSING, looks_numeric
from ._table import Table
from ._text import UNDECODABLE

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# What instruments and archives write for a missing value.
_FILL_VALUES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999)
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{group}\s'’]\d{{3}})+(\{mark}\d*)?")  # noqa: RUF001
    for mark, group in ((".", ","), (",", "."))
}


class Cells:
    """Converts the cells of one table, and remembers which decimal mark it has shown."""

    def __init__(self, table: Table, decimal: str | None, missing: Iterable[str] = ()) -> None:
        if decimal not in (None, ".", ","):
            raise ValueError(f'decimal must be "." or ","; got {decimal!r}.')
        self.table, self.decimal = table, decimal
        self.missing = MISSING | {mark.strip().lower() for mark in missing}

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

    def codes(self, cells: Any, known: dict[str, int]) -> np.ndarray:
        """A number for each distinct cell, in order of appearance. `known` holds those so far."""
        text = cells if isinstance(cells, np.ndarray) else as_text(cells)
        if text.dtype.kind == "S":  # compared eight bytes at a time
            words = as_matrix(text).view(np.uint64).T
            differs = reduce(np.logical_or, (word[1:] != word[:-1] for word in words))
        else:
            differs = text[1:] != text[:-1]
        firsts = np.append(0, np.flatnonzero(differs) + 1)
        codes, distinct = pd.factorize(text[firsts].astype(object))
        distinct = as_text(distinct.astype(text.dtype))
        numbers = [known.setdefault(cell.strip(), len(known)) for cell in distinct.tolist()]
        return np.repeat(np.array(numbers, np.int32)[codes], np.diff(firsts, append=len(text)))

    def settle_decimal(self, columns: Iterable[Any]) -> None:
        """Look through columns of numbers for one that only one decimal mark explains."""
        for cell in (c for column in columns if isinstance(column, tuple) for c in column[:2000]):
            if self.decimal is not None:
                return
            self._note(cell)

    def numbers(self, cells: Any, lines: Any, column: str) -> np.ndarray:
        """Floats; NaN where a cell is blank or says that it is missing."""
        if isinstance(cells, np.ndarray):
            return cells.astype(np.float64, copy=False)
        if self.decimal == "." or (self.decimal is None and self.table.delimiter != ";"):
            with suppress(ValueError):
                return np.array(cells, dtype=np.float64)
        for cell in cells if self.decimal is None else ():
            self._note(cell)
        return np.array([self._number(*each, column) for each in zip(cells, lines, strict=True)])

    def mark_missing(self, values: np.ndarray) -> list[float]:
        """Make NaN of the numbers said to be missing, and of fill values far below all others.

        Gives those fill values.
        """
        said = [
            number
            for mark in self.missing - MISSING
            if (number := _read_number(mark, ".")) is not None
        ]
        if said:
            values[np.isin(values, said)] = np.nan
        if np.fmin.reduce(values, axis=None) not in _FILL_VALUES:
            return []
        others = values[~(np.isin(values, _FILL_VALUES) | np.isnan(values))]
        if len(others) == 0:
            return []
        least, spread = others.min(), np.ptp(others)
        fills = [f for f in _FILL_VALUES if least - f > min(spread, -f / 2) and (values == f).any()]
        values[np.isin(values, fills)] = np.nan
        return fills

    def coordinates(self, cells: Any, lines: Any, column: str) -> np.ndarray:
        """Integers if they all are, and never by way of floats if they are written as such."""
        with suppress(ValueError, OverflowError):
            if not isinstance(cells, np.ndarray) or cells.dtype.kind == "i":
                return np.asarray(cells, dtype=np.int64)
        numbers = self.numbers(cells, lines, column)
        if not np.isfinite(numbers).all():
            row = int(np.argmin(np.isfinite(numbers)))
            raise self.table.error(lines[row], f"{column} is {str(cells[row])!r}, not a position.")
        whole = (numbers % 1 == 0).all() and np.abs(numbers).max() < 2**53
        return numbers.astype(np.int64) if whole else numbers

    def _note(self, cell: str) -> None:
        if self.decimal is None and ("," in cell or "." in cell):
            possible = [mark for mark in ".," if _read_number(cell, mark) is not None]
            self.decimal = possible[0] if len(possible) == 1 else None

    def _number(self, cell: str, line: int, column: str) -> float:
        if cell.strip().lower() in self.missing:
            return np.nan
        number = _read_number(cell, self.decimal or ".")
        if number is None:
            hint = ". If it marks a missing value, say so; or give the value columns"
            if looks_numeric(cell):
                hint = f" with {self.decimal!r} as the decimal mark. Give the decimal mark"
            raise self.table.error(line, f"{column} is {cell!r}, which is not a number{hint}.")
        doubtful = "," in cell or ("." in cell and self.table.delimiter == ";")
        if self.decimal is None and doubtful:
            raise self.table.error(
                line, f"{cell!r} could have decimals or thousands. Give the decimal mark."
            )
        return number


def _read_number(cell: str, mark: str) -> float | None:
    text = cell.strip().replace("\u2212", "-").strip("$\u20ac\xa3% ")
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-\d\{mark}]", "", text)
    try:
        return None if mark == "," and "." in text else float(text.replace(mark, "."))
    except ValueError:
        return None
