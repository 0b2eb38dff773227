"""Writing peaks and segments."""

import bz2
import gzip
import lzma
import os
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from .._data.atomic import written_whole
from .._data.segmentation import Segmentation
from .._formats import FORMATS
from ._bigwig import as_bigwig
from ._cells import FORMULA_STARTS
from ._report import Columns, Report, add_q_values
from ._text import FilePath

_BY_LOWER_CASE = {name.lower(): name for name in FORMATS} | {"bdg": "bedGraph", "bg": "bedGraph"}
_BY_LOWER_CASE["bw"] = "bigWig"
TABLES = "csv", "tsv"
_OF_MEANS = "bedGraph", "bigWig"
_COMPRESSORS: dict[str, Any] = {
    # Without a name or a time, so that equal runs give equal files.
    ".gz": lambda file: gzip.GzipFile("", "wb", fileobj=file, mtime=0),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb"),
}
_NOT_WRITTEN = {
    *("xlsx", "xls", "ods", "parquet", "feather", "arrow", "h5", "hdf5", "nc", "npy", "npz", "pkl"),
    *("json", "xml", "html", "zip", "zst", "png", "jpg", "jpeg", "pdf", "svg", "rds", "mat"),
    *("bb", "bigbed", "wig", "bam", "sam", "cram", "vcf", "gff", "gff3", "gtf"),
    *("bedpe", "gappedpeak", "saf", "cns", "cnr"),
}


def write_bed(
    path: FilePath | IO[str],
    segmentations: Segmentation | Iterable[Segmentation],
    *,
    format: str | None = None,
    intervals: float | None = None,
) -> None:
    """Write peaks or segments to a file, whole or not at all.

    A signal without a contig has its name for one. In a table, a name that a spreadsheet would run
    as a formula is written after an apostrophe, which the readers of this module take off again.

    Parameters
    ----------
    path : path or text file
        Where to write. A name that ends in ``.gz``, ``.bz2`` or ``.xz`` is compressed.
    segmentations : Segmentation, or an iterable of them
        What ``segment`` returns. A generator is consumed one at a time.
    format : {"bed", "narrowPeak", "broadPeak", "bedGraph", "bigWig", "seg", "csv", "tsv"}, optional
        By default that of the file's suffix, or else BED.

        - ``"bed"``: the peaks or, for a changepoint model, the segments. A peak's score is
          ``100 log10(1 + score)``, up to 1000. With several samples, its name begins with its own.
          From a supervised model, the score is 1000 times the probability of the peak, or of the
          change at the start of the segment.
        - ``"narrowPeak"``: the same, with the summit. The signal value is the fold enrichment, or
          the height where there is none. Calls have p- and q-values against their background.
        - ``"broadPeak"``: the same, without the summit.
        - ``"bedGraph"``: the mean of every segment; with several samples, a track for each.
        - ``"bigWig"``: the same, of one sample. It needs the extra ``bigwig``.
        - ``"seg"``: the mean of every segment, from its first to its last measured base, counted
          from 1 as by DNAcopy and CNVkit.
        - ``"csv"``, ``"tsv"``: ``signal`` and the columns of ``peaks_to_frame`` with all its
          options or, for a changepoint model, of ``to_frame``. Calls add ``minus_log10_p`` and
          ``minus_log10_q``, several samples ``sample`` and ``contig``, and several losses ``loss``.
    intervals : float, optional
        A confidence. A table of segments then has ``earliest`` and ``latest`` for each start.
    """
    format = choose_format(path, format, "bed")
    check_room_for_intervals(intervals, format)
    results = [segmentations] if isinstance(segmentations, Segmentation) else segmentations
    reports = []
    for i, result in enumerate(results):
        if not isinstance(result, Segmentation):
            raise TypeError(f"Write what segment() returns, not a {type(result).__name__}.")
        reports.append(Report.of(result, i, level=intervals, shapes=format in TABLES))
    add_q_values(reports)
    content = as_content(reports, format)
    if isinstance(path, str | os.PathLike):
        with written_whole(path) as temporary:
            save(temporary, content)
    elif isinstance(content, bytes):
        raise ValueError("bigWig is not text; give the name of a file.")
    else:
        path.write(content)


