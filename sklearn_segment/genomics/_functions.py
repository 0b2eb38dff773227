"""The public functions. The command takes the same steps, with the same code."""

import inspect
from collections.abc import Mapping
from copy import deepcopy
from numbers import Integral, Real
from tempfile import TemporaryFile
from typing import Any

import pandas as pd
from sklearn.utils import check_scalar

from .._estimators.labeled_peak_segmenter import LabeledPeakSegmenter
from .._estimators.supervised_segmenter import SupervisedSegmenter
from .._estimators.up_down_peak_segmenter import UpDownPeakSegmenter
from ..io import iter_signals
from ..io._write import as_frame
from ._calls import Caller
from ._controls import Controls, check_number_of_controls
from ._counts import consensus, with_counts
from ._fitting import fit, read_labels, skip_missing_probes, solver_of
from ._reading import Reader, Source, as_sources
from ._region_tables import name_of, region_table
from ._regions import Regions
from ._store import Store

_OF_READING = set(inspect.signature(iter_signals).parameters)


def call_peaks(
    samples: Any,
    *,
    control: Any = None,
    exclude: Any = None,
    labels: Any = None,
    pool: bool = False,
    max_q: float | None = None,
    region: str | None = None,
    segmenter: Any = None,
    n_jobs: int | None = -1,
    verbose: int = 0,
    **options: Any,
) -> pd.DataFrame:
    """Call the peaks of some samples, as ``sklearn-segment peaks`` does.

    Files are read a contig at a time, so memory follows the longest contig. The logger
    ``sklearn_segment.io`` tells how each was read, and what was left out, at the level INFO.

    Parameters
    ----------
    samples : path, signals, or a list of either
        Files of reads or coverage, or what :func:`~sklearn_segment.io.read_signals` gives of them.
    control : path, signals, or a list of either, optional
        The input library to test the peaks against: one for all, or one for each of `samples`.
    exclude : path or DataFrame, optional
        A BED file, or ``chrom``, ``start`` and ``end``. Peaks that overlap these are left out.
    labels : path, optional
        A file of labels. The penalty is learned from them, and the peaks obey them.
    pool : bool, default=False
        Add the samples up to one, called ``"pooled"``, and the controls to one control.
    max_q : float, optional
        Leave out the peaks with a higher q-value. By default 0.05 if there is a control.
    region : str, optional
        Such as ``"chr1:1,001-1,500"`` or ``"chr1"``: give only the peaks that overlap it.
    segmenter : peak segmenter, optional
        In place of the default one. If it is fitted and there are no `labels`, it is used as it is.
        One that is not a labeled segmenter only learns from labels, and need not obey them.
    n_jobs : int, default=-1
        How many threads to use; by default one for each core.
    verbose : int, default=0
        If not 0, show progress bars.
    **options
        Those of :func:`~sklearn_segment.io.iter_signals`, such as ``atac``, ``min_mapq`` and
        ``keep_duplicates``, and parameters of the segmenter, such as ``broad`` and ``min_fold``.

    Returns
    -------
    DataFrame
        A row for each peak, with the columns of the command's CSV. ``signal`` is the contig; with
        several samples there are also ``sample`` and ``contig``.

    Examples
    --------
    >>> from sklearn_segment import Signal
    >>> chr1 = Signal.from_intervals([0, 500, 9000], [200, 700, 9200], [1, 30, 1], contig="chr1")
    >>> call_peaks(chr1)[["signal", "start", "end"]]
      signal  start  end
    0   chr1    500  700
    """
    if max_q is not None:
        check_scalar(max_q, "max_q", Real, min_val=0, max_val=1, include_boundaries="right")
    sources, control_sources = as_sources(samples), [] if control is None else as_sources(control)
    check_number_of_controls(len(control_sources), len(sources), pool)
    reading = {name: options.pop(name) for name in options.keys() & _OF_READING}
    _check_there_are_files(reading, [*sources, *control_sources])
    model = _segmenter(segmenter, labels is not None, options)
    with TemporaryFile() as file:
        reader = Reader(
            Store(file), reading, False, options.get("nan_policy"), n_jobs, bool(verbose)
        )
        groups = reader.read(sources, pool)
        regions = Regions(groups, region, exclude)
        tables = {} if labels is None else read_labels(labels, groups)
        controls = Controls(control_sources, groups, reader, pool) if control_sources else None
        skip_missing_probes(model, groups)
        if tables or not hasattr(model, "n_features_in_"):
            fit(model.set_params(n_jobs=n_jobs), groups, tables, bool(verbose))
        obeyed = tables if tables and isinstance(solver_of(model), LabeledPeakSegmenter) else None
        caller = Caller(model, regions, obeyed, controls, max_q, shapes=True, n_jobs=n_jobs)
        caller.shows_progress = bool(verbose)
        calls = caller.call(groups)
    several = len({group.entries[0].head.sample for group in groups}) > 1
    peaks = as_frame([call.report for call in calls], several)
    if several:  # so that a sample without a peak still counts
        names = dict.fromkeys(call.report.sample or "" for call in calls)
        peaks["sample"] = pd.Categorical(peaks["sample"], list(names))
    return peaks


