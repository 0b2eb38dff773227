"""Reading signals."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.utils import check_scalar

from .._data.samples import object_array
from .._data.signal import Signal
from .._data.signal_checks import check_gaps
from . import _bigwig
from ._across import read_across
from ._bed import form_of, is_headed_depth, is_headed_fragments, read_bed
from ._binary_tables import is_parquet, open_blocks
from ._cells import Cells
from ._columns import KNOWN, POSITION, find
from ._gaps import signals_of
from ._layout import Choices
from ._reads.bam import read_bam
from ._reads.coverage import coverage_of
from ._reads.library import ReadOptions
from ._sniff import periods_across
from ._table import Table
from ._tables import TableOptions, TableReader
from ._text import FilePath, first_bytes
from ._times import is_date
from ._wig import is_wig, read_wig

_SOME_ROWS = 1000


def iter_signals(
    path: FilePath,
    *,
    name_column: str | None = None,
    position_column: str | None = None,
    value_columns: str | Sequence[str] | None = None,
    weight_column: str | None = None,
    together: bool = False,
    header: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    missing: str | Sequence[str] = (),
    gaps: str | None = None,
    fragment_length: int | None = None,
    min_mapq: int = 0,
    keep_duplicates: bool = False,
    atac: bool = False,
    bins_from: int | None = None,
    keep_outliers: bool = False,
) -> Iterator[Signal]:
    """Read the signals of a table, a genome track or a file of reads, one at a time.

    The format, compression, encoding, delimiter and columns are recognised from the content; the
    options settle what is ambiguous, and an error says when one is needed. The logger
    ``sklearn_segment.io`` tells how the file was read, at the level INFO.

    A table with a header is read whole. Of other files, one contig is in memory at a time, and
    each signal's `sample` is the name of the file.

    Parameters
    ----------
    path : path
        The file, which may be compressed with gzip, bzip2 or xz.
    name_column : str, optional
        The column that names each row's signal. Without one, each value column is a signal.
    position_column : str, optional
        The column of positions or times.
    value_columns : str or list of str, optional
        The columns of values. With a name column, several make signals of several columns.
    weight_column : str, optional
        The column of weights.
    together : bool, default=False
        Make all the value columns those of one signal, even without a name column.
    header : bool, default=False
        Take the first row as the header even if it looks like numbers.
    encoding : str, optional
        Such as ``"cp1252"``, for a file that is neither UTF-8 nor UTF-16.
    decimal : {".", ","}, optional
        The decimal mark.
    date_format : str, optional
        The ``strptime`` format of the times.
    missing : str or list of str, optional
        Further marks for a missing value, such as ``"9999"``.
    gaps : {"zero", "missing"}, optional
        What lies between intervals. By default zeros in coverage, and no measurement in log ratios
        and other bins.
    fragment_length : int, optional
        Extend single reads to this length, from their 5' ends. By default it is estimated from the
        shift between the two strands; if they show none, reads keep their own length.
    min_mapq : int, default=0
        Leave out reads with a lower mapping quality.
    keep_duplicates : bool, default=False
        By default reads that are marked as duplicates are left out, and so are identical ones
        beyond the number that chance gives at their depth.
    atac : bool, default=False
        Cover the bases around each end of a fragment, where the transposase cut, and not the
        fragment. They are `fragment_length` bases, by default 150.
    bins_from : {0, 1}, optional
        Whether the bins of a table count from 0, as in BED, or from 1 and include their ends. By
        default from 1 if most of them start one after the end of the one before.
    keep_outliers : bool, default=False
        By default, in log ratios along a genome, ``penalty="auto"`` makes no segment of a lone
        outlying bin, and no change within a stretch that has no reads.

    Yields
    ------
    Signal
        Named signals, in the order of the file.
    """
    if gaps is not None:
        check_gaps(gaps)
    if fragment_length is not None:
        check_scalar(fragment_length, "fragment_length", Integral, min_val=1)
    check_scalar(min_mapq, "min_mapq", Integral, min_val=0)
    of_reads = ReadOptions(fragment_length, min_mapq, keep_duplicates, atac)
    if bins_from not in (None, 0, 1):
        raise ValueError(f"bins_from must be 0, 1 or None; got {bins_from!r}.")
    cell_options = encoding, decimal, _as_list(missing), header
    choices = Choices(name_column, position_column, _as_list(value_columns), weight_column)
    table_options = TableOptions(choices, date_format, gaps, together, bins_from)
    for signal in _signals_of(path, *cell_options, table_options, of_reads):
        is_bins = signal.contig is not None and (signal._zero_until is None or _is_binned(signal))
        yield signal._with(_has_artefacts=True) if is_bins and not keep_outliers else signal


def _signals_of(
    path: FilePath,
    encoding: str | None,
    decimal: str | None,
    missing: Sequence[str],
    header: bool,
    options: TableOptions,
    of_reads: ReadOptions,
) -> Iterator[Signal]:
    choices, date_format, gaps, together, _ = options
    if (start := first_bytes(path)).startswith(_bigwig.MAGIC):
        yield from signals_of(path, _bigwig.read_bigwig(path), gaps)
        return
    if start.startswith(b"BAM\x01"):
        yield from coverage_of(path, read_bam, of_reads)
        return
    blocks = open_blocks(path, encoding)
    first = list(islice(blocks, 1))
    if first and is_wig(first[0]):
        yield from signals_of(path, read_wig(path, chain(first, blocks)), gaps)
        return
    table = Table(path, chain(first, blocks), KNOWN, header or is_parquet(start))
    cells = Cells(table, decimal, missing)
    for form, has_form in [("depth", is_headed_depth), ("fragments", is_headed_fragments)]:
        if has_form(table) and not any(choices):
            yield from read_bed(cells, form, gaps, of_reads)
            return
    if table.header is not None:
        periods = periods_across(table.header)
        runs_down = periods and (find(table, POSITION) is not None or is_date(table.head[0][0]))
        if periods and not (runs_down or together or any(choices[1:])):
            yield from read_across(cells, periods, choices.name, date_format)
            return
    elif any(choices):
        raise table.error(None, "there is no header, so columns cannot be chosen by name.")
    elif found := form_of(table):
        yield from read_bed(cells, found, gaps, of_reads)
        return
    yield from TableReader(cells, options).signals()


def _is_binned(coverage: Signal) -> bool:
    """Whether nearly all its rows are equally wide, as in a table of counts, and unlike runs."""
    widths = coverage.weights[:_SOME_ROWS]
    return coverage._midpoints is None and np.mean(widths == np.median(widths)) > 0.9


def _as_list(names: str | Sequence[str] | None) -> Sequence[str]:
    return [names] if isinstance(names, str) else names or []


def read_signals(path: FilePath, **options: Any) -> np.ndarray:
    """Read all the signals of a table, a genome track or a file of reads.

    Parameters
    ----------
    path : path
        The file, which may be compressed with gzip, bzip2 or xz.
    **options
        As for :func:`iter_signals`.

    Returns
    -------
    object array of Signal
        Named signals, in the order of the file.
    """
    return object_array(list(iter_signals(path, **options)))
