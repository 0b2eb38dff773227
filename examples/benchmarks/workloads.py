"""What is timed."""

from functools import cache

import numpy as np

from examples.chipseq_sets import DATA
from sklearn_segment import Signal
from sklearn_segment.io import read_signals

N = 1_000_000
PENALTY = 2 * np.log(N)
LENGTHS = {"flat": N, "seg1000": 1000, "seg50": 50}
CHR3 = DATA / "bedgraph" / "H3K27ac-chr3.bedGraph.gz"
BROAD = DATA / "chipseq" / "H3K36me3_TDH_other" / "coverage.csv.xz"
LOPART = DATA / "lopart"


def steps(n: int, length: int) -> np.ndarray:
    """Standard normal noise about means that alternate between 0 and 2."""
    x = np.random.default_rng(0).standard_normal(n)
    for start in range(length, n, 2 * length):  # in place, so as not to raise the peak memory
        x[start : start + length] += 2
    return x


@cache
def simulated(name: str) -> np.ndarray:
    return steps(N, LENGTHS[name])


def spread_labels(n: int, n_labels: int, width: int = 10) -> dict[str, np.ndarray]:
    """Evenly spaced one-change labels; by default as narrow as in the LOPART paper's timings."""
    starts = np.arange(n_labels) * (n // n_labels)
    return {"start": starts, "end": starts + width, "changes": np.ones(n_labels)}


@cache
def chr3() -> Signal:
    return read_signals(CHR3)[0]


@cache
def broad_coverage() -> np.ndarray:
    return read_signals(BROAD)
