"""Parsing regular blocks of a table with pandas, several at once."""

import io
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from joblib import effective_n_jobs

from ._sniff import MISSING
from ._text import Block

# What pandas is to make of a column. Text is held as bytes, which threads can parse side by side.
# Not as categories, in which pandas would take the name 01 for a number.
NUMBERS, TEXT = None, "text"
Kinds = Mapping[int, str | None]
T = TypeVar("T")

_MOST_THREADS = 4
reading_threads = ContextVar("reading_threads", default=-1)  # as n_jobs
_WIDEST_TEXT = 64
_MISSING = [*{spell(mark) for mark in MISSING for spell in (str, str.upper, str.title)}, "NaN"]
# Before 3.1, pandas' default misses the last bit of a number with 16 digits or more.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_EXACT = {} if _IS_EXACT else {"float_precision": "round_trip"}


def ahead(parse: Callable[[T], Any], blocks: Iterable[T]) -> Iterator[tuple[T, Any]]:
    """Each block with what `parse` makes of it, in order, while threads go on with the next."""
    pending: deque[tuple[T, Future[Any]]] = deque()
    if (n_threads := min(effective_n_jobs(reading_threads.get()), _MOST_THREADS)) == 1:
        yield from ((block, parse(block)) for block in blocks)
        return
    with ThreadPoolExecutor(n_threads) as pool:
        for block in blocks:
            pending.append((block, pool.submit(parse, block)))
            if len(pending) > n_threads:
                first, parsed = pending.popleft()
                yield first, parsed.result()
        yield from ((block, parsed.result()) for block, parsed in pending)


def parse_block(
    block: Block, delimiter: str, decimal: str, kinds: Kinds, widths: list[int]
) -> dict[int, np.ndarray] | None:
    """None unless every line is a full row, with numbers where they should be.

    `widths` has the length of the longest cell of each column, among the first rows.
    """
    text, width = block.text, len(widths)
    n_fields = 1 + np.count_nonzero(np.frombuffer(text, np.uint8) == ord(delimiter)) / block.n_lines
    if n_fields not in (width, width + 1) or (b"#" in text and b"\n#" in b"\n" + text):
        return None
    if b"total" in text[text.rfind(b"\n", 0, -1) + 1 :].lower():
        return None
    is_spaced = b" " in text and f"{delimiter} ".encode() in text  # to skip spaces is slower
    options = {"sep": delimiter, "decimal": decimal, "skipinitialspace": is_spaced}
    sizes = {i: (widths[i] + 10) // 8 * 8 for i, kind in kinds.items() if kind is TEXT}
    types = {i: "S1" for i in range(int(n_fields)) if i not in kinds}
    columns = None
    if max(sizes.values(), default=0) <= _WIDEST_TEXT:
        columns = _read(text, types | {i: f"S{size}" for i, size in sizes.items()}, kinds, options)
        if columns is None:
            return None
    if columns is None or any(as_matrix(columns[i])[:, -1].any() for i in sizes):  # cut short
        columns = _read(text, types | dict.fromkeys(sizes, "object"), kinds, options)
    if columns is None or (len(columns), len(columns[0])) != (n_fields, block.n_lines):
        return None
    numbers = [columns[i] for i, kind in kinds.items() if kind is NUMBERS]
    if any(each.dtype.kind not in "if" for each in numbers):
        return None
    if n_fields > width and (columns[width] != b"").any():
        return None
    may_have_blank_row = not numbers or np.isnan(numbers[0].min())
    if may_have_blank_row and f"\n{delimiter * (int(n_fields) - 1)}\n".encode() in b"\n" + text:
        return None
    return {i: columns[i] for i in kinds}


def as_matrix(cells: np.ndarray) -> np.ndarray:
    """Cells of bytes, with a column for each byte."""
    return cells.view(np.uint8).reshape(len(cells), -1)


def as_text(cells: Any) -> np.ndarray:
    """An object array of strings, from cells in any form."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "S":
        cells = [cell.decode(errors="replace") for cell in cells.tolist()]
    return np.asarray(cells, dtype=object)


def joined_text(parts: list[Any]) -> np.ndarray:
    """As bytes if the last part is, since most of them then are."""
    if getattr(parts[-1], "dtype", np.dtype(object)).kind != "S":
        return np.concatenate(list(map(as_text, parts)))
    is_bytes = [isinstance(part, np.ndarray) and part.dtype.kind == "S" for part in parts]
    pairs = zip(parts, is_bytes, strict=True)
    return np.concatenate([p if b else np.array([c.encode() for c in p], "S") for p, b in pairs])


def _read(
    text: bytes, types: dict[int, str], kinds: Kinds, options: dict[str, Any]
) -> list[np.ndarray] | None:
    try:
        frame = pd.read_csv(
            io.BytesIO(text),
            header=None,
            dtype=types,
            na_values={i: _MISSING for i, kind in kinds.items() if kind is NUMBERS},
            keep_default_na=False,
            low_memory=False,
            encoding_errors="replace",
            engine="c",
            **options,
            **_EXACT,
        )
    except (ValueError, OverflowError):
        return None
    if frame.shape[1] <= max([*types, *kinds]):
        return None
    # Some releases hand bytes back as objects.
    return [np.ascontiguousarray(frame[i].to_numpy(), types.get(i)) for i in frame]
