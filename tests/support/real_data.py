"""The published data and reference results. Tests that use them skip where they are absent."""

import os
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

from sklearn_segment import Signal
from sklearn_segment.datasets import fetch_lopart


def _find(variable, name):
    path = Path(os.environ.get(variable, "")) / name
    if variable not in os.environ or not path.exists():
        pytest.skip(f"needs {name} under ${variable}")
    return path


def data_file(name):
    return _find("SKLEARN_SEGMENT_DATA", name)


def reference(name):
    return pd.read_csv(_find("SKLEARN_SEGMENT_REFERENCE", name), dtype={"sequenceID": str})


@cache
def lopart():
    data_file("lopart")
    return fetch_lopart(download_if_missing=False)


@cache
def chipseq(name):
    """The signal and the labels, by sequenceID."""
    folder = data_file(f"chipseq/{name}")
    labels = pd.read_csv(folder / "labels.csv")
    labels = labels.rename(columns={"chromStart": "start", "chromEnd": "end"}).groupby("sequenceID")
    return {
        key: (Signal.from_intervals(r.chromStart, r.chromEnd, r["count"]), labels.get_group(key))
        for key, r in pd.read_csv(folder / "coverage.csv.xz").groupby("sequenceID")
    }
