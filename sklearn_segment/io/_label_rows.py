"""The rows of a label file: a table, BED, or regions copied from a genome browser."""

import io
import re
from collections.abc import Iterable
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._data.labels import ANNOTATIONS
from . import _columns as columns
from ._bed import is_bed
from ._binary_tables import open_blocks
from ._bulk import TEXT, as_text
from ._cells import Cells
from ._sniff import is_directive, looks_numeric
from ._table import Table
from ._text import Block, FilePath, blocks_of, error_at
from ._times import might_be_time, read_times

_SPELLINGS = {name.lower(): name for name in ANNOTATIONS}
_NUMBER = r"(\d{1,3}(?:,\d{3})+|\d+)"
_REGION = re.compile(rf"(\S+):\s?{_NUMBER}\s?(?:[-\u2013]|\.\.)\s?{_NUMBER}")
_LABELED_REGION = re.compile(rf"{_REGION.pattern}(?:\s+(\S+)(.*))?")


class Layout(NamedTuple):
    """Which cell of a line says what, for an editor. Regions of a browser have no delimiter."""

    delimiter: str | None
    header_line: int | None
    width: int
    roles: dict[str, int]  # the columns of a label, and "name" and "contig"


BED_LAYOUT = Layout("\t", None, 4, {"contig": 0, "start": 1, "end": 2, "annotation": 3})


class LabelRows(NamedTuple):
    frame: pd.DataFrame
    lines: list[int]
    names: list[str] | None  # of a signal or a sample, or blank for every sample
    contigs: list[str] | None
    words: list[list[str]]  # after the annotation, which may be samples
    layout: Layout


def parse_region(text: str) -> tuple[str, int, int] | None:
    """A browser's region, which counts from 1 and includes its end, in the coordinates of BED."""
    if (found := _REGION.fullmatch(text.strip())) is None:
        return None
    start, end = (int(number.replace(",", "")) for number in found.groups()[1:])
    return found[1], max(start - 1, 0), end


def split_region(line: str) -> list[str]:
    """The contig, start and end as in BED, what the label says, and all that follows."""
    found = _LABELED_REGION.fullmatch(line := line.strip())
    assert found is not None
    return [*map(str, parse_region(line[: found.start(4)]) or ()), found[4], found[5].strip()]


def layout_without_rows(path: FilePath, name_column: str | None, encoding: str) -> Layout | None:
    """That of a file which is only a header, or only comments."""
    lines = [line for block in open_blocks(path, encoding) for line in block.lines()]
    filled = [line for line in lines if line.strip() and not is_directive(line)]
    rows = [line for line in filled if not line.lstrip().startswith("#")]
    if len(rows) > 1 or (rows and re.search(r"(^|[\s,;:])\d", rows[0])):
        return None
    if not (rows or (filled and "start" in filled[-1].lower())):
        return BED_LAYOUT
    row = re.sub(r"[^\s,;]+", "0", (rows or filled)[-1].lstrip("# "))
    table = Table(
        path, blocks_of(path, io.StringIO("\n".join([*lines, row]))), columns.KNOWN, False
    )
    return _layout(table, *_roles(table, name_column))


def _layout(table: Table, name: int | None, contig: int | None, roles: dict[str, int]) -> Layout:
    if table.header is None and table.width > 4:
        name = 4
    owners = {role: i for role, i in [("name", name), ("contig", contig)] if i is not None}
    header_line = None if table.header is None else table.header_line
    return Layout(table.delimiter, header_line, table.width, roles | owners)


def read_label_rows(
    path: FilePath,
    name_column: str | None,
    encoding: str | None,
    decimal: str | None,
    date_format: str | None,
) -> LabelRows:
    blocks = open_blocks(path, encoding)
    first = list(islice(blocks, 1))
    filled = next(iter(_filled_lines(first)), (0, ""))[1]
    if _LABELED_REGION.fullmatch(filled):
        return _regions(path, chain(first, blocks))
    table = Table(path, chain(first, blocks), columns.KNOWN, header=False)
    return _table(Cells(table, decimal), name_column, date_format)


def _filled_lines(blocks: Iterable[Block]) -> Iterable[tuple[int, str]]:
    for block in blocks:
        for line, text in enumerate(map(str.strip, block.lines()), block.first_line):
            if text and not text.startswith("#"):
                yield line, text


