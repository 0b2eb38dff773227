"""The coverage of a file's reads: read them, drop duplicates, make fragments, pile those up."""

from collections.abc import Callable, Iterator
from tempfile import SpooledTemporaryFile

import numpy as np

from ..._data.signal import Signal
from .._fragments import pile_up
from .._text import FilePath, notes
from .duplicates import find_duplicates
from .fragment_length import estimate_fragment_length
from .library import Kind, Library, ReadOptions, Reads

_BYTES_IN_MEMORY = 1 << 24
_AROUND_A_CUT = 150  # bases, about what a nucleosome covers


def coverage_of(
    path: FilePath, read: Callable[[Library, ReadOptions], None], options: ReadOptions
) -> Iterator[Signal]:
    """`read` puts the file's reads into a library."""
    with SpooledTemporaryFile(_BYTES_IN_MEMORY) as file:
        library, any_is_left = Library(path, file), False
        read(library, options)
        options = _with_fragment_length(library, options)
        is_spliced = bool(library.n_of_kind[Kind.INTRON])
        if is_spliced and library.n_of_kind[Kind.LEFT_MATE] and not options.atac:
            notes.info(f"{path}: it has spliced reads, so the gap between mates is not covered")
        for name, length, reads in library.contigs():
            if not is_spliced or options.atac:
                reads = _as_whole_pairs(reads)
            if not (options.keep_duplicates or library.is_deduplicated):
                reads = _without_duplicates(reads, length, library)
            starts, ends, middles = (_cut_sites if options.atac else _fragments)(reads, options)
            del reads
            starts, ends = np.maximum(starts, 0), np.minimum(ends, min(length, 2**62))
            if not (covers := starts < ends).all():
                starts, ends = starts[covers], ends[covers]
            if len(starts):
                any_is_left = True
                signal = pile_up(path, name, starts, ends, length, middles)
                yield signal._with(_is_cut_sites=options.atac)
        library.tell_what_was_left_out(any_is_left)


def _with_fragment_length(library: Library, options: ReadOptions) -> ReadOptions:
    """Settles it, and tells what is piled up."""
    length, has_singles = options.fragment_length, library.n_of_kind[: Kind.FRAGMENT].any()
    if options.atac:
        length = length or _AROUND_A_CUT
        what = f"the {length} bases around each cut site (--fragment-length)"
    elif not has_singles:
        what = "its fragments" + ", which keep their own length (--fragment-length)" * bool(length)
    elif length:
        what = f"its reads, extended to {length} bases"
    elif length := estimate_fragment_length(reads for *_, reads in library.contigs()):
        what = (
            f"its reads, extended to the estimated fragment length of {length} (--fragment-length)"
        )
    else:
        what = (
            "its reads as they are, since the strands show no fragment length (--fragment-length)"
        )
    notes.info(f"{library.path}: the pile-up of {what}")
    return options._replace(fragment_length=length)


def _as_whole_pairs(reads: Reads) -> Reads:
    """The left mate reaches to the end of its fragment, and the right one is not needed."""
    if (reads.kinds < Kind.LEFT_MATE).all():
        return reads
    reads = reads.take(reads.kinds <= Kind.LEFT_MATE)
    is_pair = reads.kinds == Kind.LEFT_MATE
    return reads._replace(ends=np.where(is_pair, reads.starts + reads.lengths, reads.ends))


def _without_duplicates(reads: Reads, contig_length: float, library: Library) -> Reads:
    copies, tallest = find_duplicates(reads, contig_length)
    n_of_kind = np.bincount(reads.kinds[copies], minlength=len(Kind))
    n_reads = n_of_kind[: Kind.RIGHT_MATE].sum() + n_of_kind[Kind.LEFT_MATE]
    library.n_duplicates += int(n_reads)
    library.tallest_stack = max(library.tallest_stack, tallest)
    if library.n_of_kind[Kind.INTRON]:  # which go with their reads
        owners = np.where(reads.kinds == Kind.INTRON, 0, np.arange(len(copies)))
        copies = copies[np.maximum.accumulate(owners)]
    return reads.take(~copies) if n_reads else reads


def _fragments(reads: Reads, options: ReadOptions) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The starts and ends of what is covered, and the middle of each fragment."""
    starts, ends, _, kinds = reads
    is_intron = kinds == Kind.INTRON
    before_intron = np.append(is_intron[1:], False)
    if length := options.fragment_length:
        ends = np.where((kinds == Kind.FORWARD) & ~before_intron, starts + length, ends)
        starts = np.where((kinds == Kind.REVERSE) & ~before_intron, ends - length, starts)
    if is_intron.any():  # each row becomes an exon: a read its first, and an intron the next
        read_ends = ends[np.maximum.accumulate(np.where(is_intron, 0, np.arange(len(ends))))]
        starts, ends = (
            np.where(is_intron, ends, starts),
            np.where(before_intron, np.roll(starts, -1), read_ends),
        )
    return starts, ends, ((starts + ends) // 2)[kinds <= Kind.LEFT_MATE]


def _cut_sites(reads: Reads, options: ReadOptions) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """In ATAC-seq, the chromatin was open at the two ends of a fragment, not along it."""
    assert options.fragment_length is not None
    cuts = np.append(
        reads.starts[reads.kinds != Kind.REVERSE], reads.ends[reads.kinds != Kind.FORWARD] - 1
    )
    starts = cuts - options.fragment_length // 2
    return starts, starts + options.fragment_length, cuts
