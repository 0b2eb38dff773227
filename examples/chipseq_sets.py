"""The labeled ChIP-seq sets of Hocking et al. (2017), which several examples use.

They are not downloaded. Under $SKLEARN_SEGMENT_DATA/chipseq, each set is a folder that holds
coverage.csv.xz (sequenceID, chromStart, chromEnd, count) and labels.csv (sequenceID, chunk,
chromStart, chromEnd, annotation).
"""

import os
from pathlib import Path

import numpy as np
from sklearn.model_selection import PredefinedSplit

from sklearn_segment.io import read_labels, read_signals

SETS = ["H3K36me3_AM_immune", "H3K36me3_TDH_other", "H3K4me3_PGP_immune", "H3K4me3_XJ_immune"]
DATA = Path(os.environ.get("SKLEARN_SEGMENT_DATA", "~/sklearn_segment_data")).expanduser()


def load(name: str) -> tuple[np.ndarray, np.ndarray, list[tuple[np.ndarray, np.ndarray]]]:
    """Signals, labels and four folds, to which the genomic chunks are dealt in turn."""
    X = read_signals(DATA / "chipseq" / name / "coverage.csv.xz")
    y = read_labels(DATA / "chipseq" / name / "labels.csv", X)
    chunks = np.unique([table["chunk"].iloc[0] for table in y], return_inverse=True)[1]
    return X, y, list(PredefinedSplit(chunks % 4).split())
