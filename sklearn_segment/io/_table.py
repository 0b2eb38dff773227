"""Delimited text as chunks of cells, each row with its line number."""

import csv
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ._sniff import WHITESPACE, Row, find_delimiter, find_header, is_comment, is_directive
from ._text import FilePath, error_at, read_lines

_SAMPLE_LINES = 200
_CHUNK_ROWS = 50_000


class Chunk(NamedTuple):
    lines: Sequence[int]
    columns: list[Sequence[str]]


class Table:
    """A file that is being read. Titles, comments, track lines and blank rows are passed over.

    Attributes
    ----------
    header : the names of the columns, or None
    first_row : the cells of the first row of data
    blank_rows : the line and the number of cells of each blank row so far
    """

    def __init__(
        self, path: FilePath, encoding: str | None, known: Collection[str], header: bool
    ) -> None:
        self.path = path
        self.blank_rows: list[tuple[int, int]] = []
        lines = read_lines(path, encoding)
        sample = list(islice(lines, _SAMPLE_LINES))
        self.delimiter = find_delimiter(sample)
        rows = self._split(chain(sample, lines))
        head = list(islice(rows, _SAMPLE_LINES))
        at, self.header_line, self.header = find_header(head, known, header)
        self._rows = chain(head[at:], rows)
        data = [cells for _, cells in head[at:] if not is_comment(cells)]
        if not data:
            raise error_at(path, None, "there are no rows of data.")
        self.width = len(self.header or data[0])
        # Padded, so that a short first row is reported like any other.
        self.first_row = [cell.strip() for cell in data[0]] + [""] * (self.width - len(data[0]))

    def chunks(self) -> Iterator[Chunk]:
        while rows := list(islice(self._rows, _CHUNK_ROWS)):
            odd = any(len(cells) != self.width or cells[0][:1] == "#" for _, cells in rows)
            if rows := list(self._regular(rows)) if odd else rows:
                lines, cells = zip(*rows, strict=True)
                yield Chunk(lines, list(zip(*cells, strict=True)))

    def error(self, line: int | None, problem: str) -> ValueError:
        return error_at(self.path, line, problem)

    def _regular(self, rows: list[Row]) -> Iterator[Row]:
        for line, cells in rows:
            # Under a header, a full row that begins with # is a signal of that name.
            is_data = self.header is not None and len(cells) == self.width > 1
            if is_comment(cells) and not is_data:
                continue
            if len(cells) < self.width or any(cell.strip() for cell in cells[self.width :]):
                hint = "; is it cut short?" if len(cells) < self.width else "."
                raise self.error(
                    line, f"{len(cells)} fields, where {self.width} are expected{hint}"
                )
            yield line, cells[: self.width]

    def _split(self, lines: Iterable[str]) -> Iterator[Row]:
        directives, ended, previous = set(), False, 0

        def cleaned() -> Iterator[str]:
            nonlocal ended
            # Blanked and not dropped, so that the reader's count of lines stays right.
            for number, line in enumerate(lines, 1):
                if line[0] in "tbs#" and is_directive(line):
                    directives.add(number)
                    yield ""
                elif self.delimiter == WHITESPACE:
                    yield line.replace("\t", " ").strip()
                else:
                    yield "" if line.isspace() and self.delimiter not in line else line
            ended = True

        reader = csv.reader(cleaned(), delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                if ended:  # only an open quote makes the reader look past the last line
                    raise self.error(previous + 1, "a quote is never closed; is it cut short?")
                previous = reader.line_num
                # A lone empty cell is written "", and is a missing value.
                if cells and (cells[0].strip() or "".join(cells).strip() or cells == [""]):
                    yield previous, cells
                elif previous not in directives:
                    self.blank_rows.append((previous, len(cells) or 1))
        except csv.Error as error:
            raise self.error(reader.line_num, f"{error}; is a quote left open?") from None
