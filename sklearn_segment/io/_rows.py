"""All the rows of a table with a header, as arrays."""

from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from ._bulk import NUMBERS, TEXT, as_text, joined_text
from ._cells import Cells
from ._layout import Layout
from ._sniff import is_total
from ._table import Chunk, Table
from ._times import might_be_time, read_times, times_of_parts

# What instruments and archives write for a missing value.
_FILL_VALUES = (-99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999)


@dataclass
class Rows:
    """Columns by number. A column of text is held as codes, which number its distinct cells."""

    lines: np.ndarray
    numbers: dict[int, np.ndarray]
    codes: dict[int, np.ndarray]
    cells: dict[int, list[str]]
    positions: np.ndarray | None = None
    zone: tzinfo | None = None
    remarks: list[str] = field(default_factory=list)


def read_rows(cells: Cells, layout: Layout, date_format: str | None) -> Rows:
    table, position = cells.table, layout.position
    timed = position is not None and layout.end is None
    timed = timed and (date_format is not None or might_be_time(table.head[0][position or 0]))
    places = layout.places()
    coordinates = [] if timed or layout.date_parts else places
    measures = [*layout.values, *([] if layout.weight is None else [layout.weight])]
    # Text that seldom repeats names no signals, unless it was found to.
    texts = [i for i in layout.texts if len(set(table.column(i))) < len(table.head) or places]
    coded = [*layout.names, *texts, *([] if layout.contig is None else [layout.contig])]
    kinds: dict[int, str | None] = dict.fromkeys([*places, *coded], TEXT)
    kinds |= dict.fromkeys([*coordinates, *measures], NUMBERS)

    known: dict[int, dict[str, int]] = {i: {} for i in coded}
    parts: dict[int | None, list[Any]] = {i: [] for i in (None, *kinds)}
    for each in table.chunks(kinds, cells):
        lines, chunk = _without_totals(each, table, places)
        cells.settle_decimal(chunk[i] for i in measures)
        parts[None].append(lines)
        for i, column in chunk.items():
            if kinds[i] is NUMBERS:
                convert = cells.numbers if i in measures else cells.coordinates
                column = convert(column, lines, repr(layout.titles[i])) if len(lines) else None
            elif i in known and len(lines):
                column = cells.codes(column, known[i])
            parts[i] += [column] * bool(len(lines))
    if not any(map(len, parts[None])):
        raise table.error(None, "there are no rows of data.")
    as_times = [] if coordinates else places
    whole = {
        i: (joined_text if i in as_times else np.concatenate)(parts.pop(i)) for i in list(parts)
    }
    rows = Rows(
        whole[None],
        {i: whole[i] for i, kind in kinds.items() if kind is NUMBERS},
        {i: whole[i] for i in coded},
        {i: list(known[i]) for i in coded},
    )
    for i in layout.values:
        _mark_missing(rows, i, cells.missing)
    if coordinates:
        rows.positions = whole[position]
    elif places:
        times = _times(cells, layout, whole, date_format)
        rows.zone = getattr(times, "tz", None)
        rows.positions = (times.tz_convert(None) if rows.zone else times).to_numpy()
    return rows


def _times(cells: Cells, layout: Layout, whole: dict[Any, Any], date_format: str | None) -> Any:
    table, lines = cells.table, whole[None]

    def read(i: int, format: str | None) -> pd.Index:
        return read_times(table, whole[i], lines, layout.titles[i], format)

    if layout.position is None:
        parts = {part: as_text(whole[i]) for part, i in layout.date_parts.items()}
        times = times_of_parts(table, parts, lines)
    else:
        times = read(layout.position, date_format)
    return times if layout.clock is None else times + read(layout.clock, None)


def _mark_missing(rows: Rows, i: int, marks: set[str]) -> None:
    """Numbers that the user said are missing, and a usual fill value far below all others."""
    values = rows.numbers[i]
    said = pd.to_numeric(pd.Series(list(marks)), errors="coerce").dropna().to_numpy()
    if len(said):
        values[np.isin(values, said)] = np.nan
    if (least := np.fmin.reduce(values)) in _FILL_VALUES:
        others = values[values > least]
        if len(others) and others.min() - least > min(np.ptp(others), -least / 2):
            values[values == least] = np.nan
            remark = f"{least:g} is missing"
            rows.remarks += [remark] * (remark not in rows.remarks)


def _without_totals(chunk: Chunk, table: Table, places: list[int]) -> Chunk:
    """A last row that says "Total", and has no position. Such a block is never left to pandas."""
    last = {i: cells[-1] for i, cells in chunk.columns.items() if isinstance(cells, tuple)}
    place = last.get(places[0], "0") if places else "0"
    if not (is_total(place) or (not place.strip() and any(map(is_total, last.values())))):
        return chunk
    table.skipped.append(f"line {chunk.lines[-1]} (totals)")
    return Chunk(chunk.lines[:-1], {i: cells[:-1] for i, cells in chunk.columns.items()})
