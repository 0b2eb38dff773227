"""Delimited text as chunks of cells, each row with its line number."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ._text import FilePath, error_at, read_lines

_SAMPLE_LINES = 200
_CHUNK_ROWS = 50_000
_WHITESPACE = " "
_DELIMITERS = ("\t", ";", "|", ",", _WHITESPACE)
_DIRECTIVE = re.compile(r"\s*(track(\s+\w+=|\s*$)|browser\s+(position|hide|pack|full|dense|squish))")
_NUMBER_LIKE = re.compile(r"[-+\u2212]?(\d[\d.,\s']*|[.,]\d+)([eE][-+]?\d+)?|nan|na|-?inf", re.I)

Row = tuple[int, list[str]]


class Chunk(NamedTuple):
    lines: Sequence[int]
    columns: list[Sequence[str]]


def normalize(name: str) -> str:
    """A column's name without case, spaces or punctuation: chromStart is chrom_start."""
    return re.sub(r"[\W_]+", "", name).lower()


def looks_numeric(cell: str) -> bool:
    return _NUMBER_LIKE.fullmatch(cell.strip()) is not None


class Table:
    """A file that is being read. Titles, comments, track lines and blank rows are passed over.

    Attributes
    ----------
    header : the names of the columns, or None
    first_row : the cells of the first row of data
    """

    def __init__(
        self, path: FilePath, encoding: str | None, known: Collection[str], header: bool | None
    ) -> None:
        self.path = path
        lines = read_lines(path, encoding)
        sample = list(islice(lines, _SAMPLE_LINES))
        self.delimiter = _find_delimiter(sample)
        rows = self._split(chain(sample, lines))
        head = list(islice(rows, _SAMPLE_LINES))
        at, self.header_line, self.header = _find_header(head, known, header)
        self._rows = chain(head[at:], rows)
        data = [cells for _, cells in head[at:] if not _is_comment(cells)]
        if not data:
            raise error_at(path, None, "there are no rows of data.")
        self.first_row = [cell.strip() for cell in data[0]]
        self.width = len(self.header or data[0])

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
            if _is_comment(cells) and not is_data:
                continue
            if len(cells) < self.width or any(cell.strip() for cell in cells[self.width :]):
                hint = "; is it cut short?" if len(cells) < self.width else "."
                raise self.error(line, f"{len(cells)} fields, where {self.width} are expected{hint}")
            yield line, cells[: self.width]

    def _split(self, lines: Iterable[str]) -> Iterator[Row]:
        # Blanked and not dropped, so that the reader's count of lines stays right.
        lines = ("" if line[0] in "tbs#" and _is_directive(line) else line for line in lines)
        if self.delimiter == _WHITESPACE:
            lines = (line.replace("\t", " ").strip() for line in lines)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                # A lone empty cell is written "", and is a missing value.
                if cells and (cells[0].strip() or "".join(cells).strip() or cells == [""]):
                    yield reader.line_num, cells
        except csv.Error as error:
            raise self.error(reader.line_num, f"{error}; is a quote left open?") from None


def _is_directive(line: str) -> bool:
    return line.startswith(("sep=", "# ", "##")) and not _is_header_comment(line) or bool(
        _DIRECTIVE.match(line)
    )


def _is_header_comment(line: str) -> bool:
    """As NumPy and genome browsers write a header: after a hash sign, with no prose."""
    return re.fullmatch(r"# [\w.]+([,;\t][\w.]+)+\s*", line) is not None


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and cells[0].strip() != "#N/A"


def _find_delimiter(sample: list[str]) -> str:
    if sample and (declared := re.fullmatch(r"sep=(.)\n?", sample[0])):
        return declared[1]
    lines = [line for line in sample if line.strip() and not _is_directive(line)]
    # One name over numbers such as 1,5 is one column with decimal commas.
    figures = [re.fullmatch(r"\s*-?\d+(,\d+([eE][-+]?\d+)?)?\s*", line) for line in lines]
    at = next((i for i, figure in enumerate(figures) if figure), 0)
    if at > 0 and all(figures[at:]) and "," not in lines[at - 1]:
        return ";"
    for delimiter in _DELIMITERS:
        if 2 * sum(delimiter in line.strip(" \n") for line in lines) > len(lines) - 1 > -1:
            if delimiter == "\t" and any(len(line.split()) > line.count("\t") + 1 for line in lines):
                # Tabs on some lines and spaces on others, as bedGraph allows.
                if len({len(line.split()) for line in lines}) == 1:
                    return _WHITESPACE
            return delimiter
    return ","


def _find_header(
    head: list[Row], known: Collection[str], header: bool | None
) -> tuple[int, int | None, list[str] | None]:
    """Where in `head` the data begin, and the line and cells of the header."""
    if not head:
        return 0, None, None
    width = Counter(len(cells) for _, cells in reversed(head)).most_common(1)[0][0]
    numeric = [not _is_comment(c) and any(map(looks_numeric, c)) for _, c in head]
    data = next((i for i, (_, cells) in enumerate(head) if numeric[i]), len(head))
    named = [sum(normalize(cell) in known for cell in cells) for _, cells in head[: data + 1]]
    if max(named[:data], default=0) > 0:
        at = max(range(data), key=lambda i: (named[i], i))
    elif data < len(head) and (header or (named[data] and head[data][1][0][:1].isalpha() and _over_numbers(head, data))):
        at = data if data == 0 or named[data] or len(head[data - 1][1]) != width else data - 1
    elif data > 0 and _could_head(head[data - 1][1], width):
        at = data - 1
    else:
        return data if data < len(head) else 0, None, None
    line, cells = head[at]
    return at + 1, line, [cells[0].lstrip("# ").strip(), *(cell.strip() for cell in cells[1:])]


def _over_numbers(head: list[Row], at: int) -> bool:
    """Whether a row's first cell is a name above a column of numbers or dates."""
    return at + 1 < len(head) and head[at + 1][1][0].strip()[:1].isdigit()


def _could_head(cells: list[str], width: int) -> bool:
    """A title has other dimensions than the table, or is padded with empty cells."""
    return len(cells) == width and (width == 1 or any(cell.strip() for cell in cells[1:]))
