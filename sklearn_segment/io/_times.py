"""Cells as times. What could be read in two ways is an error."""

import re
from contextlib import suppress
from datetime import datetime
from functools import reduce
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ._bulk import as_matrix, as_text
from ._table import Table

_MONTHS = ("%b", "%B")
_DATES = [
    *(f"%Y{s}%m{s}%d" for s in "/.-"),
    *(f"%d.%m.{year}" for year in ("%Y", "%y")),
    *(
        s.join([*order, year])
        for s, order, year in product("/-", [("%d", "%m"), ("%m", "%d")], ["%Y", "%y"])
    ),
    *(f"%d{s}{month}{s}{year}" for s, month, year in product(" -/", _MONTHS, ["%Y", "%y"])),
    *(f"{month} %d{comma} %Y" for month, comma in product(_MONTHS, [",", ""])),
    *(form.format(m) for form, m in product(["{} %Y", "%Y {}", "{}-%Y", "%Y-{}"], _MONTHS)),
    *("%Y%m%d", "%m/%Y", "%Y/%m", "%YM%m", "%d%b%Y", "%Y-%b-%d", "%b-%y"),
    *("%a, %d %b %Y", "%a %b %d %Y", "%A, %B %d, %Y", "%A, %d %B %Y"),
]
_CLOCKS = {0: [""], 1: [" %H:%M", " %I:%M %p"], 2: [" %H:%M:%S", " %H:%M:%S.%f", " %I:%M:%S %p"]}
_ROUGHLY = re.compile(r"\d[-/:]\w|\d\.\d\d?\.\d\d(\d\d)?\b|[a-z]{3}\W*\d|\d{4}\W?[a-z]|Q\d", re.I)
_FLOAT = re.compile(r"[-+]?\d*[.,]?\d*e[-+]?\d+|\d{1,3}(\.\d{3})+", re.I)
_ZONE = re.compile(r":\d\d(\.\d+)?\s*(Z|UTC|[-+]\d\d(:?\d\d)?)$")
_CLOCK = re.compile(r"\d+:\d\d(:\d\d([.,]\d+)?)?( ?[AP]M)?", re.I)
# Periods that strptime lacks, rewritten as dates that it has.
_QUARTER = re.compile(r"(?:(?P<y>\d{4})[- ]?Q(?P<q>[1-4])|Q(?P<r>[1-4])[- /]?(?P<z>\d{4}))", re.I)
_PLAIN = re.compile(rb"(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,6}))?)?)?")
_IN_CACHE = 20_000
_WEEK = re.compile(r"\d{4}-?W\d\d")


def is_clock(cell: str) -> bool:
    return _CLOCK.fullmatch(cell) is not None


def is_date(cell: str) -> bool:
    periodic = _QUARTER.fullmatch(cell) or _WEEK.fullmatch(cell)
    return bool(periodic or (might_be_time(cell) and _formats_of(cell)))


def might_be_time(cell: str) -> bool:
    return _ROUGHLY.search(cell) is not None and not _FLOAT.fullmatch(cell)


def read_times(
    table: Table, cells: Any, lines: Any, column: str, date_format: str | None
) -> pd.Index:
    """All of a column at once, since any row may show which of day and month comes first."""
    if date_format is None and (plain := _plain_times(cells)) is not None:
        return plain
    text = cells = as_text(cells)
    first = cells[0].strip()
    if date_format:
        formats = [date_format]
    elif is_clock(first):
        return _clocks(table, text, lines, column)
    elif _QUARTER.fullmatch(first):
        text, formats = np.array([_QUARTER.sub(_month, cell) for cell in text], object), ["%Y-%m"]
    elif _WEEK.fullmatch(first):
        text, formats = np.array([f"{c.replace('-', '')}1" for c in text], object), ["%GW%V%u"]
    else:
        formats = _formats_of(first)
    zoned = _ZONE.search(first) is not None
    # A zone makes a cell longer, so one cell of each length shows whether they are mixed.
    lengths = pd.Series(np.fromiter(map(len, text), np.int32, len(text))).drop_duplicates()
    for row in lengths.index:
        if text[row].strip() and (_ZONE.search(text[row].strip()) is not None) != zoned:
            raise table.error(lines[row], f"{column} mixes times with and without a time zone.")
    try:
        readings = {each: _parse(text, each, zoned) for each in formats}
    except (ValueError, re.error) as error:
        raise table.error(None, f"{column} cannot be read as times: {error}") from None
    complete = {each: reading for each, reading in readings.items() if not reading.hasnans}
    if not complete:
        row = max((int(np.argmax(reading.isna())) for reading in readings.values()), default=0)
        raise table.error(
            lines[row],
            f"{column} is {cells[row]!r}, which is not a time like the others. "
            "Give the date format, such as %d/%m/%Y or %m/%d/%Y.",
        )
    one, *others = complete.values()
    if not others or (one == others[-1]).all():
        return one
    if len(even := [each for each in complete.values() if _is_evenly_spaced(each)]) == 1:
        return even[0]
    row = int(np.argmax(one != others[-1]))
    raise table.error(
        lines[row],
        f"{cells[row]!r} could have the day or the month first. "
        f"Give the date format, either {' or '.join(map(_quoted, complete))}.",
    )


