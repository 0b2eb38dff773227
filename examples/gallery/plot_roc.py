"""
ROC curves on held-out labels
=============================

LOPART is more accurate than optimal partitioning even on labels that it was not given. This is
the first row of Figure 5 of Hocking and Srivastava (2020), if their data are in the cache. If not,
simulated signals stand in.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_segment import LabeledOptimalPartitioning, OptimalPartitioning
from sklearn_segment.datasets import fetch_lopart, make_changepoints
from sklearn_segment.penalty import (
    BICPenalty,
    ConstantPenalty,
    SignalFeatures,
    SquaredHingeRegressor,
)
from sklearn_segment.plotting import LabelRocCurveDisplay

try:
    data = fetch_lopart(download_if_missing=False)
    X, y = data.data, data.target
except FileNotFoundError:
    X, y = make_changepoints(noise=1.5, random_state=0)
    y = [table.assign(fold=1 + (table.index % 3 == 0)) for table in y]
train, test = ([table[table["fold"] == fold] for table in y] for fold in (2, 1))

grid = np.logspace(-5, 5, 21)
features = SignalFeatures("size").fit_transform(X)
train_curves = OptimalPartitioning().error_curves(X, train, grid)
test_curves = {
    "OPART": OptimalPartitioning().error_curves(X, test, grid),
    "LOPART": LabeledOptimalPartitioning().fit(X, train).error_curves(X, test, grid),
}

figure, axes = plt.subplots(1, 3, sharey=True, figsize=(11, 4), layout="constrained")
for ax, learner in zip(
    axes, [BICPenalty(), ConstantPenalty(grid), SquaredHingeRegressor()], strict=True
):
    log_penalties = learner.fit(features, train_curves).predict(features)
    for name, curves in test_curves.items():
        LabelRocCurveDisplay(curves, log_penalties, name=name).plot(ax)
    ax.set_title(type(learner).__name__)
plt.show()
