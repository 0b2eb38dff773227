"""
Labels as constraints
=====================

Optimal partitioning takes an outlier for two changes and misses a small step. Given three labels,
LOPART does neither, and still finds the change that no label mentions. This follows Figure 1 of
Hocking and Srivastava (2020), with simulated data and labels.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_segment import LabeledOptimalPartitioning, OptimalPartitioning

x = np.repeat([10, 7, 8, 5], 25) + np.random.default_rng(2).normal(0, 0.7, 100)
x[85] = 11
labels = [(19, 30, 1), (44, 55, 1), (79, 90, 0)]

figure, axes = plt.subplots(2, sharex=True, figsize=(8.5, 4.6), layout="constrained")
for ax, model in zip(axes, [OptimalPartitioning(15), LabeledOptimalPartitioning(15)], strict=True):
    model.fit(x, labels).segment(x).plot(labels, ax=ax)
    ax.set_title(type(model).__name__, loc="left")
    ax.label_outer()
plt.show()