def _regions(path: FilePath, blocks: Iterable[Block]) -> LabelRows:
    rows = []
    for line, text in _filled_lines(blocks):
        found = _LABELED_REGION.fullmatch(text)
        region = found and found[4] and parse_region(text[: found.start(4)])
        if not (found and region):
            raise error_at(path, line, f"{text!r} is not like chr1:1,001-1,500 noPeaks.")
        if max(region[1:]) >= 2**63:
            raise error_at(path, line, "a position must be below 2**63.")
        rows.append((line, *region, found[4], _words(found[5])))
    lines, contigs, starts, ends, said, words = map(list, zip(*rows, strict=True))
    frame = pd.DataFrame({"start": starts, "end": ends})
    if all(map(str.isdigit, said)):
        frame["changes"] = list(map(int, said))
    else:
        frame["annotation"] = [_SPELLINGS.get(cell.lower(), cell) for cell in said]
    roles = {"contig": 0, "start": 1, "end": 2, frame.columns[2]: 3, "name": 4}
    return LabelRows(frame, lines, None, contigs, words, Layout(None, None, 5, roles))


def _table(cells: Cells, name_column: str | None, date_format: str | None) -> LabelRows:
    table = cells.table
    chunks = list(table.chunks(dict.fromkeys(range(table.width), TEXT)))
    lines = [line for chunk in chunks for line in chunk.lines.tolist()]
    text = [
        [c.strip() for chunk in chunks for c in as_text(chunk.columns[i])]
        for i in range(table.width)
    ]
    name, contig, roles = _roles(table, name_column)
    frame: dict[str, Any] = {}
    for role, i in roles.items():
        if role in ("start", "end") and (date_format or might_be_time(text[i][0])):
            frame[role] = read_times(table, text[i], lines, role, date_format)
        elif role in ("start", "end"):
            frame[role] = cells.coordinates(text[i], lines, role)
            if contig is not None and (huge := np.abs(frame[role]) >= 2.0**63).any():
                raise table.error(lines[np.argmax(huge)], "a position must be below 2**63.")
        elif role == "annotation":
            frame[role] = [_SPELLINGS.get(cell.lower(), cell) for cell in text[i]]
        else:
            counts = cells.numbers(text[i], lines, role)
            whole = np.isfinite(counts).all() and (counts % 1 == 0).all()
            frame[role] = counts.astype(np.int64) if whole else counts
    for i, title in enumerate(table.header or []):
        if title and i != (contig if name is None else name) and i not in roles.values():
            plain = all(cell.isdecimal() and str(int(cell)) == cell for cell in text[i])
            frame.setdefault(title, list(map(int, text[i])) if plain else text[i])
    names, contigs = None, None if contig is None else list(map(cells.name, text[contig], lines))
    if name is not None:
        for_all = ("", "*", ".") if contigs else ()
        pairs = zip(text[name], lines, strict=True)
        names = ["" if cell in for_all else cells.name(cell, line) for cell, line in pairs]
    fifth = text[4] if table.header is None and table.width > 4 else [""] * len(lines)
    is_score = table.width > 5  # if it is a number; with five columns that may name a sample
    words = [[] if c == "." or (is_score and looks_numeric(c)) else _words(c) for c in fifth]
    layout = _layout(table, name, contig, roles)
    return LabelRows(pd.DataFrame(frame), lines, names, contigs, words, layout)


def _words(text: str) -> list[str]:
    return re.split(r"(?:^|\s)#", text)[0].replace(",", " ").split()


def _roles(table: Table, name_column: str | None) -> tuple[int | None, int | None, dict[str, int]]:
    """The columns of the name, of the contig and of the label itself."""
    if table.header is None:
        if not is_bed(table):
            problem = "labels need a header, or BED columns: contig, start, end and annotation."
            raise table.error(None, problem)
        said = "changes" if looks_numeric(table.head[0][3]) else "annotation"
        return None, 0, {"start": 1, "end": 2, said: 3}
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
    contig = columns.find(table, columns.CONTIG)
    if name_column:
        name: int | None = columns.require(table, name_column)
        return (None if name == contig else name), contig, roles
    taken = columns.find(table, ["name"]) in roles.values()
    titles = [*(n for n in columns.NAME if not (taken and n == "name")), "entity"]
    return columns.find(table, titles), contig, roles
