"""Regions of a genome, from BED, CSV or a frame, as one kind of table."""

import os
from typing import Any

import numpy as np
import pandas as pd

from .._data.containers import as_pandas
from ..io._bed import read_intervals

RegionSource = Any  # a path, or a frame

_CONTIG_TITLES = "chrom", "contig", "chromosome", "chr", "signal"


def region_table(source: RegionSource, encoding: str | None = None) -> pd.DataFrame:
    """With `chrom`, `start` and `end` first. A frame keeps its other columns, a file its names."""
    if isinstance(source, str | os.PathLike) and os.fspath(source).lower().endswith(".csv"):
        names = dict.fromkeys([*_CONTIG_TITLES, "sample"], str)
        source = pd.read_csv(source, encoding=encoding, dtype=names)
    if isinstance(source, str | os.PathLike):
        table = pd.DataFrame(
            read_intervals(source, encoding), columns=["chrom", "start", "end", "name"]
        ).astype({"start": np.int64, "end": np.int64})
        return table.drop(columns="name") if table["name"].isna().all() else table
    if not isinstance(frame := as_pandas(source), pd.DataFrame):
        raise TypeError(f"Regions must be a BED file or a frame, not a {type(source).__name__}.")
    contig = next((title for title in _CONTIG_TITLES if title in frame), None)
    if contig is None or not {"start", "end"} <= set(frame):
        raise ValueError(f"Regions need the columns chrom, start and end; got {list(frame)}.")
    edges = frame[["start", "end"]].apply(pd.to_numeric, errors="coerce").to_numpy(np.float64)
    is_whole = np.isfinite(edges) & (np.round(edges) == edges)
    if not (valid := is_whole.all(axis=1) & (edges[:, 0] <= edges[:, 1])).all():
        raise ValueError(f"Region {np.argmin(valid)} needs a whole start, and then a whole end.")
    starts, ends = edges.astype(np.int64).T
    places = pd.DataFrame({"chrom": frame[contig].astype(str), "start": starts, "end": ends})
    return pd.concat([places, frame.drop(columns=[contig, "start", "end"])], axis=1)


def name_of(source: RegionSource) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "The table of regions"
