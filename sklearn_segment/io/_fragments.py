"""Coverage from reads and fragments, and BAM files through pysam."""

from array import array
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np

from .._data.signal import Signal
from .._optional import require
from ._gaps import Track, signal_of
from ._text import FilePath, error_at, notes

# Flags of the SAM specification.
_PAIRED, _PROPER, _REVERSE = 0x1, 0x2, 0x10
_UNMAPPED, _SECONDARY, _FAILED, _DUPLICATE, _SUPPLEMENTARY = 0x4, 0x100, 0x200, 0x400, 0x800
_IGNORED = _UNMAPPED | _SECONDARY | _FAILED | _DUPLICATE | _SUPPLEMENTARY
_LONGEST_IMPROPER = 1000  # some aligners mark no pair as proper


def pile_up(
    path: FilePath, contig: str, starts: np.ndarray, ends: np.ndarray, length: float = np.inf
) -> Signal:
    """How many of the fragments, in any order, cover each base."""
    edges = np.concatenate([np.sort(starts), np.sort(ends)])
    order = np.argsort(edges, kind="stable")
    edges, depths = edges[order], np.cumsum(np.where(order < len(starts), 1, -1))
    last = np.append(edges[1:] != edges[:-1], True)
    edges, depths = edges[last], depths[last]
    moves = np.diff(depths, prepend=0) != 0
    edges, depths = edges[moves], depths[moves]
    signal = signal_of(path, Track(contig, edges[:-1], edges[1:], depths[:-1], length), "zero")
    signal._midpoints = np.sort((starts + ends) // 2)
    return signal


def extended(
    starts: np.ndarray, ends: np.ndarray, reverse: np.ndarray, length: int
) -> tuple[np.ndarray, np.ndarray]:
    """Reads as fragments of one length, from their 5' ends."""
    starts = np.where(reverse, ends - length, starts)
    return np.maximum(starts, 0), starts + length


def read_bam(path: FilePath, fragment_length: int | None) -> Iterator[Signal]:
    pysam = require("pysam", "Reading BAM")
    notes.info(f"{path}: the pile-up of its pairs and single reads, without marked duplicates")
    verbosity, done = pysam.set_verbosity(0), set()
    try:
        # Given a name, pysam would fetch one that looks like a URL.
        with open(path, "rb") as file:
            bam = pysam.AlignmentFile(file, "rb", check_sq=False)
            for number, reads in groupby(bam, attrgetter("reference_id")):
                starts, ends = _fragments_of(reads if number >= 0 else (), fragment_length)
                if len(starts) == 0:
                    continue
                contig, length = bam.get_reference_name(number), bam.lengths[number]
                if number in done:
                    problem = f"{contig} comes again after another contig. Use samtools sort."
                    raise error_at(path, None, problem)
                done.add(number)
                yield pile_up(path, contig, starts, np.minimum(ends, length), length)
    except (OSError, ValueError) as error:
        if str(error).startswith(str(path)):
            raise
        raise error_at(path, None, f"the BAM is truncated or damaged ({error}).") from None
    finally:
        pysam.set_verbosity(verbosity)
    if not done:
        raise error_at(path, None, "there is no mapped read, or no pair on one contig.")


def _fragments_of(reads: Iterable[Any], fragment_length: int | None) -> tuple[Any, Any]:
    """A pair counts once, by its leftmost read."""
    starts, ends = array("q"), array("q")
    for read in reads:
        if (flag := read.flag) & _IGNORED:
            continue
        start = read.reference_start
        if flag & _PAIRED:
            length = read.template_length
            if length <= 0 or (length > _LONGEST_IMPROPER and not flag & _PROPER):
                continue
            end = start + length
        elif (end := read.reference_end) is None:
            continue
        elif fragment_length:
            start = end - fragment_length if flag & _REVERSE else start
            start, end = max(start, 0), start + fragment_length
        starts.append(start)
        ends.append(end)
    return np.array(starts), np.array(ends)
