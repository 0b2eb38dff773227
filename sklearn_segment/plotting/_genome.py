"""The contigs of a sample, side by side."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._data.segmentation import Segmentation
from ._base import BLUE, add_legend
from ._values import N_BINS, Scale, counted_columns, draw_peaks, draw_values, model_line

_LEAST_NAMED_SHARE = 0.012  # of the width, for a contig's name to fit


def draw_genome(ax: Any, results: Iterable[Segmentation], sizes: Sequence[float]) -> None:
    """Each result gets room in proportion to its size. Bins and probes are spread evenly in it."""
    bounds = np.append(0, np.cumsum(sizes)) / sum(sizes)
    scale, ticks = Scale(), {}
    for i, (result, left, right) in enumerate(zip(results, bounds, bounds[1:], strict=False)):
        signal = result.signal
        rows = np.arange(len(signal) + 1)
        edges = np.asarray(signal._edges(rows) if signal._is_runs else rows, dtype=np.float64)
        edges = left + (right - left) * (edges - edges[0]) / (edges[-1] - edges[0])
        n_bins = max(2, round(N_BINS * (right - left)))
        for column in counted_columns(signal):
            scale.add_values(*draw_values(ax, edges, column, signal._is_runs, n_bins))
        scale.add_model(result)
        if result._peaks is None:
            ax.plot(*model_line(result, edges), color=BLUE, linewidth=1.4, label="model")
        else:
            draw_peaks(ax, edges[result._peaks["rows"]])
        if i % 2:
            ax.axvspan(left, right, color="0.94", linewidth=0, zorder=0)
        if right - left >= _LEAST_NAMED_SHARE:
            ticks[(left + right) / 2] = signal.contig or signal.name
    scale.apply(ax)
    ax.set_xticks(list(ticks), list(ticks.values()), rotation=90, fontsize=8, parse_math=False)
    ax.set(xlim=(0, 1), ylabel="value")
    ax.set_title(signal.sample, loc="left", parse_math=False)
    add_legend(ax)
