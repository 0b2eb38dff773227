"""Working out a text table's delimiter and header from its first lines."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

Row = tuple[int, list[str]]  # a line number, and the cells there

WHITESPACE = " "
MISSING = {
    *(
        "",
        "na",
        "nan",
        "n/a",
        "#n/a",
        "n.a.",
        "null",
        "none",
        "<na>",
        "nil",
        "missing",
        "nd",
        "\\n",
    ),
    *("-", "--", "---", "\u2013", "\u2014", ".", "..", "...", "?", ":", "*", "**", "***", "****"),
}
_DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
_DIRECTIVE = re.compile(
    r"sep=|##|# |track(\s+\w+=|\s*$)|browser\s+(position|hide|pack|full|dense|squish)"
)
# As NumPy writes a header: after a hash sign and a space, but with no prose.
_COMMENTED_HEADER = re.compile(r"# [\w.]+([,;\t][\w.]+)+\s*")
_NUMBER_LIKE = re.compile(
    r"[$\u20ac\xa3]?[-+\u2212]?(\d[\d.,\s']*|[.,]\d+)(e[-+]?\d+)?[%\u20ac]?|nan|na|-?inf", re.I
)
# What a spreadsheet leaves in place of a number: neither a comment nor a column's name.
_FAILED_NUMBER = re.compile(r"#?N/A|#(DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?)", re.I)
_UNIT = re.compile(
    r"[(\[].*[)\]]|\S{0,4}|\S*[/%°^²³µ]\S*|(deg|unit|\w*met(er|re)|second|yy).*", re.I
)
_PERIOD = re.compile(
    r"(1[6-9]|20)\d\d((-\d\d){0,2}| \[YR\d{4}\])|\d\d?/\d\d?/\d\d(\d\d)?|\d{4}[- ]?Q[1-4]"
)
_FIELD_FORMAT = re.compile(r"\d+[sdn]")  # under the header of the USGS's tables
_TOTAL = re.compile(r"(grand )?totals?:?|sum", re.I)


class Header(NamedTuple):
    n_rows: int  # before the data
    line: int | None = None
    titles: list[str] | None = None
    commented: bool = False
    unit_lines: tuple[int, ...] = ()


def normalize(name: str) -> str:
    """A column's name without case, spaces or punctuation: chromStart is chrom_start."""
    return re.sub(r"[\W_]+", "", name).lower()


def looks_numeric(cell: str) -> bool:
    return _NUMBER_LIKE.fullmatch(cell.strip()) is not None


def is_directive(line: str) -> bool:
    return bool(_DIRECTIVE.match(line)) and not _COMMENTED_HEADER.fullmatch(line)


def is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not _FAILED_NUMBER.fullmatch(cells[0].strip())


def looks_like_number_or_failed(cell: str) -> bool:
    return looks_numeric(cell) or _FAILED_NUMBER.fullmatch(cell.strip()) is not None


def is_footnote(cells: list[str], width: int) -> bool:
    """A sentence where a row should be, as in "Source: the census"."""
    alone = width > 1 and not any(cell.strip() for cell in cells[1:])
    return alone and re.search(r"[^\W\d]{2}:? +\D*[^\W\d]{2}", cells[0]) is not None


def is_total(cell: str) -> bool:
    return _TOTAL.fullmatch(cell.strip()) is not None


def is_named_bed(path: object) -> bool:
    return not {"bed", "bedgraph", "bdg", "bg"}.isdisjoint(str(path).lower().split(".")[1:])


def periods_across(titles: list[str]) -> list[int]:
    """The columns that are years or dates, if there are several after some that are not."""
    periods = [i for i, title in enumerate(titles) if _PERIOD.fullmatch(title.strip())]
    years = [int(titles[i]) for i in periods if titles[i].strip().isdigit()]
    if len(periods) < 3 or periods[0] == 0 or any(map(looks_numeric, titles[: periods[0]])):
        return []
    steps = {after - before for before, after in pairwise(years)}
    only = not any(looks_numeric(title) for i, title in enumerate(titles) if i not in periods)
    in_order = all(0 < step <= 10 for step in steps) or steps == {-1}
    return periods if only and in_order and not titles[0][:1].isdigit() else []


