"""
The up-down constraint and its rules
====================================

Where coverage rises twice in a row, the unconstrained model has no peak that covers the first
rise, and the up-down model has two segments with one mean. The rule decides what is then a peak.
Compare Figures 1 and 5 of Hocking, Rigaill, Fearnhead and Bourque (2020).
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_segment import UpDownPeakSegmenter

counts = np.random.default_rng(5).poisson(np.repeat([1, 8, 25, 1, 4, 1], [60, 12, 40, 60, 20, 40]))
models = [
    UpDownPeakSegmenter(n_peaks=2, algorithm="pdpa"),
    UpDownPeakSegmenter(n_peaks=3),
    UpDownPeakSegmenter(n_peaks=3, rule="join"),
]

figure, axes = plt.subplots(3, sharex=True, figsize=(8, 6), layout="constrained")
for ax, model in zip(axes, models, strict=True):
    model.fit(counts).segment(counts).plot(ax=ax)
    ax.set_title(repr(model), loc="left")
    ax.label_outer()
plt.show()
