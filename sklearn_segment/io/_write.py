"""Writing peaks and segments."""

import bz2
import gzip
import lzma
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np
import pandas as pd

from .._data.atomic import written_whole
from .._data.segmentation import Segmentation
from ._cells import FORMULA_STARTS
from ._text import FilePath

FORMATS = ("bed", "narrowPeak", "bedGraph", "csv", "tsv")
_BY_LOWER_CASE = {name.lower(): name for name in FORMATS} | {"bdg": "bedGraph", "bg": "bedGraph"}
_OPENERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


def write_bed(
    path: FilePath | IO[str],
    segmentations: Segmentation | Iterable[Segmentation],
    *,
    format: str | None = None,
) -> None:
    """Write peaks or segments to a file, whole or not at all.

    A signal's name is its contig. A name that a spreadsheet would run as a formula is written
    after an apostrophe, which the readers of this module take off again.

    Parameters
    ----------
    path : path or text file
        Where to write. A name that ends in ``.gz``, ``.bz2`` or ``.xz`` is compressed.
    segmentations : Segmentation, or an iterable of them
        What ``segment`` returns. A generator is consumed one at a time.
    format : {"bed", "narrowPeak", "bedGraph", "csv", "tsv"}, optional
        By default that of the file's suffix, or else BED.

        - ``"bed"``: the peaks or, for a changepoint model, the segments. A peak's score is
          ``100 log10(1 + score)``, up to 1000.
        - ``"narrowPeak"``: the same, with the height as signal value, and the summit.
        - ``"bedGraph"``: the mean of every segment.
        - ``"csv"``, ``"tsv"``: ``signal`` and the columns of ``peaks_to_frame`` or, for a
          changepoint model, of ``to_frame``.
    """
    if format is not None and str(format).lower() not in _BY_LOWER_CASE:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}; got {format!r}.")
    format = _BY_LOWER_CASE[format.lower()] if format else format_of(path) or "bed"
    results = [segmentations] if isinstance(segmentations, Segmentation) else segmentations
    columns = None
    with _output(path) as file:
        for i, result in enumerate(results):
            if not isinstance(result, Segmentation):
                raise TypeError(f"Write what segment() returns, not a {type(result).__name__}.")
            name = _as_text(f"signal{i}" if result.signal.name is None else str(result.signal.name))
            delimited = format in ("csv", "tsv")
            frame = _table(result, name) if delimited else _track(result, name, format)
            if delimited and columns not in (None, list(frame)):
                raise ValueError(f"Signal {name} has the columns {list(frame)}, not {columns}.")
            columns = list(frame)
            separator = "," if format == "csv" else "\t"
            frame.to_csv(
                file, sep=separator, index=False, header=delimited and i == 0, lineterminator="\n"
            )


def format_of(path: Any) -> str | None:
    """The format that a file's name implies."""
    suffixes = Path(path).suffixes[-2:] if isinstance(path, str | os.PathLike) else []
    suffixes = [suffix for suffix in suffixes if suffix.lower() not in _OPENERS]
    return _BY_LOWER_CASE.get(suffixes[-1][1:].lower()) if suffixes else None


@contextmanager
def _output(path: FilePath | IO[str]) -> Iterator[IO[str]]:
    if isinstance(path, str | os.PathLike):
        opener = _OPENERS.get(Path(path).suffix.lower(), open)
        with (
            written_whole(path) as partial,
            opener(partial, "wt", encoding="utf-8", newline="") as f,
        ):
            yield f
    else:
        with TemporaryFile("w+", encoding="utf-8", newline="") as spool:
            yield spool
            spool.seek(0)
            shutil.copyfileobj(spool, path)


def _as_text(name: str) -> str:
    return f"'{name}" if name.lstrip(" ").startswith(FORMULA_STARTS) else name


def _table(result: Segmentation, name: str) -> pd.DataFrame:
    frame = result.to_frame() if result.peaks is None else result.peaks_to_frame()
    frame.insert(0, "signal", name)
    return frame


def _track(result: Segmentation, name: str, format: str) -> pd.DataFrame:
    first = result.signal._edges(np.array([0]))
    if first.dtype.kind != "i" or first[0] < 0:
        raise ValueError(f"{format} needs whole positions from 0 up, unlike {name}'s; use csv.")
    if re.search(r'[\s"]|^#|^$|^(track|browser)$', name):
        raise ValueError(f"{name!r} cannot name a contig in {format}; rename it, or use csv.")
    if format == "bedGraph":
        if result.means.ndim > 1:
            raise ValueError(f"bedGraph holds one column, and {name} has several; use csv.")
        return result.to_frame().assign(contig=name)[["contig", "start", "end", "mean"]]
    if result.peaks is None and format == "narrowPeak":
        raise ValueError("narrowPeak is for peak models; write segments as bedGraph or csv.")
    rows = result.to_frame() if result.peaks is None else result.peaks_to_frame()
    kind = "segment" if result.peaks is None else "peak"
    scores = np.log10(1 + np.maximum(rows.get("score", 0), 0))
    track = rows[["start", "end"]].assign(
        name=[f"{name}_{kind}{k + 1}" for k in range(len(rows))],
        score=np.minimum(np.round(100 * scores), 1000).astype(np.int64),
        strand=".",
    )
    track.insert(0, "contig", name)
    if format == "narrowPeak":
        return track.assign(
            height=rows["height"], p=-1, q=-1, summit=rows["summit"] - rows["start"]
        )
    return track
