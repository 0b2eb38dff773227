"""What --plot draws."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from .._data.intervals import union
from ..genomics._calls import Call, Caller
from ..genomics._fitting import LabelTables
from ..io._write import peak_names
from ..plotting import SegmentationDisplay
from ..plotting._base import require_matplotlib
from ..plotting._genome import draw_genome

MOST_PANELS = 6
_MOST_CONTIGS = 100
_LEAST_VISIBLE_SHARE = 0.01  # of a signal, for its labels to be seen without a closer look


def draw(
    calls: Sequence[Call],
    labels: LabelTables,
    caller: Caller,
    name_samples: bool,
    path: Path,
) -> None:
    """A panel for each sample or signal and, in the room that is left, for groups of labels."""
    regions, draw_signal = caller.regions, partial(_draw_signal, caller, name_samples)
    panels: list[Callable[[Any], Any]] = []
    closer: list[Callable[[Any], Any]] = []
    for _, contigs in groupby((call for call in calls if call.drawn), lambda call: call.group):
        own = list(contigs)
        limits = regions.limits_in(own[0].entry.head)
        if len(own) == 1:
            panels.append(partial(draw_signal, own[0], labels.get(own[0].entry), limits))
        else:
            panels.append(partial(_draw_sample, own))
        for call in own if limits is None else ():
            table = labels.get(call.entry)
            for window in _label_windows(call, table, alone=len(own) == 1):
                closer.append(partial(draw_signal, call, table, window))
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


def _draw_signal(
    caller: Caller, name_samples: bool, call: Call, labels: Any, region: Any, ax: Any
) -> None:
    result = call.result()
    if region is not None and result._within(*region) is None:
        region = None
    SegmentationDisplay(
        result,
        labels=labels,
        region=region,
        intervals=caller.intervals,
        control=caller.controls.along(call.group, result.signal) if caller.controls else None,
        peak_names=None if result.peaks is None else peak_names(call.report, name_samples),
    ).plot(ax)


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
