"""Signals from a table that has one in each row, under years or dates."""

from collections.abc import Iterator

import numpy as np

from .._data.signal import Signal
from ._bulk import NUMBERS, TEXT, as_text
from ._cells import Cells
from ._columns import require
from ._gaps import refuse
from ._text import notes
from ._times import read_times


def read_across(
    cells: Cells, periods: list[int], name_column: str | None, date_format: str | None
) -> Iterator[Signal]:
    table = cells.table
    titles = table.header or []
    heads = [titles[i].partition(" [")[0] for i in periods]
    if all(map(str.isdigit, heads)):
        positions = np.array(heads, dtype=np.int64)
    else:
        places = [table.header_line] * len(heads)
        positions = read_times(table, heads, places, "a title", date_format).to_numpy()
    order = np.argsort(positions, kind="stable")
    keys = [require(table, name_column)] if name_column else list(range(periods[0]))
    chunks = list(table.chunks(dict.fromkeys(keys, TEXT) | dict.fromkeys(periods, NUMBERS), cells))
    lines = np.concatenate([chunk.lines for chunk in chunks])
    values = np.vstack([
        np.column_stack([cells.numbers(chunk[i], at, repr(titles[i])) for i in periods])
        for at, chunk in chunks
    ])[:, order]  # fmt: skip
    refuse(table.path, lines, np.isinf(values), "the value is infinite.")
    fills = "".join(f"; {fill:g} is missing" for fill in cells.mark_missing(values))
    texts = {
        i: [cell.strip() for chunk in chunks for cell in as_text(chunk.columns[i])] for i in keys
    }
    # The first column that tells the rows apart names them, or else the first few that do.
    choices = [[i] for i in keys] + [keys[:n] for n in range(2, len(keys) + 1)]
    for chosen in choices:
        names = [":".join(filter(None, each)) for each in zip(*map(texts.get, chosen), strict=True)]
        if len(set(names)) == len(names) and all(names):
            break
    else:
        raise table.error(table.header_line, "times run across, but no columns name every row.")
    filled = ~np.isnan(values)
    empty = f"; left out {n} empty rows" if (n := np.count_nonzero(~filled.any(axis=1))) else ""
    notes.info(
        f"{table.path}: a signal in each row, named by {', '.join(repr(titles[i]) for i in chosen)}"
        f", with positions {heads[0]} to {heads[-1]} from the header{empty}{fills}"
    )
    for name, line, row, known in zip(names, lines, values, filled, strict=True):
        if len(at := np.flatnonzero(known)):
            span = slice(at[0], at[-1] + 1)
            yield Signal(row[span], positions=positions[order][span], name=cells.name(name, line))
