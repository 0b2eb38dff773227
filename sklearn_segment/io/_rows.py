"""All the rows of a table with a header, as arrays."""

from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

import numpy as np

from ._bulk import NUMBERS, TEXT, as_text, joined_text
from ._cells import Cells
from ._layout import Layout
from ._sniff import is_total, looks_like_number_or_failed
from ._table import Chunk, Table
from ._times import might_be_time, read_clocks, read_times, times_of_parts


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
    timed = timed and (
        date_format is not None
        or layout.clock is not None
        or might_be_time(table.head[0][position or 0])
    )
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
    late = _LateColumns(cells, layout.values)
    for each in table.chunks(kinds | dict.fromkeys(late.is_text, TEXT), cells):
        lines, chunk = _without_totals(each, table, places)
        chunk = {i: late.numbers_of(i, c) if i in late.is_text else c for i, c in chunk.items()}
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
    fills = {fill for i in layout.values for fill in cells.mark_missing(rows.numbers[i])}
    rows.remarks += [f"{fill:g} is missing" for fill in sorted(fills)]
    if coordinates:
        rows.positions = whole[position]
    elif places:
        times = _times(cells, layout, whole, date_format)
        rows.zone = getattr(times, "tz", None)
        rows.positions = (times.tz_convert(None) if rows.zone else times).to_numpy()
    return rows


def _times(cells: Cells, layout: Layout, whole: dict[Any, Any], date_format: str | None) -> Any:
    table, lines = cells.table, whole[None]
    if layout.position is None:
        parts = {part: as_text(whole[i]) for part, i in layout.date_parts.items()}
        times = times_of_parts(table, parts, lines)
    else:
        title = layout.titles[layout.position]
        times = read_times(table, whole[layout.position], lines, title, date_format)
    if layout.clock is None:
        return times
    return times + read_clocks(table, whole[layout.clock], lines, layout.titles[layout.clock])


class _LateColumns:
    """Value columns that are blank in the first rows. Their first other cell says what they are."""

    def __init__(self, cells: Cells, columns: list[int]) -> None:
        self.missing = cells.missing
        blank = (
            i for i in columns if self.missing.issuperset(map(str.lower, cells.table.column(i)))
        )
        self.is_text: dict[int, bool | None] = dict.fromkeys(blank if len(columns) > 1 else ())

    def numbers_of(self, i: int, column: Any) -> tuple[str, ...]:
        text = tuple(as_text(column))
        if self.is_text[i] is None:
            first = next((cell for cell in text if cell.strip().lower() not in self.missing), None)
            self.is_text[i] = None if first is None else not looks_like_number_or_failed(first)
        return ("nan",) * len(text) if self.is_text[i] else text


def _without_totals(chunk: Chunk, table: Table, places: list[int]) -> Chunk:
    """A last row that says "Total", and has no position. Such a block is never left to pandas."""
    last = {i: cells[-1] for i, cells in chunk.columns.items() if isinstance(cells, tuple)}
    place = last.get(places[0], "0") if places else "0"
    if not (is_total(place) or (not place.strip() and any(map(is_total, last.values())))):
        return chunk
    table.skipped.append(f"line {chunk.lines[-1]} (totals)")
    return Chunk(chunk.lines[:-1], {i: cells[:-1] for i, cells in chunk.columns.items()})
