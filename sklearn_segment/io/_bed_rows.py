"""The rows of a table along a genome that has no header."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ._bulk import NUMBERS, TEXT, as_text
from ._cells import Cells
from ._gaps import refuse

Columns = dict[Any, np.ndarray]  # by number, with the line numbers under "line"


def bed_chunks(
    cells: Cells,
    names: list[str],
    places: dict[int, str],
    values: list[int],
    text: int | None = None,
    least_place: int = 0,
) -> Iterator[tuple[np.ndarray, Columns]]:
    """Some rows at a time: the number of each one's contig in `names`, which grows, and columns."""
    table = cells.table
    kinds = dict.fromkeys([*places, *values], NUMBERS) | dict.fromkeys({0, text or 0}, TEXT)
    known: dict[str, int] = {}
    for lines, chunk in table.chunks(kinds, cells):
        cells.settle_decimal(chunk[i] for i in values)
        part: Columns = {i: cells.numbers(chunk[i], lines, "'value'") for i in values}
        for i, title in places.items():
            part[i] = cells.coordinates(chunk[i], lines, repr(title))
            if part[i].dtype.kind != "i" or part[i].min() < least_place:
                odd = (part[i] < least_place) | (part[i] % 1 != 0)
                refuse(table.path, lines, odd, "positions must be whole numbers from 0 up.")
        part["line"] = lines
        if text is not None:
            part[text] = chunk[text]
        codes = cells.codes(chunk[0], known)
        if len(known) > len(names):
            numbers, firsts = np.unique(codes, return_index=True)
            for first in firsts[numbers >= len(names)]:
                names.append(cells.name(as_text(chunk[0][first : first + 1])[0], lines[first]))
        yield codes, part
