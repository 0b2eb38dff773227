"""Delimited text as chunks of columns, each row with its line number.

pandas parses each block that is plainly regular. Any other block is gone over row by row, which
passes over comments and finds the line of a fault.
"""

import csv
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ._bulk import Kinds, ahead, parse_block
from ._sniff import (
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

    def chunks(self, kinds: Kinds, marks: Any = None) -> Iterator[Chunk]:
        """The columns that are keys of `kinds`. `marks.decimal` is the decimal mark, if known."""
        yield from self._by_rows(self._first_rows, kinds)
        widths = [max(len(cell.encode()) for cell in self.column(i)) for i in range(self.width)]

        def decimal() -> str | None:
            return getattr(marks, "decimal", None) or (None if self.delimiter == ";" else ".")

        def parse(block: Block) -> tuple[str | None, Any]:
            mark = decimal()
            return mark, mark and parse_block(block, self.delimiter, mark, kinds, widths)

        for block, (mark, columns) in ahead(parse, self._blocks):
            if columns and mark == decimal():
                yield Chunk(np.arange(block.first_line, block.first_line + block.n_lines), columns)
            else:
                yield from self._by_rows(self._split(block.lines(), block.first_line), kinds)

    def error(self, line: int | None, problem: str) -> ValueError:
        return error_at(self.path, line, problem)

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
