"""Mean test accuracy of the penalty regressors, with their defaults, on the published folds.

python -m examples.accuracy.penalty_benchmarks
"""

from typing import Any

import numpy as np
from sklearn.model_selection import PredefinedSplit, cross_val_score

from sklearn_segment.datasets import fetch_penalty_benchmark
from sklearn_segment.penalty import ConstantPenalty, ErrorCurveRegressor, SquaredHingeRegressorCV

NAMES = [
    "systematic",
    "detailed",
    "ATAC_JV_adipose",
    "H3K27ac-H3K4me3_TDHAM_BP",
    "H3K36me3_AM_immune",
    "H3K4me3_XJ_immune",
]
REGRESSORS = [ConstantPenalty(), SquaredHingeRegressorCV(), ErrorCurveRegressor()]


def accuracy(regressor: Any, data: Any, splits: list[Any]) -> str:
    scores = cross_val_score(regressor, data.data, data.target, cv=splits, error_score="raise")
    return f"{100 * scores.mean():.2f}"


def subsampled(splits: list[Any], size: int) -> list[Any]:
    """Three draws of `size` training signals for each fold."""
    rng = np.random.default_rng(0)
    return [(rng.choice(train, size, replace=False), test) for train, test in splits * 3]


if __name__ == "__main__":
    print("| set | constant | L1 linear | error curves | 40 signals | 150 signals |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in NAMES:
        data = fetch_penalty_benchmark(name)
        splits = list(PredefinedSplit(data.folds).split())
        cells = [accuracy(regressor, data, splits) for regressor in REGRESSORS]
        for size in (40, 150):
            constant, _, ours = REGRESSORS
            few = subsampled(splits, size)
            cells.append(f"{accuracy(ours, data, few)} ({accuracy(constant, data, few)})")
        print("|", " | ".join([name, *cells]), "|", flush=True)
    print("\nThe last two columns train on that many signals; the constant is in brackets.")
