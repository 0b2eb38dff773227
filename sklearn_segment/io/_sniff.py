"""Working out a text table's delimiter and header from its first lines."""

import re
from collections import Counter
from collections.abc import Collection

Row = tuple[int, list[str]]  # a line number, and the cells there

WHITESPACE = " "
MISSING = {"", "na", "nan", "n/a", "#n/a", "null", "none", "<na>"}
_DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
_DIRECTIVE = re.compile(
    r"sep=|##|# |track(\s+\w+=|\s*$)|browser\s+(position|hide|pack|full|dense|squish)"
)
# As NumPy writes a header: after a hash sign and a space, but with no prose.
_COMMENTED_HEADER = re.compile(r"# [\w.]+([,;\t][\w.]+)+\s*")
_NUMBER_LIKE = re.compile(r"[-+\u2212]?(\d[\d.,\s']*|[.,]\d+)(e[-+]?\d+)?|nan|na|-?inf", re.I)
# What a spreadsheet leaves in place of a number: neither a comment nor a column's name.
_FAILED_NUMBER = re.compile(r"#?N/A|#(DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?)", re.I)


def normalize(name: str) -> str:
    """A column's name without case, spaces or punctuation: chromStart is chrom_start."""
    return re.sub(r"[\W_]+", "", name).lower()


def looks_numeric(cell: str) -> bool:
    return _NUMBER_LIKE.fullmatch(cell.strip()) is not None


def is_directive(line: str) -> bool:
    return bool(_DIRECTIVE.match(line)) and not _COMMENTED_HEADER.fullmatch(line)


def is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not _FAILED_NUMBER.fullmatch(cells[0].strip())


def find_delimiter(sample: list[str]) -> str:
    if sample and (declared := re.fullmatch(r"sep=(.)\n?", sample[0])):
        return declared[1]
    lines = [line.strip(" \n") for line in sample if line.strip() and not is_directive(line)]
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


def find_header(
    head: list[Row], known: Collection[str], forced: bool
) -> tuple[int, int | None, list[str] | None]:
    """Where in `head` the data begin, and the line and the cells of the header, if there is one."""
    rows = [cells for _, cells in head]
    if not rows:
        return 0, None, None
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    data = next((i for i, cells in enumerate(rows) if _holds_data(cells, width)), len(rows))
    n_known = [sum(_is_known(cell, known) for cell in cells) for cells in rows]
    if any(n_known[:data]):
        at = max(range(data), key=lambda i: (n_known[i], i))
    elif data < len(rows) and (forced or _names_numbered_signals(rows[data:], known)):
        at = data
    elif (below := _header_below_settings(rows, n_known, width)) is not None:
        at = below
    elif data > 0 and _could_head(rows[data - 1], width):
        at = data - 1
    else:
        return data if data < len(rows) else 0, None, None
    first, *others = rows[at]
    return at + 1, head[at][0], [first.lstrip("# ").strip(), *(cell.strip() for cell in others)]


def _is_known(cell: str, known: Collection[str]) -> bool:
    return normalize(cell) in known and not _FAILED_NUMBER.fullmatch(cell.strip())


def _holds_data(cells: list[str], width: int) -> bool:
    """A short row counts if it is mostly numbers: it is then damaged, and no title."""
    if len(cells) == width and all(cell.strip().lower() in MISSING for cell in cells):
        return True
    n_numbers = sum(looks_numeric(c) or bool(_FAILED_NUMBER.fullmatch(c.strip())) for c in cells)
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
