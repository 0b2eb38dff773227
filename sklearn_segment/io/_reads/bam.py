"""The reads of a BAM file."""

import zlib
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from .._text import error_at
from .bgzf import inflated
from .library import Kind, Library, ReadOptions, Reads
from .records import FIELDS, parse_records

# Flags of the SAM specification.
_PAIRED, _PROPER, _UNMAPPED, _MATE_UNMAPPED, _REVERSE = 0x1, 0x2, 0x4, 0x8, 0x10
_FIRST, _SECOND, _SECONDARY, _FAILED = 0x40, 0x80, 0x100, 0x200
_DUPLICATE, _SUPPLEMENTARY = 0x400, 0x800
_LONGEST_IMPROPER = 1000  # some aligners mark no pair as proper

Records = dict[str, np.ndarray]


def read_bam(library: Library, options: ReadOptions) -> None:
    n_unmatched = 0
    try:
        with open(library.path, "rb") as file:
            content = _Content(inflated(file))
            _read_header(content, library)
            for records, introns in content.records():
                n_unmatched += _add(library, records, introns, options)
    except (EOFError, OSError, ValueError, zlib.error) as error:
        problem = f"the BAM is truncated or damaged after {library.n_reads} reads ({error})."
        raise error_at(library.path, None, problem) from None
    library.left_out["whose mate is not in the file"] += max(n_unmatched, 0)


class _Content:
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self.pieces, self.held, self.used = pieces, b"", 0

    def read(self, n_bytes: int) -> bytes:
        while len(self.held) - self.used < n_bytes:
            if (more := next(self.pieces, None)) is None:
                raise EOFError("it ends within the header")
            self.held, self.used = self.held[self.used :] + more, 0
        self.used += n_bytes
        return self.held[self.used - n_bytes : self.used]

    def number(self) -> int:
        return int.from_bytes(self.read(4), "little")

    def records(self) -> Iterator[tuple[Records, np.ndarray]]:
        rest = b""
        for piece in chain([self.held[self.used :]], self.pieces):
            fields, introns, used = parse_records(rest := rest + piece)
            rest = rest[used:]
            records = dict(zip(FIELDS, fields, strict=True))
            yield records | {"flag": records["flag"].astype(np.uint16)}, introns
        if rest:
            raise EOFError("it ends within a read")


def _read_header(content: _Content, library: Library) -> None:
    content.read(4)  # the magic number
    content.read(content.number())  # the header as text
    for _ in range(content.number()):
        entry = content.read(content.number() + 4)
        library.names.append(entry[:-5].decode())
        library.lengths.append(int.from_bytes(entry[-4:], "little"))


def _add(library: Library, records: Records, introns: np.ndarray, options: ReadOptions) -> int:
    """Tells how many more right mates than left mates these records hold."""
    if (records["contig"] >= len(library.names)).any():
        raise ValueError("a read is on a contig that the header lacks")
    kinds = _kinds(records)
    library.count(len(kinds))
    kept = np.ones(len(kinds), dtype=bool)
    for reason, unusable in _faults(records, options).items():
        library.left_out[reason] += int(np.count_nonzero(kept & unusable))
        kept &= ~unusable
    n_left, n_right = np.bincount(kinds[kept], minlength=len(Kind))[Kind.LEFT_MATE : Kind.INTRON]

    # A pair is judged by its left mate, and both are counted.
    poor = kept & (records["mapq"] < options.min_mapq)
    n_poor = np.count_nonzero(poor & (kinds != Kind.RIGHT_MATE))
    n_poor += np.count_nonzero(poor & (kinds == Kind.LEFT_MATE))
    library.count_poorly_mapped(int(n_poor), options)
    kept &= ~poor

    lengths = np.where(kinds > Kind.REVERSE, np.abs(records["template_length"]), 0)
    reads, owners = Reads(records["start"], records["end"], lengths, kinds), np.arange(len(kinds))
    if len(introns):
        added: tuple[Any, ...] = introns[:, 1], introns[:, 2], 0, Kind.INTRON
        after = introns[:, 0] + 1
        reads = Reads(*(np.insert(a, after, b) for a, b in zip(reads, added, strict=True)))
        owners = np.insert(owners, after, introns[:, 0])
    library.add(records["contig"][owners[kept[owners]]], reads.take(kept[owners]))
    return int(n_right - n_left)


def _kinds(records: Records) -> np.ndarray:
    flag = records["flag"]
    # Where mates start at one base, aligners give both of their lengths either sign.
    tied = (records["start"] == records["mate_start"]) & (flag & (_FIRST | _SECOND) > 0)
    is_left = np.where(tied, flag & _FIRST > 0, records["template_length"] > 0)
    of_mates = np.where(is_left, Kind.LEFT_MATE, Kind.RIGHT_MATE)
    of_singles = np.where(flag & _REVERSE, Kind.REVERSE, Kind.FORWARD)
    return np.where(flag & _PAIRED, of_mates, of_singles).astype(np.uint8)


def _faults(records: Records, options: ReadOptions) -> dict[str, np.ndarray]:
    """Why records are of no use. One with several faults is counted under the first."""
    flag, length = records["flag"], np.abs(records["template_length"])
    is_paired = flag & _PAIRED > 0
    is_nowhere = (records["contig"] < 0) | (records["start"] < 0)
    is_far = (length > _LONGEST_IMPROPER) & (flag & _PROPER == 0)
    is_far |= (length == 0) & (records["mate_contig"] != records["contig"])
    return {
        "unmapped": (flag & _UNMAPPED > 0) | is_nowhere,
        "secondary or supplementary": flag & (_SECONDARY | _SUPPLEMENTARY) > 0,
        "that failed quality control": flag & _FAILED > 0,
        "marked as duplicates (--keep-duplicates)": (flag & _DUPLICATE > 0)
        & (not options.keep_duplicates),
        "with an unmapped mate": is_paired & (flag & _MATE_UNMAPPED > 0),
        f"with a mate on another contig or over {_LONGEST_IMPROPER} bases away": is_paired & is_far,
        "in pairs that the aligner gave no length": is_paired & (length == 0),
        "with no aligned base": ~is_paired & (records["end"] == records["start"]),
    }