def times_of_parts(table: Table, parts: dict[str, Any], lines: Any) -> pd.Index:
    """From columns of years, months and so on. Months may be names, and quarters Q1 to Q4."""
    numbers = {part: _part(part, cells) for part, cells in parts.items()}
    if "period" in numbers:
        numbers["month" if parts["period"][0].startswith("M") else "quarter"] = numbers.pop(
            "period"
        )
    if "quarter" in numbers:
        numbers["month"] = 3 * numbers.pop("quarter") - 2
    week, day = numbers.pop("week", None), numbers.pop("day of the year", None)
    whole = pd.DataFrame({"month": 1, "day": 1} | numbers)
    times = pd.DatetimeIndex(pd.to_datetime(whole, errors="coerce"))
    if week is not None:  # its Monday, as ISO 8601 counts weeks
        day = 7 * np.where(week <= 53, week, np.nan) - 3 - (times.day_of_week.to_numpy() + 3) % 7
    if day is not None:
        times += pd.to_timedelta(np.where(abs(day) <= 372, day - 1, np.nan), unit="D")
    if times.hasnans:
        row = int(np.argmax(times.isna()))
        shown = ", ".join(f"{part} {cells[row]!r}" for part, cells in parts.items())
        raise table.error(lines[row], f"{shown} is not a date.")
    return times


def _plain_times(cells: Any) -> pd.Index | None:
    """Bytes that are all laid out like one ISO time, read without making strings of them.

    NumPy could cast them, but a bad date then crashes the interpreter.
    """
    is_bytes = isinstance(cells, np.ndarray) and cells.dtype.kind == "S"
    if not (is_bytes and (form := _PLAIN.fullmatch(cells[0]))):
        return None
    zeros = re.sub(rb"\d", b"0", cells[0]).ljust(cells.itemsize, b"\0")
    least = np.frombuffer(zeros, np.uint8)
    reach, parts = np.where(least == ord("0"), 9, 0), []
    for part in np.array_split(cells, len(cells) // _IN_CACHE + 1):
        digits = np.ascontiguousarray((as_matrix(part) - least).T)
        if (digits.max(axis=1) > reach).any():
            return None
        year, month, day, hour, minute, second, fraction = (
            reduce(lambda a, b: 10 * a + b, digits[slice(*form.span(i))], np.zeros(len(part), "i4"))
            for i in range(1, 8)
        )
        months = 12 * (year - 1970) + month - 1
        firsts = np.arange(months.min(), months.max() + 2).astype("M8[M]").astype("M8[D]")
        months -= months.min()
        days = firsts[months] + (day - 1)
        in_range = (month > 0) & (month < 13) & (hour < 24) & (minute < 60) & (second < 60)
        if not (in_range & (day > 0) & (days < firsts[months + 1])).all():
            return None
        seconds = (60 * (60 * hour + minute) + second).astype(np.int64)
        micros = 10**6 * seconds + fraction * 10 ** (6 - len(form[7] or b""))
        parts.append(days + micros.astype("m8[us]"))
    return pd.DatetimeIndex(np.concatenate(parts))


def read_clocks(table: Table, cells: Any, lines: Any, column: str) -> pd.Index:
    """Times of day, or whole hours."""
    codes, distinct = pd.factorize(as_text(cells))
    clocks = [f"{cell}:00" if cell.strip().isdigit() else cell for cell in distinct]
    return _clocks(table, np.array(clocks, dtype=object)[codes], lines, column)


def _part(part: str, cells: Any) -> np.ndarray:
    codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
    text = pd.Series(distinct).str.strip()
    numbers = pd.to_numeric(text.str.lstrip("QqMW"), errors="coerce")
    if part == "month":
        numbers = numbers.fillna(
            pd.to_datetime(text.str[:3], format="%b", errors="coerce").dt.month
        )
    return numbers.to_numpy(dtype=np.float64)[codes]


def _parse(text: np.ndarray, format: str, zoned: bool) -> pd.DatetimeIndex:
    times = pd.to_datetime(text, format=format, errors="coerce", utc=zoned)
    if times.hasnans and any(cell != cell.strip() for cell in text[times.isna()]):
        return _parse(np.array([cell.strip() for cell in text], dtype=object), format, zoned)
    return times


def _clocks(table: Table, text: np.ndarray, lines: Any, column: str) -> pd.Index:
    codes, distinct = pd.factorize(text)
    clocks = pd.Series(distinct).str.strip().str.upper().str.replace(",", ".")
    half = clocks.str.extract(r"([AP])M$")[0]
    clocks = clocks.str.rstrip(" APM").str.replace(r"^(\d+:\d\d)$", r"\1:00", regex=True)
    since = pd.to_timedelta(clocks.where(clocks.str.contains(":")), errors="coerce")
    noon = pd.Timedelta(hours=12)
    since = since.where(half.isna(), since % noon + noon * (half == "P").astype(int))
    if (bad := since.isna().to_numpy()[codes]).any():
        row = int(np.argmax(bad))
        raise table.error(lines[row], f"{column} is {text[row]!r}, which is not a time of day.")
    return pd.TimedeltaIndex(since.to_numpy()[codes])


def _month(quarter: re.Match[str]) -> str:
    return f"{quarter['y'] or quarter['z']}-{3 * int(quarter['q'] or quarter['r']) - 2}"


def _is_evenly_spaced(times: pd.DatetimeIndex) -> bool:
    """As months are, within a tenth."""
    steps = np.diff(np.unique(times.asi8))
    return len(steps) > 1 and steps.max() < 1.15 * steps.min()


def _quoted(format: str) -> str:
    return f'"{format}"' if " " in format else format


def _formats_of(cell: str) -> list[str]:
    if re.match(r"\d{4}-\d\d(-\d\d|$)|\d{8}T\d\d", cell):
        return ["ISO8601"]
    formats = []
    for date, clock in product(_DATES, _CLOCKS.get(cell.count(":"), [])):
        with suppress(ValueError):
            datetime.strptime(cell, date + clock)
            formats.append(date + clock)
    return formats
