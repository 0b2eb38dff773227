"""What --plot draws."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from .._genome.intervals import union
from ..plotting._base import require_matplotlib
from ..plotting._genome import draw_genome
from .calls import Call
from .regions import Regions
from .store import Entry

MOST_PANELS = 6
_MOST_CONTIGS = 100
_LEAST_VISIBLE_SHARE = 0.01  # of a signal, for its labels to be seen without a closer look


def draw(
    calls: Sequence[Call],
    labels: dict[Entry, Any],
    regions: Regions,
    level: float | None,
    path: Path,
) -> None:
    """A panel for each sample or signal and, in the room that is left, for groups of labels."""
    panels: list[Callable[[Any], Any]] = []
    closer: list[Callable[[Any], Any]] = []
    for _, contigs in groupby((call for call in calls if call.drawn), lambda call: call.group):
        own = list(contigs)
        limits = regions.limits_in(own[0].entry.head)
        if len(own) == 1:
            panels.append(partial(_draw_signal, own[0], labels.get(own[0].entry), limits, level))
        else:
            panels.append(partial(_draw_sample, own))
        for call in own if limits is None else ():
            table = labels.get(call.entry)
            for window in _label_windows(call, table, alone=len(own) == 1):
                closer.append(partial(_draw_signal, call, table, window, level))
    if not panels:
        raise ValueError(f"--region {regions.text} holds no row to draw.")
    panels = (panels + closer)[:MOST_PANELS]
    pyplot = require_matplotlib()
    size = 11, 2.6 * len(panels) + 0.4
    figure, axes = pyplot.subplots(len(panels), figsize=size, squeeze=False, layout="constrained")
    for panel, ax in zip(panels, axes[:, 0], strict=True):
        panel(ax)
    figure.savefig(path, dpi=130)
    pyplot.close(figure)


def _draw_signal(call: Call, labels: Any, region: Any, level: float | None, ax: Any) -> None:
    result = call.result()
    if region is not None and result._within(*region) is None:
        region = None
    result.plot(labels, region=region, intervals=level, ax=ax)


def _draw_sample(calls: list[Call], ax: Any) -> None:
    sizes = [_span(call) if call.entry.head._is_runs else call.entry.n_rows for call in calls]
    shown = np.sort(np.argsort(sizes)[-_MOST_CONTIGS:])
    draw_genome(ax, (calls[i].result() for i in shown), [sizes[i] for i in shown])


def _span(call: Call) -> Any:
    return call.report.segments["end"][-1] - call.report.segments["start"][0]


def _label_windows(call: Call, table: Any, alone: bool) -> np.ndarray:
    """Around each group of labels along a genome, unless they show as it is."""
    if table is None or call.entry.head.contig is None or table["start"].dtype.kind != "i":
        return np.empty((0, 2))
    spans = table[["start", "end"]].to_numpy()
    widths = spans[:, 1] - spans[:, 0]
    if alone and np.median(widths) > _LEAST_VISIBLE_SHARE * _span(call):
        return np.empty((0, 2))
    return union(np.maximum(spans + np.array([-1, 1]) * widths.max(), 0))
