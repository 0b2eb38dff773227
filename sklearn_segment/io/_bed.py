"""Tables along a genome that have no header, a contig at a time."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np

from .._data.signal import Signal
from ._bed_rows import Columns, bed_chunks
from ._cells import Cells
from ._columns import CONTIG, END, START
from ._gaps import Track, check_intervals, refuse, signal_of, signals_of
from ._reads.bed import BARCODE, read_fragments, read_pairs, strand_column
from ._reads.coverage import coverage_of
from ._reads.library import ReadOptions
from ._sniff import (
    MISSING,
    is_directive,
    is_named_bed,
    looks_like_number_or_failed,
    looks_numeric,
    normalize,
)
from ._table import Table
from ._text import FilePath, error_at, notes, read_blocks, stem_of

_PEAK_FILE = re.compile(r"\.(narrow|broad|gapped)peak(\.\w+)?$", re.I)
_REGIONS_FILE = re.compile(r"(^|[./\\])regions\.bed(\.\w+)?$")  # as mosdepth names it
_STRAY_OVERLAPS = 2  # among the first rows; so few are mistakes in a bedGraph


def is_bed(table: Table, least_width: int = 4) -> bool:
    """Whether rows without a header begin with a contig and two numbers."""
    row = table.head[0]
    if table.width < least_width or not (looks_numeric(row[1]) and looks_numeric(row[2])):
        return False
    whole = (row[1] + row[2]).isdigit() and table.delimiter in "\t "
    return is_named_bed(table.path) or not looks_numeric(row[0]) or whole


def is_headed_depth(table: Table) -> bool:
    """As samtools depth -H writes it, with the names of the BAM files."""
    titles = table.header or []
    return titles[:2] == ["CHROM", "POS"] and all(t.endswith((".bam", ".cram")) for t in titles[2:])


def is_headed_fragments(table: Table) -> bool:
    """Under the titles of BED's first three columns, with no value beside them."""
    titles = list(map(normalize, table.header or []))
    named = len(titles) == 3 and all(map(tuple.__contains__, (CONTIG, START, END), titles))
    return named and form_of(table) == "fragments"


def form_of(table: Table) -> str | None:
    """One of "bedGraph", "regions", "depth", "fragments", "counted fragments" and "pairs"."""
    if not is_bed(table, 3):
        return None
    if table.width >= 6 and _are_pairs(table):
        return "pairs"
    if _PEAK_FILE.search(str(table.path)):
        raise table.error(
            None, "this holds peaks that were called; give the coverage or the reads."
        )
    head, width = [row for row in table.head if row[1].isdigit()], table.width
    whole = bool(head) and all(row[2].isdigit() for row in head)
    starts, ends = (np.array([int(row[i]) for row in head] if whole else []) for i in (1, 2))
    steps = np.diff(starts)
    # Deep coverage moves at every base too, but each of its rows ends by the start of the next.
    tiled = (starts < ends)[:-1] & (ends[:-1] <= starts[1:])
    by_base = len(steps) and np.mean(steps == 1) > 0.5 and steps.all() and np.mean(tiled) < 0.5
    numeric = [
        any(looks_like_number_or_failed(c) or c.lower() in MISSING - {"."} for c in table.column(i))
        for i in range(width)
    ]
    if whole and all(numeric[2:]) and (by_base or (width == 3 and np.mean(ends <= starts) > 0.5)):
        return "depth"
    if width in (4, 5) and numeric[-1] and _REGIONS_FILE.search(str(table.path)):
        return "regions"
    if width == 4 and numeric[3] and strand_column(table) is None:
        return "counted fragments" if _are_counted_fragments(table, starts, ends) else "bedGraph"
    if not whole or table.delimiter not in "\t ":
        return None
    if width >= 6 and all(row[4].lstrip("-").isdigit() and row[5][-1:].isdigit() for row in head):
        return None
    if width == 5 and numeric[4] and not BARCODE.fullmatch(head[0][3]):
        apart = not ((starts[1:] < ends[:-1]) & (steps >= 0)).any()
        named_alike = len(set(table.column(3))) < len(head)
        # Most reads have the best mapping quality, and depths are all different.
        varied = 3 * max(Counter(table.column(4)).values()) < len(head)
        if (apart and (named_alike or varied)) or not all(map(str.isdigit, table.column(4))):
            return "regions"
    return "fragments"


def _are_pairs(table: Table) -> bool:
    """As in BEDPE, where a read that is not mapped is at -1 on the contig "."."""
    places = [row[i] for row in table.head for i in (1, 2, 4, 5)]
    if table.delimiter not in "\t " or not all(p.isdigit() or p == "-1" for p in places):
        return False
    mapped = [row for row in table.head if "." not in (row[0], row[3])]
    return 2 * sum(row[0] == row[3] for row in mapped) > len(mapped)


