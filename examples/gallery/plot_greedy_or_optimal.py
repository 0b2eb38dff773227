"""
Greedy or optimal
=================

Binary segmentation keeps its first change for good, even when larger models would do better
without it. This is the first example of Hocking's lecture on optimal segmentation, simulated.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_segment import BinarySegmentation, SegmentNeighborhood

x = np.repeat([0, 1, 2], [50, 40, 50]) + np.random.default_rng(0).normal(0, 0.6, 140)

figure, axes = plt.subplots(3, figsize=(8, 6.5), layout="constrained")
for ax, cls in zip(axes, [BinarySegmentation, SegmentNeighborhood], strict=False):
    path = cls(n_segments=8).path(x)
    path[2].plot(ax=ax)
    ax.set_title(f"{cls.__name__}: loss {path[2].loss:.1f}", loc="left")
    axes[2].plot("n_segments", "loss", "o-", data=path.to_frame()[1:], label=cls.__name__)
axes[2].set(xlabel="segments", ylabel="loss")
axes[2].legend()
plt.show()