def find_delimiter(sample: list[str]) -> str:
    if sample and (declared := re.fullmatch(r"sep=(.)", sample[0])):
        return declared[1]
    lines = [line.strip(" ") for line in sample if line.strip() and not is_directive(line)]
    lines = lines[:400]
    if _is_one_column_of_decimal_commas(lines):
        return ";"
    # The last lines, since titles come first.
    tail = lines[len(lines) // 2 :]
    delimiter = next(
        (d for d in _DELIMITERS if 2 * sum(d in line for line in tail) > len(tail)), ","
    )
    # A bedGraph may have tabs on some lines and spaces on others.
    uneven_tabs = len({line.count("\t") for line in lines}) > 1
    if delimiter == "\t" and uneven_tabs and len({len(line.split()) for line in lines}) == 1:
        return WHITESPACE
    return delimiter


def _is_one_column_of_decimal_commas(lines: list[str]) -> bool:
    figures = [re.fullmatch(r"-?\d+(,\d+([eE][-+]?\d+)?)?", line) for line in lines]
    first = next((i for i, figure in enumerate(figures) if figure), 0)
    return first > 0 and all(figures[first:]) and "," not in lines[first - 1]


def find_header(head: list[Row], known: Collection[str], forced: bool, delimiter: str) -> Header:
    rows = [cells for _, cells in head]
    if not rows:
        return Header(0)
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    data = next((i for i, cells in enumerate(rows) if _holds_data(cells, width)), len(rows))
    n_known = [sum(_is_known(cell, known) for cell in cells) for cells in rows]
    if delimiter == WHITESPACE:  # there the words of a comment may pass for columns
        n_known = [
            n * (2 * n >= len(c) or not is_comment(c)) for n, c in zip(n_known, rows, strict=True)
        ]
    is_headed = data > 0 and _could_head(rows[data - 1], width) and not is_comment(rows[data - 1])
    if (second := _second_table(head, n_known, width, data)) is not None:
        at, data = second, second + 1
    elif data + 1 < len(rows) and not any(n_known[:data]) and _heads_periods(rows, data, width):
        at = data
    elif any(n_known[:data]):
        at = max(range(data), key=lambda i: (n_known[i], i))
    elif data < len(rows) and (
        (forced and not is_headed) or _names_numbered_signals(rows[data:], known)
    ):
        at = data
    elif (below := _header_below_settings(rows, n_known, width)) is not None:
        at = below
    elif data > 1 and _are_units(rows[data - 1], width) and _could_head(rows[data - 2], width):
        at = data - 2
    elif data > 0 and _could_head(rows[data - 1], width) and not _is_prose(rows, data, delimiter):
        at = data - 1
    else:
        return Header(data if data < len(rows) else 0)
    first, *others = rows[at]
    titles = [first.lstrip("# ").strip(), *(cell.strip() for cell in others)]
    above = [cells for cells in rows[:at] if _could_head(cells, width) and all(cells[1:])]
    if above and len(titles) == width > 1 and not any(titles[1:]):  # as pandas writes two levels
        titles[1:] = (cell.strip() for cell in above[0][1:])
    below_it = rows[at + 1 :]
    if below_it and all(len(c) == len(titles) + 1 and c[-1].strip() for c in below_it):
        names = [cells[0] for cells in below_it]
        titles = ["", *titles] if len(set(names)) == len(names) > 1 else titles  # as R writes
    between = head[at + 1 : data] if data < len(rows) else []
    units = [line for line, cells in between if _are_words(cells, rows[data])]
    if data == at + 1 < len(rows) and {cell.strip() for cell in rows[data]} == {"", "-"}:
        between, units = [head[data]], [head[data][0]]  # of columns that have none
    n_units = len(units) if len(units) == len(between) <= 2 else 0
    return Header(
        at + 1 + n_units, head[at][0], titles, is_comment([first]), tuple(units[:n_units])
    )


def _second_table(head: list[Row], n_known: list[int], width: int, data: int) -> int | None:
    """The header after a blank line that ends a small table of another width, as of a site."""
    for i in range(data + 1, min(len(head) - 1, data + 4)):
        (before, cells_before), (line, cells) = head[i - 1 : i + 1]
        is_header = n_known[i] and len(cells) == width and not any(map(looks_numeric, cells))
        if is_header and line > before + 1 and len(cells_before) != width:
            return i
    return None


def _heads_periods(rows: list[list[str]], at: int, width: int) -> bool:
    is_first = at == 0 or not _could_head(rows[at - 1], width)
    return is_first and bool(periods_across(rows[at])) and not periods_across(rows[at + 1])


def _are_units(cells: list[str], width: int) -> bool:
    return len(cells) == width > 1 and all(_UNIT.fullmatch(cell.strip()) for cell in cells)


def _are_words(cells: list[str], data: list[str]) -> bool:
    """Whether a row has words over the numbers of another, and no digits that make it data."""
    if all(_FIELD_FORMAT.fullmatch(cell) for cell in cells):
        return True
    over = [cell for cell, below in zip(cells, data, strict=False) if looks_numeric(below)]
    says = any(cell.strip().lower() not in MISSING for cell in over)
    return says and len(cells) > 1 and not any(cell.strip()[:1].isdigit() for cell in cells)


def _is_prose(rows: list[list[str]], data: int, delimiter: str) -> bool:
    """Whether the row before the data is a comment over rows that begin with a contig."""
    over_text = data < len(rows) and not looks_numeric(rows[data][0])
    return delimiter == WHITESPACE and is_comment(rows[data - 1]) and over_text


def _is_known(cell: str, known: Collection[str]) -> bool:
    return normalize(cell) in known and not _FAILED_NUMBER.fullmatch(cell.strip())


def _holds_data(cells: list[str], width: int) -> bool:
    """A short row counts if it is mostly numbers: it is then damaged, and no title."""
    if len(cells) == width and all(cell.strip().lower() in MISSING for cell in cells):
        return True
    n_numbers = sum(map(looks_like_number_or_failed, cells))
    return not is_comment(cells) and n_numbers > (0 if len(cells) == width else len(cells) // 3)


def _header_below_settings(rows: list[list[str]], n_known: list[int], width: int) -> int | None:
    """Instruments write lines such as "Rate,50" first, each with a name of its own."""
    seen = set()
    for i, cells in enumerate(rows):
        if n_known[i] and len(cells) == width and not any(map(looks_numeric, cells)):
            return i
        if not cells[0].lstrip("# ")[:1].isalpha() or cells[0] in seen:
            break
        seen.add(cells[0])
    return None


def _names_numbered_signals(rows: list[list[str]], known: Collection[str]) -> bool:
    """As in "time,257.1,257.2", over rows that begin with a digit."""
    return _is_known(rows[0][0], known) and len(rows) > 1 and rows[1][0].strip()[:1].isdigit()


def _could_head(cells: list[str], width: int) -> bool:
    """A title has another width than the table, or is padded with empty cells."""
    return len(cells) == width and (width == 1 or any(cell.strip() for cell in cells[1:]))
