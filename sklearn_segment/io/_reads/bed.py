"""The reads and fragments of BED and BEDPE files."""

import re

import numpy as np

from .._bed_rows import bed_chunks
from .._bulk import as_text
from .._cells import Cells
from .._gaps import refuse
from .._table import Table
from .._text import notes
from .library import Kind, Library, ReadOptions, Reads

BARCODE = re.compile(r".*[ACGTN]{8,}(-\d+)?")
_LONGEST_PAIR = 2000  # of a fragment; beyond it the reads are of a rearrangement, or misplaced
_MOST_COPIES = 100_000  # of one fragment; a larger number in the column of counts is something else


def strand_column(table: Table) -> int | None:
    columns = (i for i in (5, 3) if i < table.width)
    return next((i for i in columns if set(table.column(i)) <= {"+", "-"}), None)


def read_fragments(cells: Cells, counted: bool, library: Library, options: ReadOptions) -> None:
    """Rows with a strand are single reads. If they are `counted`, column 4 says how many."""
    table = cells.table
    strand, quality = strand_column(table), _quality_column(table, 4, options)
    # Fragments of different cells may coincide, and each cell's copies are already one row.
    library.is_deduplicated = table.width in (4, 5) and all(map(BARCODE.fullmatch, table.column(3)))
    places = {1: "start", 2: "end"} | ({3: "count"} if counted else {})
    for contigs, part in bed_chunks(cells, library.names, places, quality, strand):
        starts, ends = part[1], part[2]
        refuse(table.path, part["line"], ends <= starts, "the end is not after the start.")
        if strand is None:
            reads = Reads(starts, ends, ends - starts, np.full(len(ends), Kind.FRAGMENT, np.uint8))
        else:
            is_reverse = np.asarray(part[strand]) == (b"-" if _are_bytes(part[strand]) else "-")
            reads = Reads(starts, ends, np.zeros_like(ends), is_reverse.astype(np.uint8))
        rows = np.arange(len(starts))
        if counted:
            refuse(table.path, part["line"], part[3] > _MOST_COPIES, "this is no count of copies.")
            rows = np.repeat(rows, part[3])
        library.count(len(rows))
        if quality:
            rows = rows[_well_mapped(part[quality[0]][rows], 1, library, options)]
        library.add(contigs[rows], reads.take(rows))


def read_pairs(cells: Cells, library: Library, options: ReadOptions) -> None:
    """In BEDPE, a read that is not mapped is at -1 on the contig "."."""
    table, quality = cells.table, _quality_column(cells.table, 7, options)
    places = {1: "start", 2: "end", 4: "mate's start", 5: "mate's end"}
    for contigs, part in bed_chunks(cells, library.names, places, quality, 3, least_place=-1):
        library.count(2 * len(contigs))
        mapped = (part[1] >= 0) & (part[4] >= 0)
        empty = mapped & (part[2] <= part[1])
        refuse(table.path, part["line"], empty, "the end is not after the start.")
        starts, ends = np.minimum(part[1], part[4]), np.maximum(part[2], part[5])
        together = as_text(part[3]) == np.array(library.names, dtype=object)[contigs]
        rows = np.flatnonzero(mapped & together & (ends - starts <= _LONGEST_PAIR))
        library.left_out["unmapped or with an unmapped mate"] += 2 * int((~mapped).sum())
        apart = f"in pairs on two contigs or over {_LONGEST_PAIR} bases apart"
        library.left_out[apart] += 2 * (int(mapped.sum()) - len(rows))
        if quality:
            rows = rows[_well_mapped(part[quality[0]][rows], 2, library, options)]
        kinds = np.full(len(ends), Kind.LEFT_MATE, np.uint8)
        library.add(contigs[rows], Reads(starts, ends, ends - starts, kinds).take(rows))


def _are_bytes(cells: object) -> bool:
    return isinstance(cells, np.ndarray) and cells.dtype.kind == "S"


def _quality_column(table: Table, score: int, options: ReadOptions) -> list[int]:
    """The score, if it is needed and is a mapping quality, as bedtools bamtobed makes it."""
    if not options.min_mapq:
        return []
    has_score = table.width > score and all(map(str.isdecimal, table.column(score)))
    if has_score and not all(map(BARCODE.fullmatch, table.column(3))):
        return [score]
    notes.info(f"{table.path}: it has no mapping qualities, so --min-mapq does nothing")
    return []


def _well_mapped(
    qualities: np.ndarray, reads_in_a_row: int, library: Library, options: ReadOptions
) -> np.ndarray:
    poor = qualities < options.min_mapq
    library.count_poorly_mapped(reads_in_a_row * int(poor.sum()), options)
    return ~poor
