"""Section 4.2 of Hocking and Srivastava (2020), on the paper's data and folds.

python -m examples.papers.lopart
"""

import numpy as np
import pandas as pd

from sklearn_segment import BinarySegmentation, LabeledOptimalPartitioning, OptimalPartitioning
from sklearn_segment.datasets import fetch_lopart
from sklearn_segment.metrics import label_errors, label_roc_auc_score
from sklearn_segment.penalty import (
    BICPenalty,
    ConstantPenalty,
    SignalFeatures,
    SquaredHingeRegressor,
)

GRID = 10 ** np.linspace(-5, 5, 21)
LEARNERS = {
    "constant": ConstantPenalty(GRID),
    "BIC": BICPenalty(),
    "linear": SquaredHingeRegressor(),
}


def on_grid(curves: np.ndarray, field: str = "errors") -> np.ndarray:
    """A row per signal and a column per grid penalty."""
    return np.array([getattr(c, field)[c.breaks.searchsorted(np.log(GRID))] for c in curves])


def run_fold(X: np.ndarray, y: np.ndarray, fold: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The errors of each signal at its best penalty, and the totals at predicted penalties."""
    train = [table[table["fold"] != fold] for table in y]
    test = [table[table["fold"] == fold] for table in y]
    models = {
        "BinSeg": BinarySegmentation(n_jobs=-1),
        "LOPART": LabeledOptimalPartitioning(n_jobs=-1).fit(X, train),
        "OPART": OptimalPartitioning(n_jobs=-1),
    }
    train_curves = {name: model.error_curves(X, train, GRID) for name, model in models.items()}
    test_curves = {name: model.error_curves(X, test, GRID) for name, model in models.items()}
    segannot = label_errors(test, LabeledOptimalPartitioning(np.inf).fit_predict(X, train))
    signals = np.arange(len(X))

    best = {"SegAnnot test": (segannot["fp"] + segannot["fn"]).groupby(segannot["signal"]).sum()}
    for name in ("OPART", "LOPART"):
        train_errors, test_errors = on_grid(train_curves[name]), on_grid(test_curves[name])
        chosen = (train_errors + test_errors).argmin(axis=1)
        best[f"{name} train"] = train_errors[signals, chosen]
        best[f"{name} test"] = test_errors[signals, chosen]

    features = SignalFeatures("size").fit_transform(X)
    rows = []
    for penalty, learner in LEARNERS.items():
        rows.append(("SegAnnot", penalty, segannot["fp"].sum(), segannot["fn"].sum(), np.nan))
        for name, curves in test_curves.items():
            teacher = "BinSeg" if name == "BinSeg" else "OPART"
            logs = learner.fit(features, train_curves[teacher]).predict(features)
            nearest = np.abs(logs[:, None] - np.log(GRID)).argmin(axis=1)
            fp, fn = (on_grid(curves, field)[signals, nearest].sum() for field in ("fp", "fn"))
            rows.append((name, penalty, fp, fn, label_roc_auc_score(curves, logs)))
    totals = pd.DataFrame(rows, columns=["model", "penalty", "fp", "fn", "auc"])
    totals.insert(0, "test_fold", fold)
    totals.insert(5, "errors", totals["fp"] + totals["fn"])
    return pd.DataFrame(best), totals.sort_values("model", kind="stable")


def reproduce() -> tuple[dict[str, int], pd.DataFrame]:
    data = fetch_lopart()
    folds = [run_fold(data.data, data.target, fold) for fold in (1, 2)]
    best, totals = (pd.concat(parts, ignore_index=True) for parts in zip(*folds, strict=True))
    cases = {
        "OPART makes no train error": best["OPART train"] == 0,
        "OPART makes train errors": best["OPART train"] > 0,
        "LOPART makes train errors": best["LOPART train"] > 0,
        "LOPART ties OPART on test errors": best["LOPART test"] == best["OPART test"],
        "LOPART beats OPART": best["LOPART test"] < best["OPART test"],
        "LOPART ties SegAnnot": best["LOPART test"] == best["SegAnnot test"],
        "LOPART beats SegAnnot": best["LOPART test"] < best["SegAnnot test"],
    }
    return {case: int(holds.sum()) for case, holds in cases.items()}, totals


if __name__ == "__main__":
    counts, totals = reproduce()
    print("At each signal's best penalty, of 826 signals and splits:")
    for case, count in counts.items():
        print(f"{count:5}  {case}")
    print("\nAt predicted penalties:")
    print(totals.to_string(index=False, float_format="{:.6f}".format))
