"""Label accuracy of peak callers on four ChIP-seq sets, with four folds by chunk.

    pip install MACS3
    python -m examples.accuracy.peak_callers [SET ...]

Every setting is chosen on the training folds.
"""

import sys
from itertools import pairwise, product
from typing import Any

import numpy as np
from MACS3.Signal.BedGraph import bedGraphTrackI
from sklearn.model_selection import cross_val_predict

from examples.chipseq_sets import SETS, errors_of, is_broad, load, mean_accuracy
from sklearn_segment import UpDownPeakSegmenter
from sklearn_segment.penalty import ConstantPenalty, SignalFeatures, SquaredHingeRegressorCV

GRID = np.logspace(2.5, 5.5, 19)
CUTOFFS = [1, 2, 3, 4, 6, 8, 10, 13, 16, 20, 25, 32, 40, 50]
LINKS = [0.25, 0.5]  # the linking cutoff, as a share of the cutoff


def with_best_setting(errors: np.ndarray, folds: list[Any]) -> np.ndarray:
    """From each setting's errors on each signal, those of the setting best on the other folds."""
    chosen = np.empty(errors.shape[1])
    for train, test in folds:
        chosen[test] = errors[errors[:, train].sum(axis=1).argmin(), test]
    return chosen


def macs_errors(X: np.ndarray, y: np.ndarray) -> dict[str, np.ndarray]:
    """The calls that the two commands make, with their default lengths and gaps."""
    track = bedGraphTrackI(baseline_value=0)
    for i, signal in enumerate(X):
        edges = [*signal.positions.tolist(), int(signal.end)]
        for (start, end), value in zip(pairwise(edges), signal.values.tolist(), strict=True):
            track.add_loc(b"%d" % i, start, end, value)

    def errors(called: Any) -> np.ndarray:
        found = (called.peaks.get(b"%d" % i, []) for i in range(len(X)))
        return errors_of(y, [[(peak["start"], peak["end"]) for peak in each] for each in found])

    narrow = (track.call_peaks(cutoff, 200, 30) for cutoff in CUTOFFS)
    broad = (
        track.call_broadpeaks(c, c * link, 200, 30, 800) for c, link in product(CUTOFFS, LINKS)
    )
    return {
        "bdgpeakcall": np.array(list(map(errors, narrow))),
        "bdgbroadcall": np.array(list(map(errors, broad))),
    }


def compare(name: str) -> dict[str, float]:
    X, y, folds = load(name)
    model = UpDownPeakSegmenter("learn", broad=is_broad(name), n_jobs=-1)
    learned = cross_val_predict(model, X, y, cv=folds)
    errors = {'"learn"': errors_of(y, learned)}

    curves = UpDownPeakSegmenter(max_peaks=9, n_jobs=-1).error_curves(X, y)
    features = SignalFeatures("paper", drop=False).fit_transform(X)
    logs = cross_val_predict(SquaredHingeRegressorCV(), features, curves, cv=folds)
    errors["paper's recipe"] = np.array([c.errors_at(p) for c, p in zip(curves, logs, strict=True)])

    curves = UpDownPeakSegmenter(n_jobs=-1).error_curves(X, y, GRID)
    logs = cross_val_predict(ConstantPenalty(), features, curves, cv=folds)
    errors["constant"] = np.array([c.errors_at(p) for c, p in zip(curves, logs, strict=True)])

    errors |= {name: with_best_setting(each, folds) for name, each in macs_errors(X, y).items()}
    return {column: mean_accuracy(each, y, folds) for column, each in errors.items()}


if __name__ == "__main__":
    for i, name in enumerate(sys.argv[1:] or SETS):
        row = compare(name)
        if i == 0:
            print("| set |", " | ".join(row), "|\n|---|" + "--:|" * len(row))
        print(
            f"| {name} |", " | ".join(f"{100 * each:.1f}" for each in row.values()), "|", flush=True
        )
