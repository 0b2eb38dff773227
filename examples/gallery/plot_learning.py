"""
Learning the penalty
====================

No one penalty suits all of these simulated signals. A learned one lands inside the target
intervals of signals that it has not seen.
"""

import matplotlib.pyplot as plt

from sklearn_segment import OptimalPartitioning
from sklearn_segment.datasets import make_changepoints
from sklearn_segment.plotting import ErrorCurveDisplay, PenaltyDisplay

X, y = make_changepoints(70, n_points=400, noise=0.7, random_state=0)
model = OptimalPartitioning("learn").fit(X[:40], y[:40])

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 3.8), layout="constrained")
ErrorCurveDisplay.from_estimator(model, X[40:], y[40:], ax=left)
PenaltyDisplay.from_estimator(model, X[40:], y[40:], ax=right)
plt.show()
