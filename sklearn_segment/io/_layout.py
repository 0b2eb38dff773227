"""Which column of a signal file is which."""

from collections.abc import Sequence
from typing import NamedTuple

from . import _columns as columns
from ._cells import is_date
from ._sniff import looks_numeric, normalize
from ._table import Table


class Layout(NamedTuple):
    """Column numbers. With no `name`, the file is wide: each value column is a signal."""

    titles: list[str]
    values: list[int]
    name: int | None = None
    position: int | None = None  # or the start, if there is an end
    end: int | None = None
    weight: int | None = None
    counts_rows: bool = False  # consecutive positions then stand for row numbers
    by_contig: bool = False


def find_layout(
    table: Table,
    name_column: str | None,
    position_column: str | None,
    value_columns: str | Sequence[str] | None,
) -> Layout:
    if table.header is None:
        if name_column or position_column or value_columns:
            raise table.error(None, "there is no header, so columns cannot be chosen by name.")
        return _without_header(table)
    titles = table.header
    chosen = [value_columns] if isinstance(value_columns, str) else value_columns or []
    values = [columns.require(table, each) for each in chosen]
    name = columns.require(table, name_column) if name_column else columns.find(table, columns.NAME)
    start, end = columns.find(table, columns.START), columns.find(table, columns.END)
    weight = columns.find(table, columns.WEIGHT)
    position: int | None
    if position_column:
        position, end = columns.require(table, position_column), None
    elif start is not None and end is not None:
        position, weight = start, None
    else:
        position, end = columns.find(table, (*columns.POSITION, *columns.START)), None
        # pandas and R write their index first, with no title.
        if position is None and titles[0] == "":
            position = 0
        elif position is None and name != 0 and is_date(table.first_row[0]):
            position = 0  # dates cannot be values, whatever their title
    if name in values:
        name = None
    if weight in values:
        weight = None
    others = [i for i, title in enumerate(titles) if title and i not in (position, end, weight)]
    if others == [name]:  # a column such as "signal" that holds the values
        name = None
    if name is not None and not name_column and _could_be_values(table, name):
        if not values:
            raise table.error(
                table.header_line,
                f"{titles[name]!r} holds numbers, which could be names or values. "
                "Give the name column, or the value columns.",
            )
        name = None
    if not values:
        values = [i for i in others if i != name]
        if name is not None or end is not None:
            values = _one_value_column(table, values)
    if not values:
        raise table.error(table.header_line, f"none of the columns {titles} holds values.")
    counts_rows = position is not None and normalize(titles[position]) in ("", *columns.ROW_COUNTER)
    return Layout(titles, values, name, position, end, weight, counts_rows)


def _could_be_values(table: Table, name: int) -> bool:
    """As in "time,signal,reference"."""
    return (
        name == columns.find(table, ["signal"])
        and looks_numeric(table.first_row[name])
        and columns.find(table, columns.VALUE) is None
    )


def _one_value_column(table: Table, candidates: list[int]) -> list[int]:
    if (known := columns.find(table, columns.VALUE)) is not None:
        return [known]
    if len(candidates) > 1:
        numeric = [i for i in candidates if looks_numeric(table.first_row[i] or "nan")]
        if len(numeric) != 1:
            titles = [(table.header or [])[i] for i in candidates]
            raise table.error(table.header_line, f"say which of {titles} are the value columns.")
        return numeric
    return candidates


def _without_header(table: Table) -> Layout:
    if table.width == 1:
        return Layout(["value"], [0])
    if is_bed(table) and table.width == 4:
        return Layout(["chrom", "start", "end", "value"], [3], 0, 1, 2, by_contig=True)
    raise table.error(
        None,
        f"there are {table.width} columns but no header, and it is not a bedGraph. Add a row of "
        "column names or, if the names in the first row are numbers, say that it is the header.",
    )


def is_bed(table: Table) -> bool:
    """Whether rows without a header are a contig, a start and an end."""
    row = table.first_row
    suffixes = str(table.path).lower().split(".")[1:]
    named = not {"bed", "bedgraph", "bdg", "bg"}.isdisjoint(suffixes)
    if table.width < 4 or not (looks_numeric(row[1]) and looks_numeric(row[2])):
        return False
    return (
        named
        or not looks_numeric(row[0])
        or ((row[1] + row[2]).isdigit() and table.delimiter in "\t ")
    )
