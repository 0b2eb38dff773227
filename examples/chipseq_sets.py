"""The labeled ChIP-seq sets of Hocking et al. (2017), which several examples use.

They are not downloaded. Under $SKLEARN_SEGMENT_DATA/chipseq, each set is a folder that holds
coverage.csv.xz (sequenceID, chromStart, chromEnd, count) and labels.csv (sequenceID, chunk,
chromStart, chromEnd, annotation).
"""

import os
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.model_selection import PredefinedSplit

from sklearn_segment.io import read_labels, read_signals
from sklearn_segment.metrics import label_accuracy_score

SETS = ["H3K36me3_AM_immune", "H3K36me3_TDH_other", "H3K4me3_PGP_immune", "H3K4me3_XJ_immune"]
DATA = Path(os.environ.get("SKLEARN_SEGMENT_DATA", "~/sklearn_segment_data")).expanduser()


def load(name: str) -> tuple[np.ndarray, np.ndarray, list[tuple[np.ndarray, np.ndarray]]]:
    """Signals, labels and four folds, to which the genomic chunks are dealt in turn."""
    X = read_signals(DATA / "chipseq" / name / "coverage.csv.xz")
    y = read_labels(DATA / "chipseq" / name / "labels.csv", X)
    chunks = np.unique([table["chunk"].iloc[0] for table in y], return_inverse=True)[1]
    return X, y, list(PredefinedSplit(chunks % 4).split())


def is_broad(name: str) -> bool:
    return name.startswith("H3K36me3")


def mean_accuracy(errors: np.ndarray, y: np.ndarray, folds: list[Any]) -> float:
    """Over the folds, given each signal's errors."""
    return float(np.mean([1 - errors[test].sum() / sum(map(len, y[test])) for _, test in folds]))


def errors_of(y: np.ndarray, peaks: Any) -> np.ndarray:
    pairs = zip(y, peaks, strict=True)
    return np.array([round(len(t) * (1 - label_accuracy_score(t, p))) for t, p in pairs])
