"""Cross-validated label errors on the 1,272 labels of the LOPART paper.

python -m examples.accuracy.copy_number
"""

from typing import Any

import numpy as np
from sklearn.model_selection import KFold, PredefinedSplit, cross_val_predict

from sklearn_segment import LabeledOptimalPartitioning, OptimalPartitioning
from sklearn_segment.datasets import fetch_lopart
from sklearn_segment.metrics import label_errors
from sklearn_segment.model_selection import one_label_per_sample
from sklearn_segment.penalty import ConstantPenalty, SquaredHingeRegressor

PENALTIES: dict[str, dict[str, Any]] = {
    '"bic"': {"penalty": "bic"},
    '"auto"': {"penalty": "auto"},
    "constant": {"penalty": ConstantPenalty(), "features": "size"},
    "linear in log log n": {"penalty": SquaredHingeRegressor(), "features": "size"},
    '"learn"': {"penalty": "learn"},
}


def count_errors(model: Any, X: np.ndarray, y: np.ndarray, cv: Any) -> int:
    errors = label_errors(y, cross_val_predict(model, X, y, cv=cv))
    return int(errors["fp"].sum() + errors["fn"].sum())


if __name__ == "__main__":
    data = fetch_lopart()
    by_signal = data.data, data.target, KFold(5, shuffle=True, random_state=0)
    by_label = *one_label_per_sample(data.data, data.target)[:2], PredefinedSplit(data.folds)
    print(
        "| penalty | OPART, five folds by signal | LOPART, the paper's two folds |\n|---|--:|--:|"
    )
    for name, settings in PENALTIES.items():
        opart = count_errors(OptimalPartitioning(n_jobs=-1, **settings), *by_signal)
        lopart = count_errors(LabeledOptimalPartitioning(n_jobs=-1, **settings), *by_label)
        print(f"| {name} | {opart} | {lopart} |", flush=True)
