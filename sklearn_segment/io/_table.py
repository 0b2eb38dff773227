"""Delimited text as chunks of columns, each row with its line number.

pandas parses each block that is plainly regular. Any other block is gone over row by row, which
passes over comments and finds the line of a fault.
"""

import csv
import io
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ._sniff import (
    MISSING,
    WHITESPACE,
    Row,
    find_delimiter,
    find_header,
    is_comment,
    is_directive,
    is_footnote,
    is_named_bed,
)
from ._text import FIRST_LINES, Block, FilePath, error_at

_CHUNK_ROWS = 50_000
_MISSING = [spell(mark) for mark in MISSING for spell in (str, str.upper, str.title)] + ["NaN"]
# Before 3.1, pandas' default misses the last bit of a number with 16 digits or more.
_EXACT = {"float_precision": "round_trip"}
if tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1):
    _EXACT = {}

# What pandas is to make of a column. Not categories, in which it would take 01 for a number.
NUMBERS, TEXT = None, "object"


class Chunk(NamedTuple):
    """A column is a tuple of cells or, from pandas, an array of numbers or of text."""

    lines: np.ndarray
    columns: Mapping[int, Any]


class Table:
    """A file that is being read. Titles, comments, track lines and blank rows are passed over.

    Attributes
    ----------
    header : the names of the columns, or None
    head : the first rows of data, padded to the width
    blank_rows : the line and the number of cells of each blank row so far
    skipped : what else was passed over, that the user should be told of
    """

    def __init__(
        self, path: FilePath, blocks: Iterator[Block], known: Collection[str], header: bool
    ) -> None:
        self.path = path
        self.blank_rows: list[tuple[int, int]] = []
        self.skipped: list[str] = []
        self._blocks = blocks
        first = next(self._blocks, None)
        if first is None:
            raise error_at(path, None, "there are no rows of data.")
        lines = first.lines()
        if sum(not is_directive(line) for line in lines) < FIRST_LINES / 2:  # a long preamble
            lines += [line for block in islice(self._blocks, 1) for line in block.lines()]
        self.delimiter = find_delimiter(lines)
        rows = list(self._split(lines, 1))
        found = find_header(rows[: 2 * FIRST_LINES], known, header, self.delimiter)
        self.header_line, self.header = found.line, found.titles
        self.skipped += [f"line {line} (units)" for line in found.unit_lines]
        # Under a plain header, a full row that begins with # is a signal of that name.
        self._hash_is_data = self.header is not None and not (found.commented or is_named_bed(path))
        self._first_rows = rows[found.n_rows :]
        data = [cells for _, cells in self._first_rows if not is_comment(cells)][:FIRST_LINES]
        if not data:
            raise error_at(path, None, "there are no rows of data.")
        self.width = len(self.header or data[0])
        # Padded, so that a short row is reported like any other.
        self.head = [
            [cell.strip() for cell in cells] + [""] * (self.width - len(cells))
            for cells in data
            if cells is data[0] or not is_footnote(cells, self.width)
        ]

    def column(self, i: int) -> list[str]:
        """The first cells of a column."""
        return [cells[i] for cells in self.head]

    def chunks(self, kinds: Mapping[int, str | None], marks: Any = None) -> Iterator[Chunk]:
        """The columns that are keys of `kinds`. `marks.decimal` is the decimal mark, if known."""
        yield from self._by_rows(self._first_rows, kinds)
        for block in self._blocks:
            decimal = getattr(marks, "decimal", None) or (None if self.delimiter == ";" else ".")
            if decimal and (columns := self._by_pandas(block, kinds, decimal)):
                yield Chunk(block.first_line + np.arange(len(block.line_ends)), columns)
            else:
                yield from self._by_rows(self._split(block.lines(), block.first_line), kinds)

    def error(self, line: int | None, problem: str) -> ValueError:
        return error_at(self.path, line, problem)

    def _by_pandas(
        self, block: Block, kinds: Mapping[int, str | None], decimal: str
    ) -> dict[int, Any] | None:
        """None unless every line is a full row, with numbers where they should be."""
        text, ends = np.frombuffer(block.text, np.uint8), block.line_ends
        starts = np.append(0, ends[:-1] + 1)
        n_fields = 1 + np.count_nonzero(text == ord(self.delimiter)) / len(ends)
        has_blank_or_comment = (ends - starts).min() < n_fields or (text[starts] == ord("#")).any()
        if has_blank_or_comment or n_fields not in (self.width, self.width + 1):
            return None
        try:
            frame = pd.read_csv(
                io.BytesIO(block.text),
                sep=self.delimiter,
                header=None,
                dtype={i: kinds.get(i, TEXT) for i in range(int(n_fields)) if kinds.get(i, TEXT)},
                na_values={i: _MISSING for i, kind in kinds.items() if kind is NUMBERS},
                keep_default_na=False,
                decimal=decimal,
                skipinitialspace=True,
                low_memory=False,
                encoding_errors="replace",
                engine="c",
                **_EXACT,
            )
        except (ValueError, OverflowError):
            return None
        if frame.shape != (len(ends), n_fields):
            return None
        if n_fields > self.width and (frame[self.width] != "").any():
            return None
        if any(kind is NUMBERS and frame[i].dtype.kind not in "if" for i, kind in kinds.items()):
            return None
        return {i: frame[i].values for i in kinds}

    def _by_rows(self, rows: Iterable[Row], kinds: Collection[int]) -> Iterator[Chunk]:
        remaining = iter(rows)
        while some := list(islice(remaining, _CHUNK_ROWS)):
            if some := list(self._regular(some)):
                lines, cells = zip(*some, strict=True)
                columns: Sequence[Any] = list(zip(*cells, strict=True))
                yield Chunk(np.array(lines), {i: columns[i] for i in kinds})

    def _regular(self, rows: list[Row]) -> Iterator[Row]:
        for line, cells in rows:
            if is_comment(cells) and not (self._hash_is_data and len(cells) == self.width > 1):
                continue
            if self.header is not None and is_footnote(cells, self.width):
                self.skipped.append(f"line {line} ({cells[0].strip()[:20]!r})")
            elif len(cells) < self.width or any(cell.strip() for cell in cells[self.width :]):
                hint = "; is it cut short?" if len(cells) < self.width else "."
                raise self.error(
                    line, f"{len(cells)} fields, where {self.width} are expected{hint}"
                )
            else:
                yield line, cells[: self.width]

    def _split(self, lines: list[str], first_line: int) -> Iterator[Row]:
        directives, ended, before = set(), False, first_line - 1
        previous = before

        def cleaned() -> Iterator[str]:
            nonlocal ended
            # Blanked and not dropped, so that the reader's count of lines stays right.
            for number, line in enumerate(lines, first_line):
                if is_directive(line):
                    directives.add(number)
                    yield ""
                elif self.delimiter == WHITESPACE:
                    yield line.replace("\t", " ").strip()
                else:
                    yield "" if line.isspace() and self.delimiter not in line else line + "\n"
            ended = True

        reader = csv.reader(cleaned(), delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                if ended:  # only an open quote makes the reader look past the last line
                    raise self.error(previous + 1, "a quote is never closed; is it cut short?")
                previous = before + reader.line_num
                # A lone empty cell is written "", and is a missing value.
                if cells and (cells[0].strip() or "".join(cells).strip() or cells == [""]):
                    yield previous, cells
                elif previous not in directives:
                    self.blank_rows.append((previous, len(cells) or 1))
        except csv.Error as error:
            raise self.error(before + reader.line_num, f"{error}; is a quote left open?") from None
