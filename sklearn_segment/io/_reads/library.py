"""The reads of one file, gathered by contig in whatever order they come."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from enum import IntEnum
from typing import IO, NamedTuple

import numpy as np

from .._text import FilePath, error_at, notes

# Called with the number of reads in each batch, to show progress.
on_progress: ContextVar[Callable[[int], object] | None] = ContextVar("on_progress", default=None)


class ReadOptions(NamedTuple):
    """As for `iter_signals`."""

    fragment_length: int | None = None
    min_mapq: int = 0
    keep_duplicates: bool = False
    atac: bool = False


class Kind(IntEnum):
    """What a row stands for."""

    FORWARD = 0  # a single read
    REVERSE = 1
    FRAGMENT = 2  # a whole one, as a row of BED without a strand is
    LEFT_MATE = 3  # which stands for its pair
    RIGHT_MATE = 4
    INTRON = 5  # of the last read before it


class Reads(NamedTuple):
    """`lengths` are those of the fragments, or 0 where a single read does not tell."""

    starts: np.ndarray
    ends: np.ndarray
    lengths: np.ndarray
    kinds: np.ndarray

    def take(self, rows: np.ndarray | slice) -> "Reads":
        return Reads(*(column[rows] for column in self))


class Library:
    """The reads wait in `file`, so that only those of one contig are ever in memory."""

    def __init__(self, path: FilePath, file: IO[bytes]) -> None:
        self.path, self._file = path, file
        self.names: list[str] = []  # of the contigs, by number
        self.lengths: list[int] = []  # if the file has them
        self.n_reads, self.left_out = 0, Counter[str]()
        self.n_of_kind = np.zeros(len(Kind), dtype=np.int64)
        self.is_deduplicated, self.n_duplicates, self.tallest_stack = False, 0, 0
        self._pieces: dict[int, list[tuple[int, int, np.dtype]]] = {}

    def count(self, n_reads: int) -> None:
        self.n_reads += n_reads
        if (progress := on_progress.get()) is not None:
            progress(n_reads)

    def count_poorly_mapped(self, n_reads: int, options: ReadOptions) -> None:
        self.left_out[f"with a mapping quality under {options.min_mapq} (--min-mapq)"] += n_reads

    def add(self, contigs: np.ndarray, reads: Reads) -> None:
        if len(contigs) == 0:
            return
        if (contigs[1:] < contigs[:-1]).any():
            order = np.argsort(contigs, kind="stable")
            contigs, reads = contigs[order], reads.take(order)
        self.n_of_kind += np.bincount(reads.kinds, minlength=len(Kind))
        place = np.int32 if reads.ends.max() < 2**31 else np.int64
        rows = np.rec.fromarrays(reads, formats=[place, place, place, np.uint8])
        offset = self._file.seek(0, 2)
        self._file.write(rows.tobytes())
        firsts = np.flatnonzero(np.diff(contigs, prepend=-1)).tolist()
        for first, stop in zip(firsts, [*firsts[1:], len(rows)], strict=True):
            piece = offset + first * rows.itemsize, stop - first, rows.dtype
            self._pieces.setdefault(int(contigs[first]), []).append(piece)

    def contigs(self) -> Iterator[tuple[str, float, Reads]]:
        """The name, the length and the reads of each one that has any."""
        for number in sorted(self._pieces):
            length = self.lengths[number] if self.lengths else np.inf
            yield self.names[number], length, self._load(number)

    def _load(self, number: int) -> Reads:
        pieces = []
        for offset, n_rows, dtype in self._pieces[number]:
            self._file.seek(offset)
            pieces.append(np.frombuffer(self._file.read(n_rows * dtype.itemsize), dtype))
        *places, kinds = ([piece[name] for piece in pieces] for name in pieces[0].dtype.names or ())
        starts, ends, lengths = (np.concatenate(each, dtype=np.int64) for each in places)
        return Reads(starts, ends, lengths, np.concatenate(kinds))

    def tell_what_was_left_out(self, any_is_left: bool) -> None:
        # Very tall stacks tell of amplicons or a point-like assay, whose duplicates are signal.
        duplicates = f"duplicates, from stacks of up to {self.tallest_stack} (--keep-duplicates)"
        self.left_out[duplicates] = self.n_duplicates
        reasons = "; ".join(f"{n} {reason}" for reason, n in self.left_out.items() if n)
        if not any_is_left:
            raise error_at(self.path, None, f"no read is left to use ({reasons or 'it has none'}).")
        if reasons:
            share = f"{self.left_out.total()} of {self.n_reads} reads"
            notes.info(f"{self.path}: left out {share}: {reasons}")
