"""
Lines that meet, relations and distributions
============================================

Each has the automatic penalty. The bands show where each change may lie.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_segment import ContinuousPiecewiseLinear, OptimalPartitioning

rng = np.random.default_rng(0)
rows, noise = np.arange(400), rng.normal(size=400)
late, driver = rows >= 230, np.sin(rows / 9)
cases = {
    "lines that meet": np.interp(rows, [0, 120, 260, 400], [0, 8, 2, 3]) + noise,
    "regression": np.column_stack([np.where(late, 0.5, 3) * driver + noise, driver]),
    "rbf": np.where(late, np.exp(noise) - 1.6, noise),
    "exponential": rng.exponential(np.where(late, 3, 1)),
}

figure, axes = plt.subplots(4, sharex=True, figsize=(8, 7.5), layout="constrained")
for ax, (name, x) in zip(axes, cases.items(), strict=True):
    model = ContinuousPiecewiseLinear() if " " in name else OptimalPartitioning(loss=name)
    model.fit(x).segment(x).plot(intervals=0.95, ax=ax)
    ax.set_title(name, loc="left")
    ax.label_outer()
plt.show()
