"""The public labeled data of the papers."""

import os
import re

import numpy as np
import pandas as pd
from sklearn.utils import Bunch

from .._data.error_curve import ErrorCurve
from .._data.samples import object_array
from .._data.signal import Signal
from ._cache import cached_table, data_folder

# By commit, whose hash fixes the content.
_LOPART_URL = "https://github.com/tdhock/LOPART-paper/raw/a5c4f8a406e675dad1b97f665cd61a6c756df4b6"
_BENCHMARK_URL = (
    "https://github.com/tdhock/neuroblastoma-data/raw/ff51e847a4d7b2fe61c1ad7e5f17c4d039aa2c9d/data"
)


def fetch_lopart(
    *, data_home: str | os.PathLike[str] | None = None, download_if_missing: bool = True
) -> Bunch:
    """Load the 413 DNA copy-number signals and 1,272 labels of the LOPART paper.

    Biologists labeled them in SegAnnDB (Hocking et al., 2014); Hocking and Srivastava (2020)
    published them with two folds of labels.

    Parameters
    ----------
    data_home : path, optional
        The cache: by default ``$SKLEARN_SEGMENT_DATA``, or else ``~/sklearn_segment_data``.
    download_if_missing : bool, default=True
        Whether to download files that are not in the cache.

    Returns
    -------
    Bunch
        ``data``, an object array of named signals; ``target``, one of label tables with ``start``,
        ``end``, ``changes`` and ``fold``; and ``folds``, the fold of each label in that order.
    """
    folder = data_folder(data_home) / "lopart"

    def read(part: str, columns: list[str]) -> pd.DataFrame:
        name = f"data-for-LOPART-{part}.csv.gz"
        return cached_table(folder / name, f"{_LOPART_URL}/{name}", download_if_missing, columns)

    labels = read("labels", ["start", "end", "changes", "fold"])
    labels["start"] -= 1  # published as 1-based and inclusive
    rows = read("signals", ["data.i", "logratio"])
    rows = rows[["data.i", "logratio"]].groupby(rows["sequenceID"])  # names are slow to copy
    signals, tables = [], []
    for name, table in labels.groupby("sequenceID", sort=False):
        values = rows.get_group(name).sort_values("data.i")["logratio"].to_numpy()
        signals.append(Signal(values, name=str(name)))
        tables.append(table[["start", "end", "changes", "fold"]].reset_index(drop=True))
    folds = np.concatenate([table["fold"] for table in tables])
    return Bunch(data=object_array(signals), target=object_array(tables), folds=folds)


def fetch_penalty_benchmark(
    name: str, *, data_home: str | os.PathLike[str] | None = None, download_if_missing: bool = True
) -> Bunch:
    """Load the features and error curves of a penalty-learning benchmark.

    Biologists labeled the signals behind them (Rigaill et al., 2013; Hocking et al., 2017).

    Parameters
    ----------
    name : str
        A data set of https://github.com/tdhock/neuroblastoma-data, such as ``"systematic"``,
        ``"detailed"``, ``"ATAC_JV_adipose"`` or ``"H3K4me3_XJ_immune"``.
    data_home : path, optional
        The cache: by default ``$SKLEARN_SEGMENT_DATA``, or else ``~/sklearn_segment_data``.
    download_if_missing : bool, default=True
        Whether to download files that are not in the cache.

    Returns
    -------
    Bunch
        ``data``, a DataFrame of features by signal, not all of them finite; ``target``, an object
        array of error curves; ``intervals``, the published target intervals; and ``folds``, the
        fold of each row.
    """
    if not re.fullmatch(r"\w[\w.-]*", name):
        raise ValueError(f"{name!r} is not the name of a data set.")
    folder = data_folder(data_home) / "penalty" / name
    limits = ["min.log.lambda", "max.log.lambda"]

    def read(file: str, columns: list[str], subfolder: str = "") -> pd.DataFrame:
        url = f"{_BENCHMARK_URL}/{name}/{subfolder}{file}"
        table = cached_table(folder / file, url, download_if_missing, columns)
        return table.set_index("sequenceID")

    features = read("inputs.csv.xz", [])
    steps = read("evaluation.csv.xz", [*limits, "fp", "fn", "labels", "possible.fp", "possible.fn"])
    curves = {key: _curve(rows) for key, rows in steps.sort_values(limits).groupby(level=0)}
    split = "sequenceID" if name in ("systematic", "detailed") else "equal_labels"
    return Bunch(
        data=features,
        target=object_array([curves[key] for key in features.index]),
        intervals=read("outputs.csv.xz", limits).loc[features.index, limits].to_numpy(),
        folds=read("folds.csv", ["fold"], f"cv/{split}/").loc[features.index, "fold"].to_numpy(),
    )


def _curve(rows: pd.DataFrame) -> ErrorCurve:
    fp, fn, breaks = (rows[name].to_numpy() for name in ("fp", "fn", "min.log.lambda"))
    counts = (int(rows[name].to_numpy()[0]) for name in ("labels", "possible.fp", "possible.fn"))
    return ErrorCurve(breaks[1:], fp, fn, *counts)