def _are_counted_fragments(table: Table, starts: np.ndarray, ends: np.ndarray) -> bool:
    """As `uniq -c` leaves them. The rows of a bedGraph abut, and sliding windows move evenly."""
    are_counts = all(cell.isdecimal() and int(cell) > 0 for cell in table.column(3))
    if not are_counts or len(np.unique(np.diff(starts))) < len(starts) / 4:
        return False
    overlapping = (starts[1:] < ends[:-1]) & (starts[:-1] < ends[1:])
    return bool(overlapping.sum() > max(_STRAY_OVERLAPS, (starts[1:] == ends[:-1]).sum()))


def read_bed(cells: Cells, form: str, gaps: str | None, options: ReadOptions) -> Iterator[Signal]:
    path = cells.table.path
    if form == "depth":
        notes.info(f"{path}: the depth at positions that count from 1, as of samtools depth")
        return _depths(cells, gaps)
    if form == "pairs":
        return coverage_of(path, partial(read_pairs, cells), options)
    if form == "fragments":
        return coverage_of(path, partial(read_fragments, cells, False), options)
    if form == "counted fragments" and gaps is None:
        notes.info(f"{path}: its rows overlap, so they are fragments with their counts (--gaps)")
        return coverage_of(path, partial(read_fragments, cells, True), options)
    if form == "regions":
        gaps = gaps or "missing"
        notes.info(f"{path}: values in the last column, as of mosdepth; gaps are {gaps} (--gaps)")
    return signals_of(path, _tracks(cells, cells.table.width - 1, gaps == "missing"), gaps)


def _tracks(cells: Cells, value: int, may_overlap: bool) -> Iterator[Track]:
    for name, part in _contigs(cells, {1: "start", 2: "end"}, [value]):
        track = Track(name, part[1], part[2], part[value])
        check_intervals(cells.table.path, track, part.pop("line"), may_overlap)
        yield track


def _depths(cells: Cells, gaps: str | None) -> Iterator[Signal]:
    table = cells.table
    samples = list(range(2, table.width))
    for name, part in _contigs(cells, {1: "position"}, samples, merge_runs=True):
        refuse(table.path, part["line"], part[1] < 1, "a position must count from 1.")
        for i in samples:
            track = Track(name, part[1] - 1, part["end"], part[i])
            check_intervals(table.path, track, part["line"])
            signal = signal_of(table.path, track, gaps or "zero")
            if len(samples) > 1:
                title = stem_of(table.header[i]) if table.header else None
                is_distinct = table.header and sum(stem_of(t) == title for t in table.header) == 1
                signal.sample = title if is_distinct else f"{signal.sample}_{i - 1}"
                signal.name = f"{signal.sample}:{name}"
            yield signal


def _contigs(
    cells: Cells, places: dict[int, str], values: list[int], merge_runs: bool = False
) -> Iterator[tuple[str, Columns]]:
    names: list[str] = []
    parts: list[Columns] = []
    current = 0
    for codes, part in bed_chunks(cells, names, places, values):
        bounds = [0, *(np.flatnonzero(codes[1:] != codes[:-1]) + 1).tolist(), len(codes)]
        for rows in map(slice, bounds, bounds[1:]):
            if (code := codes[rows.start]) != current:
                yield names[current], _join(parts)
                if code < current:
                    raise cells.table.error(
                        part["line"][rows.start],
                        f"{names[code]} comes again after another contig. "
                        "Sort the file, as with sort -k1,1 -k2,2n.",
                    )
                current = code
            some = {i: column[rows] for i, column in part.items()}
            parts.append(_as_runs(some, values) if merge_runs else some)
    yield names[current], _join(parts)


def _as_runs(part: Columns, values: list[int]) -> Columns:
    """Neighbouring bases of equal depth as one row, so that a contig fits in memory."""
    differs = np.diff(part[1]) != 1
    for i in values:
        differs |= np.diff(part[i]) != 0
    runs = {i: column[np.append(True, differs)] for i, column in part.items()}
    return runs | {"end": part[1][np.append(differs, True)]}


def _join(parts: list[Columns]) -> Columns:
    """Concatenate the parts, and empty the list so that their memory is freed."""
    if len(parts) == 1:
        return parts.pop()
    whole = {i: np.concatenate([part.pop(i) for part in parts]) for i in list(parts[0])}
    parts.clear()
    return whole


def read_intervals(path: FilePath, encoding: str | None) -> list[tuple[str, int, int, str | None]]:
    """The contig, start, end and any name of each row of a BED file, which need not be sorted."""
    found: list[tuple[str, int, int, str | None]] = []
    for block in read_blocks(path, encoding):
        for line, text in enumerate(block.lines(), block.first_line):
            contig, *numbers = text.split()[:3] or ["#"]
            is_header = not found and normalize(contig) in CONTIG
            if contig.startswith("#") or is_directive(text) or is_header:
                continue
            whole = len(numbers) == 2 and all(map(str.isdecimal, numbers))
            if not (whole and int(numbers[0]) <= int(numbers[1]) < 2**63):
                raise error_at(path, line, "a BED row needs a contig, a start, and then an end.")
            name = next(iter(text.split("\t" if text.count("\t") > 2 else None)[3:]), None)
            found.append((contig, int(numbers[0]), int(numbers[1]), name))
    return found
