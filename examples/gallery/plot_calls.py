"""
From a model to calls
=====================

The optimal model of a deep peak is a staircase, so the model's own peaks are only its top steps.
A call starts at a summit that stands out, and extends down its slopes.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_segment import Signal, UpDownPeakSegmenter

rng = np.random.default_rng(0)
bases = np.arange(0, 30_000, 25)
bells = [(12_000, 500, 120), (13_500, 600, 50), (19_000, 200, 25)]
expected = 1 + sum(
    height * np.exp(-(((bases - at) / width) ** 2) / 2) for at, width, height in bells
)
coverage = Signal.from_intervals(bases, bases + 25, rng.poisson(expected))

figure, axes = plt.subplots(2, sharex=True, figsize=(9, 5), layout="constrained")
for ax, min_fold in zip(axes, [None, "auto"], strict=True):
    model = UpDownPeakSegmenter(min_fold=min_fold).fit(coverage)
    model.segment(coverage).plot(region=(9000, 21_000), ax=ax)
    ax.set_title(f"min_fold={min_fold!r}", loc="left")
plt.show()