def _check_there_are_files(reading: dict[str, Any], sources: list[Source]) -> None:
    if any(reading.values()) and not any(isinstance(source, str) for source in sources):
        raise ValueError(f"{sorted(reading)} apply to files; give them to read_signals instead.")


def _segmenter(given: Any, is_labeled: bool, parameters: dict[str, Any]) -> Any:
    if given is None:
        given = LabeledPeakSegmenter("learn") if is_labeled else UpDownPeakSegmenter()
    is_undecided = isinstance(given, SupervisedSegmenter) and given.segmenter is None
    if not (getattr(given, "_finds_peaks", False) or (is_undecided and is_labeled)):
        raise TypeError(f"segmenter must be one that finds peaks; got {given!r}.")
    if unknown := parameters.keys() - given.get_params().keys():
        raise TypeError(f"Neither reading nor {type(given).__name__} takes {sorted(unknown)}.")
    return deepcopy(given).set_params(**parameters)


def consensus_peaks(peaks: Any, *, min_samples: int | None = None) -> pd.DataFrame:
    """Merge the peaks that overlap, and keep the regions where enough samples have one.

    Parameters
    ----------
    peaks : DataFrame, or a list or dict of frames or files
        What :func:`call_peaks` gives for several samples, or the peaks of each sample. A BED file
        is one sample.
    min_samples : int, optional
        How many samples must have a peak in a region. By default 2, or 1 if there is only one.

    Returns
    -------
    DataFrame
        A row for each region: ``chrom``, ``start``, ``end``, ``name`` and ``n_samples``.

    Examples
    --------
    >>> import pandas as pd
    >>> liver = pd.DataFrame({"chrom": "chr1", "start": [100, 900], "end": [300, 950]})
    >>> lung = pd.DataFrame({"chrom": "chr1", "start": [250], "end": [400]})
    >>> consensus_peaks([liver, lung])
      chrom  start  end   name  n_samples
    0  chr1    100  400  peak1          2
    """
    if min_samples is not None:
        check_scalar(min_samples, "min_samples", Integral, min_val=1)
    given = list(peaks.values()) if isinstance(peaks, Mapping) else peaks
    tables, n_samples = [], 0
    for each in given if isinstance(given, list | tuple) else [given]:
        table = region_table(each)
        names = pd.Categorical(table.get("sample", [0] * len(table)))
        numbers = names.codes.astype(int) + n_samples
        tables.append(table[["chrom", "start", "end"]].assign(sample=numbers))
        n_samples += max(len(names.categories), 1)
    if not tables:
        raise ValueError("peaks holds no sample.")
    return consensus(pd.concat(tables), n_samples, min_samples)


def count_fragments(samples: Any, regions: Any, *, pool: bool = False, **options: Any) -> Any:
    """Count each sample's fragments in some regions, as DESeq2 and edgeR take them.

    From reads, a count is the number of fragments whose middle is in the region, or of cut sites
    with ``atac=True``. From coverage, it is the area over that of one fragment, which is estimated.

    Parameters
    ----------
    samples : path, signals, or a list of either
        As for :func:`call_peaks`.
    regions : path or DataFrame
        A BED file, or ``chrom``, ``start`` and ``end``, as :func:`consensus_peaks` gives. They may
        overlap, and come in any order.
    pool : bool, default=False
        Add the samples up to one.
    **options
        As for :func:`~sklearn_segment.io.iter_signals`.

    Returns
    -------
    DataFrame
        The regions, in their order, with a column for each sample.
    """
    table, sources = region_table(regions), as_sources(samples)
    _check_there_are_files(options, sources)
    with TemporaryFile() as file:
        groups = Reader(Store(file), options).read(sources, pool)
        return with_counts(table, groups, name_of(regions))
