"""Section 5.6 of Hocking, Rigaill, Fearnhead and Bourque (2020), with four folds by chunk.

    python -m examples.papers.constrained_peaks [SET ...]

Each algorithm finds the models with 0 to 9 peaks, and an L1-regularized linear model of the 365
features learns the penalty that selects among them.
"""

import sys

import numpy as np
from sklearn.model_selection import cross_validate

from examples.chipseq_sets import SETS, load
from sklearn_segment import UpDownPeakSegmenter
from sklearn_segment.metrics import label_accuracy_scorer, label_roc_auc_scorer
from sklearn_segment.penalty import SignalFeatures, SquaredHingeRegressorCV

ALGORITHMS = {"GPDPA": "auto", "PDPA": "pdpa", "CDPA": "cdpa"}
SCORERS = {"AUC": label_roc_auc_scorer, "accuracy": label_accuracy_scorer}

if __name__ == "__main__":
    print("| set | algorithm | rule | test AUC | test accuracy |\n|---|---|---|--:|--:|")
    for name in sys.argv[1:] or SETS:
        X, y, folds = load(name)
        features = SignalFeatures("paper", drop=False).fit_transform(X)
        models = [(a, rule) for a in ("GPDPA", "PDPA") for rule in ("remove", "join", "ignore")]
        if name == "H3K4me3_XJ_immune":  # the others are too long for a quadratic algorithm
            models.append(("CDPA", "remove"))
        for algorithm, rule in models:
            segmenter = UpDownPeakSegmenter(
                max_peaks=9, algorithm=ALGORITHMS[algorithm], rule=rule, n_jobs=-1
            )
            curves = segmenter.error_curves(X, y)
            scores = cross_validate(
                SquaredHingeRegressorCV(), features, curves, cv=folds, scoring=SCORERS
            )
            auc, accuracy = np.mean(scores["test_AUC"]), 100 * np.mean(scores["test_accuracy"])
            print(f"| {name} | {algorithm} | {rule} | {auc:.3f} | {accuracy:.1f} |", flush=True)
