"""Reading wig files."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from ._gaps import Track, check_intervals
from ._text import Block, FilePath, error_at, notes

_DECLARATION = re.compile(rb"^(fixed|variable)Step\s", re.MULTILINE)
_NOT_DATA = re.compile(r"^[ \t]*((?:fixedStep|variableStep|track|browser|#).*|)\n", re.MULTILINE)


def is_wig(first: Block) -> bool:
    return _DECLARATION.search(first.text) is not None


def read_wig(path: FilePath, blocks: Iterable[Block]) -> Iterator[Track]:
    done = set()
    for contig, parts in groupby(_sections(path, blocks), lambda section: section[0]):
        lines, starts, ends, values = map(np.concatenate, list(zip(*parts, strict=True))[1:])
        if contig in done:
            raise error_at(path, lines[0], f"{contig} comes again after another contig.")
        done.add(contig)
        track = Track(contig, starts, ends, values)
        check_intervals(path, track, lines)
        yield track
    if not done:
        raise error_at(path, None, "there are no rows of data.")


def _sections(path: FilePath, blocks: Iterable[Block]) -> Iterator[tuple]:
    """The contig, lines, starts, ends and values of each stretch of data lines."""
    contig, start, step, span = None, 0, None, 1
    for block in blocks:
        line, pieces = block.first_line, _NOT_DATA.split(block.text.decode(errors="replace"))
        for data, after in zip(pieces[::2], [*pieces[1::2], ""], strict=True):
            if data:
                if contig is None:
                    raise error_at(path, line, "no fixedStep or variableStep line comes first.")
                table = _numbers(path, line, data, 2 if step is None else 1)
                rows = np.arange(len(table))
                starts = table[:, 0].astype(np.int64) - 1 if step is None else start + step * rows
                yield contig, line + rows, starts, starts + span, table[:, -1]
                start, line = start + (step or 0) * len(table), line + len(table)
            if after.startswith(("fixedStep", "variableStep")):
                is_first = contig is None
                contig, start, step, span = _declared(path, line, after)
                if is_first and (step or 1) > 1 and "span=" not in after:
                    notes.info(f"{path}: with no span, each value is of one base in {step}")
            line += 1


def _declared(path: FilePath, line: int, text: str) -> tuple[str, int, int | None, int]:
    fields, fixed = dict(re.findall(r"(\w+)=(\S+)", text)), text.startswith("fixedStep")
    try:
        start = int(fields["start"]) if fixed else 1
        step, span = (int(fields.get(name, 1)) for name in ("step", "span"))
        if min(start, step, span) >= 1:
            return fields["chrom"].strip('"'), start - 1, step if fixed else None, span
    except (KeyError, ValueError):
        pass
    needs = "chrom and start" if fixed else "chrom"
    raise error_at(path, line, f"this needs {needs}, and numbers from 1 up.")


def _numbers(path: FilePath, first_line: int, data: str, width: int) -> np.ndarray:
    def parsed(lines: list[str]) -> np.ndarray | None:
        try:
            table = np.loadtxt(lines, ndmin=2)
        except ValueError:
            return None
        places = table[:, :-1]
        return (
            table if table.shape[1] == width and ((places >= 1) & (places % 1 == 0)).all() else None
        )

    lines = data.split("\n")[:-1]
    if (table := parsed(lines)) is None:
        row = next(i for i, text in enumerate(lines) if parsed([text]) is None)
        wanted = "a value" if width == 1 else "a position from 1 up and a value"
        raise error_at(path, first_line + row, f"{lines[row]!r} is not {wanted}.")
    return table
