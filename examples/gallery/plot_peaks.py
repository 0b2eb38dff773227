"""
Peaks and their labels
======================

A penalty that is too small makes false positives on this simulated coverage. The automatic one
does not, and under label constraints no penalty can. Compare Figure 4 of Hocking, Rigaill,
Fearnhead and Bourque (2020).
"""

import matplotlib.pyplot as plt

from sklearn_segment import LabeledPeakSegmenter, UpDownPeakSegmenter
from sklearn_segment.datasets import make_peaks

(signal,), (labels,) = make_peaks(1, n_peaks=2, n_bases=12_000, random_state=0)
models = [UpDownPeakSegmenter(150), UpDownPeakSegmenter(), LabeledPeakSegmenter(150)]

figure, axes = plt.subplots(3, sharex=True, figsize=(9, 6.5), layout="constrained")
for ax, model in zip(axes, models, strict=True):
    model.fit(signal, labels).segment(signal).plot(labels, ax=ax)
    ax.set_title(repr(model), loc="left")
    ax.label_outer()
plt.show()
