"""The rows of a label file: a table, BED, or regions copied from a genome browser."""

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
from ._sniff import looks_numeric
from ._table import Table
from ._text import Block, FilePath, error_at
from ._times import might_be_time, read_times

_SPELLINGS = {name.lower(): name for name in ANNOTATIONS}
_NUMBER = r"(\d{1,3}(?:,\d{3})+|\d+)"
_REGION = re.compile(rf"(\S+):\s?{_NUMBER}\s?(?:[-\u2013]|\.\.)\s?{_NUMBER}")
_LABELED_REGION = re.compile(rf"{_REGION.pattern}(?:\s+(\S+)(.*))?")


class LabelRows(NamedTuple):
    frame: pd.DataFrame
    lines: list[int]
    names: list[str] | None  # of a signal or a sample, or blank for every sample
    contigs: list[str] | None
    words: list[list[str]]  # after the annotation, which may be samples
    from_browser: bool


def parse_region(text: str) -> tuple[str, int, int] | None:
    """A browser's region, which counts from 1 and includes its end, in the coordinates of BED."""
    if (found := _REGION.fullmatch(text.strip())) is None:
        return None
    start, end = (int(number.replace(",", "")) for number in found.groups()[1:])
    return found[1], max(start - 1, 0), end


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
    return LabelRows(frame, lines, None, contigs, words, True)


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
    return LabelRows(pd.DataFrame(frame), lines, names, contigs, words, False)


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