def choose_format(path: Any, format: str | None, default: str) -> str:
    """The format that is given, or else that the file's name implies."""
    if format is not None:
        if str(format).lower() not in _BY_LOWER_CASE:
            raise ValueError(f"format must be one of {', '.join(FORMATS)}; got {format!r}.")
        return _BY_LOWER_CASE[format.lower()]
    suffixes = Path(path).suffixes[-2:] if isinstance(path, str | os.PathLike) else []
    suffix = next((s[1:] for s in reversed(suffixes) if s.lower() not in _COMPRESSORS), "")
    if suffix.lower() in _NOT_WRITTEN:
        raise ValueError(f".{suffix} files cannot be written; use one of {', '.join(FORMATS)}.")
    return _BY_LOWER_CASE.get(suffix.lower(), default)


def check_room_for_intervals(level: float | None, format: str) -> None:
    if level is not None and format not in TABLES:
        raise ValueError(f"Intervals are written to csv or tsv, not {format}.")


def save(path: Path, content: str | bytes) -> None:
    """Compressed, if the suffix says so."""
    with path.open("wb") as file, _COMPRESSORS.get(path.suffix.lower(), nullcontext)(file) as sink:
        sink.write(content.encode() if isinstance(content, str) else content)


def as_content(
    reports: Sequence[Report], format: str, name_losses: bool = False, name_samples: bool = False
) -> str | bytes:
    several = name_samples or _have_several_samples(reports)
    if format == "bigWig":
        if several:
            raise ValueError("A bigWig holds one sample; write a file for each.")
        tracks = [_track(report, format, several) for report in reports]
        return as_bigwig(tracks, [report.contig_length for report in reports])
    if format == "bedGraph" and several:
        return "".join(
            f'track type=bedGraph name="{sample}"\n{as_content(list(own), format)!s}'
            for sample, own in groupby(reports, lambda report: report.sample)
        )
    if format in TABLES:
        tables = _tables(reports, several, name_losses)
        return _joined(tables, "," if format == "csv" else "\t", header=True)
    if format == "seg":
        _warn_of_counts(reports)
        return _joined([_seg(report) for report in reports], "\t", header=True)
    return _joined([_track(report, format, several) for report in reports], "\t", header=False)


def as_frame(reports: Sequence[Report], name_samples: bool) -> pd.DataFrame:
    """What CSV would hold. No spreadsheet reads it, so its names are not guarded."""
    several = name_samples or _have_several_samples(reports)
    tables = [_table(report, several, str) for report in reports]
    return pd.DataFrame({n: np.concatenate([each[n] for each in tables]) for n in tables[0]})


def peak_names(report: Report, several: bool) -> list[str]:
    return [f"{_track_name(report, several)}_peak{k}" for k in report.peak_numbers]


def _have_several_samples(reports: Sequence[Report]) -> bool:
    return len({report.sample for report in reports}) > 1


def _tables(reports: Sequence[Report], several: bool, name_losses: bool) -> list[Columns]:
    tables = [_table(report, several, guarded) for report in reports]
    if name_losses or len({report.loss for report in reports} - {None}) > 1:
        tables = _with_losses(reports, tables)
    widest = max(tables, key=len, default={})
    for i, (report, table) in enumerate(zip(reports, tables, strict=True)):
        # Only calls have p- and q-values.
        if (widest.keys() ^ table.keys()) - {"minus_log10_p", "minus_log10_q"}:
            other = tables[0] if table is widest else widest
            columns = f"{list(table)}, not {list(other)}"
            raise ValueError(f"Signal {report.name} has the columns {columns}.")
        tables[i] = {
            name: table.get(name, np.full(len(table["signal"]), np.nan)) for name in widest
        }
    return tables


def _warn_of_counts(reports: Sequence[Report]) -> None:
    if 2 * sum(report.length * report.is_counts for report in reports) > sum(
        report.length for report in reports
    ):
        warnings.warn(
            "The values look like raw counts or depths, but SEG is read as log2 ratios. Divide by "
            "a normal sample or by the median, and take logarithms; or write bedGraph or csv.",
            stacklevel=4,
        )


def guarded(name: str) -> str:
    return f"'{name}" if name.lstrip(" ").startswith(FORMULA_STARTS) else name


