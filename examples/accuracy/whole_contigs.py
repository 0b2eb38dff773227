"""Peak penalties on short chunks and on long contigs, and the peaks of a whole chromosome.

    python -m examples.accuracy.whole_contigs [SET ...]

Each labeled set is used with a sample's chunks apart, and laid end to end as one contig. The folds
are by chunk in both. Under $SKLEARN_SEGMENT_DATA/ctcf are chip-fragments.bed.gz and
control-fragments.bed.gz of MACS3's test data, and macs3-summits.txt with the summits that it calls.
"""

import subprocess
import sys
from typing import Any

import numpy as np
import pandas as pd

from examples.chipseq_sets import DATA, SETS, errors_of, is_broad, load, mean_accuracy
from sklearn_segment import Signal, UpDownPeakSegmenter

GRID = np.logspace(3, 5, 17)


class Layout:
    """Signals that hold the chunks. `owners` says which holds each, and `y` is in its positions."""

    def __init__(self, X: np.ndarray, y: np.ndarray, end_to_end: bool) -> None:
        self.X, self.y, self.owners = list(X), y.copy(), np.arange(len(X))
        if end_to_end:
            self.owners, samples = pd.factorize(np.array([x.name.split("/")[1] for x in X]))
            self.X = [
                self._joined(X, np.flatnonzero(self.owners == i)) for i in range(len(samples))
            ]

    def _joined(self, X: np.ndarray, chunks: np.ndarray) -> Signal:
        starts, end = [], 0
        for i in chunks:
            shift, table = end - X[i].positions[0], self.y[i]
            self.y[i] = table.assign(start=table["start"] + shift, end=table["end"] + shift)
            starts.append(X[i].positions + shift)
            end = X[i].end + shift
        edges = np.append(np.concatenate(starts), end)
        values = np.concatenate([X[i].values for i in chunks])
        return Signal.from_intervals(edges[:-1], edges[1:], values)

    def fit(self, model: Any, chunks: np.ndarray) -> Any:
        """To the labels of these chunks alone."""
        owners = np.unique(self.owners[chunks])
        y = [pd.concat(list(self.y[chunks[self.owners[chunks] == i]])) for i in owners]
        return model.fit([self.X[i] for i in owners], y)

    def errors(self, model: Any, chunks: Any = slice(None)) -> np.ndarray:
        owners, which = np.unique(self.owners[chunks], return_inverse=True)
        return errors_of(self.y[chunks], model.predict([self.X[i] for i in owners])[which])


def compare(name: str) -> list[str]:
    X, y, folds = load(name)
    layouts = {"apart": Layout(X, y, False), "end to end": Layout(X, y, True)}

    def model(penalty: Any) -> UpDownPeakSegmenter:
        return UpDownPeakSegmenter(penalty, broad=is_broad(name), n_jobs=-1)

    learned = {(a, b): np.zeros(len(X)) for a in layouts for b in layouts}
    for train, test in folds:
        for trained, layout in layouts.items():
            fitted = layout.fit(model("learn"), train)
            for applied, other in layouts.items():
                learned[trained, applied][test] = other.errors(fitted, test)
    rows = []
    for (way, layout), other in zip(layouts.items(), reversed(layouts), strict=True):
        auto, *constants = (layout.errors(model(each).fit(X[0])) for each in ["auto", *GRID])
        best = max(mean_accuracy(each, y, folds) for each in constants)
        rest = (mean_accuracy(e, y, folds) for e in (auto, learned[way, way], learned[other, way]))
        rows.append(f"| {name} | {way} | " + " | ".join(f"{100 * a:.1f}" for a in (best, *rest)))
    return rows


def ctcf() -> list[str]:
    chip, control = (DATA / "ctcf" / f"{name}-fragments.bed.gz" for name in ("chip", "control"))
    summits, rows = np.loadtxt(DATA / "ctcf" / "macs3-summits.txt")[:, None], []
    for title, words in [
        ("CTCF", [chip]),
        ("CTCF against its control", [chip, "--control", control]),
        ("the control alone", [control]),
    ]:
        command = [sys.executable, "-m", "sklearn_segment", "peaks", "--quiet", *words]
        lines = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
        starts, ends = np.array([line.split()[1:3] for line in lines], dtype=np.int64).T
        held = ((starts <= summits) & (summits < ends) & (ends - starts < 5000)).any(axis=1)
        rows.append(f"| {title} | {len(starts)} | {(ends - starts).max():,} | {held.sum()}")
    return rows


if __name__ == "__main__":
    print("| input | peaks | widest | MACS3's summits in peaks under 5 kb |\n|---|--:|--:|--:|")
    print(*(f"{row} |" for row in ctcf()), sep="\n", end="\n\n")
    print('| set | chunks | best constant | "auto" | "learn" | "learn", trained the other way |')
    print("|---|---|--:|--:|--:|--:|")
    for name in sys.argv[1:] or SETS:
        print(*(f"{row} |" for row in compare(name)), sep="\n", flush=True)
