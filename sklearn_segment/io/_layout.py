"""Which column of a table with a header is which, from its titles and its first rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from . import _columns as columns
from ._sniff import MISSING, looks_like_number_or_failed, looks_numeric, normalize
from ._table import Table
from ._times import is_clock, is_date

_FEWEST_TO_BE_A_COUNTER = 12
_DAY_IN_DIGITS = re.compile(r"[12]\d{3}[01]\d[0-3]\d")
_AFTER_MIDNIGHT = re.compile(r"[1-9]\d?:\d\d|:\d?[1-9]")


class Choices(NamedTuple):
    """The columns that the user named."""

    name: str | None
    position: str | None
    values: Sequence[str]
    weight: str | None


@dataclass
class Layout:
    """Column numbers. Which of the texts name signals is settled once all rows are read."""

    titles: list[str]
    values: list[int] = field(default_factory=list)
    names: list[int] = field(default_factory=list)
    contig: int | None = None
    position: int | None = None  # or the start, if there is an end
    clock: int | None = None  # the time of day or the hour, beside a date
    date_parts: dict[str, int] = field(default_factory=dict)  # in place of a position
    end: int | None = None
    weight: int | None = None
    texts: list[int] = field(default_factory=list)

    def places(self) -> list[int]:
        """The columns that say where a row is."""
        found = [self.position, self.clock, *self.date_parts.values(), self.end]
        return [i for i in found if i is not None]

    def used(self) -> list[int]:
        others = (i for i in (self.contig, self.weight) if i is not None)
        return [*self.values, *self.names, *self.places(), *others]

    def counts_rows(self) -> bool:
        """Whether consecutive positions stand for row numbers."""
        title = None if self.position is None else normalize(self.titles[self.position])
        return title in ("", *columns.ROW_COUNTER)


def kind_of(table: Table, i: int, missing: set[str] = MISSING) -> str:
    """Whether a column begins with "numbers", "dates", "clocks" or "text". Blanks are numbers."""
    cells = [cell for cell in table.column(i) if cell.lower() not in missing]
    if cells and is_date(cells[0]):
        return "dates"
    if 2 * sum(map(looks_like_number_or_failed, cells)) >= len(cells):
        return "numbers"
    return "clocks" if is_clock(cells[0]) else "text"


def layout_without_header(table: Table) -> Layout:
    """One column of values, or two of which the first holds dates."""
    name = Path(table.path).name.split(".")[0] or "signal"
    if table.width == 1:
        return Layout([name], [0])
    if table.width == 2 and is_date(table.head[0][0]):
        return Layout(["date", name], [1], position=0)
    raise table.error(
        None,
        f"there are {table.width} columns but no header, and it is not a bedGraph. Add a row of "
        "column names or, if the names in the first row are numbers, say that it is the header.",
    )


def find_layout(table: Table, choices: Choices, missing: set[str], dated: bool) -> Layout:
    """`dated` says that the user gave a date format."""
    layout = Layout(table.header or [])
    kinds = [kind_of(table, i, missing) for i in range(table.width)]
    layout.values = [columns.require(table, each) for each in choices.values]
    if choices.name:
        layout.names = [columns.require(table, choices.name)]
    if choices.weight:
        layout.weight = columns.require(table, choices.weight)
    if (contig := columns.find(table, columns.CONTIG)) not in layout.values:
        layout.contig, layout.names = contig, [i for i in layout.names if i != contig]
    _find_places(table, layout, kinds, choices.position, dated)
    if not choices.name:
        _find_names(table, layout, kinds)
    free = [i for i in range(table.width) if i not in layout.used()]
    layout.texts = [i for i in free if kinds[i] == "text"] if not choices.name else []
    numeric = [i for i in free if kinds[i] == "numbers" and layout.titles[i]]
    if not choices.weight:
        layout.weight = _find_weight(table, layout, kinds, numeric)
    layout.values = layout.values or _find_values(table, layout, numeric)
    if not layout.values:
        # Reading them as numbers gives the line of the first that is none.
        layout.values = [i for i in free if layout.titles[i]][-1:]
        layout.texts = [i for i in layout.texts if i not in layout.values]
    if not layout.values:
        raise table.error(
            table.header_line,
            f"none of the columns {layout.titles} holds values. Give the value columns.",
        )
    return layout


def _find_places(
    table: Table, layout: Layout, kinds: list[str], chosen: str | None, dated: bool
) -> None:
    free = [i for i in range(table.width) if i not in layout.used()]
    start, end = columns.find(table, columns.START), columns.find(table, columns.END)
    dates = _dates(table, free, kinds)
    titled = columns.find(table, (*columns.POSITION, *columns.START))
    is_counter = titled is not None and normalize(layout.titles[titled]) in columns.ROW_COUNTER
    if chosen:
        layout.position = columns.require(table, chosen)
    elif start in free and end in free and kinds[start] == "numbers":
        layout.position, layout.end = start, end
    elif not dates and (parts := _date_parts(table, free)):
        layout.date_parts = parts
    elif titled in free and not (dates and (kinds[titled] != "dates") and _is_part(table, titled)):
        layout.position = dates[0] if dates and is_counter else titled
    elif dates:
        layout.position = dates[0]  # dates cannot be values, whatever their title
    else:
        axes = [i for i in free if _is_axis(table, i, kinds[i], dated)]
        titled_axes = [i for i in axes if layout.titles[i]]
        several = sum(kinds[i] == "numbers" and i not in axes[:1] for i in free) or layout.values
        layout.position = (titled_axes or axes)[0] if axes and several else None
    if layout.position is None:
        lacks_time = "day" in layout.date_parts and "hour" not in layout.date_parts
    else:
        cells = table.column(layout.position)
        is_day = kinds[layout.position] == "dates" or all(map(_DAY_IN_DIGITS.fullmatch, cells))
        lacks_time = is_day and not any(map(_AFTER_MIDNIGHT.search, cells))
    if lacks_time:
        hour = columns.find(table, columns.DATE_PARTS["hour"])
        clocks = [i for i in free if kinds[i] == "clocks" or (i == hour and _are_hours(table, i))]
        layout.clock = clocks[0] if clocks else None


def _dates(table: Table, free: list[int], kinds: list[str]) -> list[int]:
    """The columns of dates, but for one that stands still, as that of an update does."""
    dates = [i for i in free if kinds[i] == "dates"]
    moving = [i for i in dates if len(set(table.column(i))) > 1]
    if moving or "clocks" in kinds:
        return moving if "clocks" not in kinds else dates
    titles = table.header or []
    return [] if any(titles[i] and _is_axis(table, i, kinds[i], False) for i in free) else dates


def _are_hours(table: Table, i: int) -> bool:
    return all(cell.isdigit() and int(cell) <= 24 for cell in table.column(i))


def _is_part(table: Table, i: int) -> bool:
    """Whether a column titled year or time may be a mere part of a date beside it."""
    title = normalize((table.header or [])[i])
    return title == "year" or (title == "time" and is_clock(table.head[0][i]))


def _date_parts(table: Table, free: list[int]) -> dict[str, int]:
    parts = {}
    for part, titles in columns.DATE_PARTS.items():
        if (i := columns.find(table, titles)) not in free or i is None:
            break
        parts[part] = i
    for part, titles in columns.PARTS_OF_A_YEAR.items() if len(parts) == 1 else ():
        if (i := columns.find(table, titles)) is None or i not in free:
            continue
        if part != "period" or re.fullmatch(r"[MQ]\d\d?", table.head[0][i]):
            return parts | {part: i}
    return parts if len(parts) > 1 else {}


def _is_axis(table: Table, i: int, kind: str, dated: bool) -> bool:
    """Whether a column is the positions, although its title is not one of the known ones."""
    title = (table.header or [])[i]
    hinted = not columns.AXIS_WORDS.isdisjoint(columns.words_of(title))
    if kind != "numbers":
        return kind == "clocks" or (dated and (hinted or i == 0))
    if title == "":  # pandas and R write their index first, with no title
        return i == 0
    cells = pd.Series(table.column(i)).str.replace(",", ".")
    steps = np.diff(pd.to_numeric(cells, errors="coerce").to_numpy(dtype=np.float64))
    steps = steps if np.nansum(np.sign(steps)) > 0 else -steps
    if hinted:  # it may begin again for each entity, or stand still for several
        return (steps > 0).any() and np.mean(steps >= 0) >= 0.8 and len(steps) > 1
    is_even = len(steps) >= _FEWEST_TO_BE_A_COUNTER and np.ptp(steps) <= 1e-6 * steps.min()
    return i == 0 and is_even and steps.min() > 0


def _find_names(table: Table, layout: Layout, kinds: list[str]) -> None:
    free = [i for i in range(table.width) if i not in layout.used()]
    name = columns.find(table, columns.NAME)
    if name not in free or name is None:
        hinted = (i for i in free if _names_entities(table, i, kinds[i]))
        name = next(hinted, None) if layout.contig is None else None
    if name is None:
        return
    others = [i for i in free if i != name and kinds[i] == "numbers" and layout.titles[i]]
    if not (layout.values or others):  # a column such as "signal" that holds the values
        return
    if name == columns.find(table, ["signal"]) and looks_numeric(table.head[0][name]):
        if columns.find(table, columns.MEASURE) is not None:
            layout.names = [name]
        elif not layout.values:  # as in "time,signal,reference"
            raise table.error(
                table.header_line,
                f"{layout.titles[name]!r} holds numbers, which could be names or values. "
                "Give the name column, or the value columns.",
            )
    elif not (name == columns.find(table, ["sensor"]) and _are_readings(table.column(name))):
        layout.names = [name]


def _names_entities(table: Table, i: int, kind: str) -> bool:
    words = columns.words_of((table.header or [])[i])
    is_code = words[-1:] in (["id"], ["no"], ["number"])
    words = words[:-1] if words[1:] and words[-1] in ("name", "no", "number") else words
    if not words or words[-1] not in columns.ENTITY_WORDS:
        return False
    return kind == "text" or (is_code and all(map(str.isdigit, table.column(i))))


def _are_readings(cells: list[str]) -> bool:
    fractions = sum(looks_numeric(cell) and not cell.isdigit() for cell in set(cells))
    return 2 * fractions > len(cells)


def _find_weight(table: Table, layout: Layout, kinds: list[str], numeric: list[int]) -> int | None:
    weight = columns.find(table, columns.WEIGHT)
    if weight not in numeric or not (layout.values or len(numeric) > 1):
        return None
    # In a diary of measures, weight is one of them.
    dated = layout.date_parts or (layout.position is not None and kinds[layout.position] == "dates")
    named = layout.values or columns.find(table, columns.MEASURE) is not None
    return None if dated and not named else weight


def _find_values(table: Table, layout: Layout, numeric: list[int]) -> list[int]:
    along_genome = layout.contig is not None or layout.end is not None
    is_long = along_genome or columns.find(table, columns.SIGNAL_NAME) in layout.names
    titled = columns.find(table, columns.MEASURE if is_long else columns.VALUE)
    if titled in numeric and titled is not None and (along_genome or layout.names):
        return [titled]
    values = [i for i in numeric if i != layout.weight]
    if layout.places():  # a date may be there again, as a year or as a decimal
        values = [i for i in values if not _repeats_time(table, i)] or values
    return values


def _repeats_time(table: Table, i: int) -> bool:
    words = set(columns.words_of((table.header or [])[i]))
    if not (words and words <= {"year", "month", "day", "week", "date", "decimal", "of"}):
        return False
    if not words.isdisjoint({"year", "date"}):
        return True
    # A count of days or months seldom falls, unlike a day's temperature.
    cells = table.column(i)
    falls = (int(after) < int(before) for before, after in pairwise(cells))
    return all(map(str.isdecimal, cells)) and 5 * sum(falls) < len(cells)