def _joined(tables: list[Columns], separator: str, header: bool) -> str:
    """A frame costs more than a short contig does, so alike tables share one."""
    texts: list[str] = []
    for _, alike in groupby(tables, lambda table: [(n, c.dtype) for n, c in table.items()]):
        group = list(alike)
        frame = pd.DataFrame({n: np.concatenate([each[n] for each in group]) for n in group[0]})
        first = header and not texts
        texts.append(frame.to_csv(sep=separator, index=False, header=first, lineterminator="\n"))
    return "".join(texts)


def _repeated(n_rows: int, **cells: Any) -> Columns:
    return {name: np.full(n_rows, cell, dtype=object) for name, cell in cells.items()}


def _full_name(report: Report, several: bool, separator: str) -> str:
    is_contig = several and report.sample is not None and report.name == report.contig
    return f"{report.sample}{separator}{report.name}" if is_contig else report.name


def _table(report: Report, several: bool, spelled: Callable[[str], str]) -> Columns:
    columns = report.row_columns() or report.peaks or report.segments
    names = {"signal": _full_name(report, several, ":")}
    if several:
        names |= {"sample": report.sample or "", "contig": report.contig}
    n_rows = len(next(iter(columns.values())))
    return _repeated(n_rows, **{title: spelled(name) for title, name in names.items()}) | columns


def _with_losses(reports: Sequence[Report], tables: list[Columns]) -> list[Columns]:
    """Each with the name of its loss, and blanks for the parameters of the others'."""
    parameters = [name for name in ("slope", "variance") if any(name in each for each in tables)]
    filled = []
    for report, table in zip(reports, tables, strict=True):
        blanks = np.full(len(table["signal"]), np.nan)
        own = {name: table.pop(name, blanks) for name in parameters}
        filled.append(table | own | _repeated(len(blanks), loss=report.loss))
    return filled


def _check_genomic(report: Report, format: str) -> None:
    starts = report.segments["start"]
    if starts.dtype.kind != "i" or (starts[:1] < 0).any():
        problem = f"needs whole positions from 0 up, unlike {report.name}'s"
        raise ValueError(f"{format} {problem}; use csv.")
    if re.search(r'[\s"]|^#|^$|^(track|browser)$', report.contig):
        problem = f"cannot name a contig in {format}"
        raise ValueError(f"{report.contig!r} {problem}; rename it, or use csv.")
    if format in (*_OF_MEANS, "seg") and "mean" not in report.segments:
        raise ValueError(f"{format} holds one column, and {report.name} has several; use csv.")
    if format.endswith("Peak") and report.peaks is None:
        raise ValueError(f"{format} is for peak models; write segments as seg, bedGraph or csv.")


def _seg(report: Report) -> Columns:
    _check_genomic(report, "seg")
    means, sample = report.segments["mean"], guarded(report.sample or report.name)
    return (
        _repeated(len(means), ID=sample, chrom=report.contig)
        | report.measured
        | {"seg.mean": means}
    )


def _track_name(report: Report, several: bool) -> str:
    return guarded(re.sub(r'[\s"]', "_", _full_name(report, several, "_")))


def _track(report: Report, format: str, several: bool) -> Columns:
    _check_genomic(report, format)
    rows = report.segments if format in _OF_MEANS else report.peaks or report.segments
    n_rows = len(rows["start"])
    track = _repeated(n_rows, contig=report.contig)
    track |= {edge: rows[edge] - report.one_based for edge in ("start", "end")}
    if format in _OF_MEANS:
        return track | {"mean": rows["mean"]}
    if report.peaks is None:
        names = [f"{_track_name(report, several)}_segment{k + 1}" for k in range(n_rows)]
    else:
        names = peak_names(report, several)
    track["name"] = np.array(names, dtype=object)
    scores = np.log10(1 + np.maximum(rows.get("score", np.zeros(n_rows)), 0))
    track["score"] = np.minimum(np.round(100 * scores), 1000).astype(np.int64)
    if "probability" in rows:
        track["score"] = np.round(1000 * np.nan_to_num(rows["probability"])).astype(np.int64)
    track |= _repeated(n_rows, strand=".")
    if format != "bed":
        fold = rows["fold_enrichment"]
        track["signal"] = np.where(np.isnan(fold), rows["height"], fold)
        track |= {p: rows.get(p, np.full(n_rows, -1)) for p in ("minus_log10_p", "minus_log10_q")}
    return track | ({"summit": rows["summit"] - rows["start"]} if format == "narrowPeak" else {})
