"""What a close look at peaks shows: their summits, their names and the control."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._data.intervals import NO_INTERVALS, area_outside, areas, union
from .._data.segmentation import Segmentation
from .._data.signal import Signal
from ._base import GREEN, ORANGE
from ._values import N_BINS

_MOST_SUMMITS, _MOST_NAMES = 100, 20


def draw_summits(
    ax: Any, result: Segmentation, names: Sequence[str] | None, limits: np.ndarray
) -> None:
    assert result._peaks is not None
    signal, rows = result.signal, result._peaks["summit"]
    if names is not None and len(names) != len(rows):
        raise ValueError(f"There are {len(names)} peak_names for {len(rows)} peaks.")
    places = signal._edges(rows)
    if signal._is_runs:
        places = places + (signal._edges(rows + 1) - places) / 2
    shown = np.flatnonzero((limits[0] <= places) & (places <= limits[1]))
    if not 0 < len(shown) <= _MOST_SUMMITS:
        return
    heights = signal.values.reshape(-1)[rows]
    ax.plot(places[shown], heights[shown], "v", color=GREEN, markersize=4, label="summit")
    style = {"color": GREEN, "fontsize": 7, "textcoords": "offset points", "parse_math": False}
    if names is not None and len(shown) <= _MOST_NAMES:
        for k in shown.tolist():
            ax.annotate(names[k], (places[k], heights[k]), (4, 0), va="center", **style)


def draw_control(ax: Any, control: Signal, result: Segmentation, limits: np.ndarray) -> None:
    """Its mean in each bin, on the scale of the signal's background."""
    signal, peaks = result.signal, NO_INTERVALS if result.peaks is None else result.peaks
    first, last = signal._edges(np.array([0, len(signal)]))
    aside = union(np.vstack([peaks, [-np.inf, first], [last, np.inf]]))
    own, theirs = area_outside(signal, aside), area_outside(control, aside)
    edges = np.linspace(limits[0], limits[1], N_BINS + 1)
    depths = areas(control, np.column_stack([edges[:-1], edges[1:]])) / np.diff(edges)
    depths *= own / theirs if own and theirs else 1
    ax.stairs(depths, edges, color=ORANGE, linewidth=0.8, zorder=2.5, label="control, scaled")
