"""
A loss for each kind of signal
==============================

Each of these is segmented with the automatic penalty.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_segment import OptimalPartitioning

rng = np.random.default_rng(0)
part, noise = np.arange(300) // 100, rng.normal(size=300)
signals = {
    "biweight": np.choose(part, [0, 3, 1]) + noise + 15 * (rng.random(300) < 0.03),
    "linear": np.choose(part, [0.1, -0.05, 0.02]) * (np.arange(300) % 100) + noise,
    "mean_variance": np.choose(part, [1, 4, 0.5]) * noise,
    "negative_binomial": rng.negative_binomial(3, 3 / (3 + np.choose(part, [5, 40, 12]))),
}

figure, axes = plt.subplots(4, sharex=True, figsize=(8, 7.5), layout="constrained")
for ax, (loss, x) in zip(axes, signals.items(), strict=True):
    OptimalPartitioning(loss=loss).fit(x).segment(x).plot(ax=ax)
    ax.set_title(loss, loc="left")
    ax.label_outer()
plt.show()
