"""Drawing values, models and peaks, on a scale that outliers do not flatten."""

from typing import Any

import numpy as np

from .._data.observed import as_distance
from .._data.segmentation import Segmentation
from .._data.signal import Signal
from ._base import GREEN, GREY, RED

N_BINS = 2000  # more than a figure has pixels across
_FEWEST_ROWS = 5  # of a segment whose mean is always shown


def draw_values(
    ax: Any, edges: np.ndarray, values: np.ndarray, as_runs: bool, n_bins: int = N_BINS
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Draw the rows, or their range in each bin. Gives the place, least and greatest of each."""
    if len(values) <= (2 if as_runs else 20) * n_bins:
        if as_runs:
            ax.plot(edges, np.append(values, values[-1]), ds="steps-post", color=GREY, lw=0.7)
        else:
            size = 2.5 if len(values) < n_bins else 1.2
            ax.plot(edges[:-1], values, ".", color=GREY, markersize=size, rasterized=size < 2)
        return edges[:-1], values, values
    distance = as_distance(edges[:-1] - edges[0])
    firsts = np.unique(distance.searchsorted(np.linspace(0, distance[-1], n_bins + 1)[:-1]))
    if as_runs:  # a long run gets a bin of its own, or it would take its neighbour's height
        firsts = np.union1d(firsts, np.maximum(firsts - 1, 0))
    low, high = (extreme.reduceat(values, firsts) for extreme in (np.fmin, np.fmax))
    places = np.repeat(edges[np.append(firsts, len(values))], 2)[1:-1]
    ax.fill_between(places, np.repeat(low, 2), np.repeat(high, 2), color=GREY, linewidth=0.6)
    return edges[firsts], low, high


def counted_columns(signal: Signal) -> np.ndarray:
    """Each column's values, with NaN in the rows that have no weight."""
    columns = signal.values.reshape(len(signal), -1).T
    return columns if signal._weights is None else np.where(signal._weights > 0, columns, np.nan)


def model_line(result: Segmentation, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The corners of the fitted values, given where each row begins."""
    if "intercept" in result._parameters:
        return edges[:-1], result._fitted()[:, 0]
    bounds = result._bounds()
    ends = np.column_stack([bounds[:-1], bounds[1:] - 1]).ravel()
    sloped = "slope" in result._parameters
    return edges[ends + np.tile([0, not sloped], result.n_segments)], result._fitted()[ends]


def draw_peaks(ax: Any, peaks: np.ndarray) -> None:
    """Marked at both ends, so that a peak narrower than a pixel still shows."""
    heights = np.tile([0.02, 0.02, np.nan], len(peaks))
    ax.set_ymargin(0.08)
    style = {"color": GREEN, "linewidth": 4, "marker": "|", "solid_capstyle": "butt"}
    across = ax.get_xaxis_transform()
    ax.plot(peaks[:, [0, 1, 1]].ravel(), heights, transform=across, label="peak", **style)


class Scale:
    """Collects what is drawn, then sets limits that leave out what is far beyond the rest."""

    def __init__(self) -> None:
        self.values: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self.levels: list[np.ndarray] = [np.empty(0)]
        self.summits: list[np.ndarray] = [np.empty(0)]

    def add_values(self, places: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
        self.values.append((places, low, high))

    def add_model(self, result: Segmentation) -> None:
        if result._peaks is None:
            self.levels.append(result.means[np.diff(result._bounds()) >= _FEWEST_ROWS].ravel())
        else:
            self.summits.append(result.signal.values.reshape(-1)[result._peaks["summit"]])

    def apply(self, ax: Any) -> None:
        places, low, high = map(np.concatenate, zip(*self.values, strict=True))
        known = ~np.isnan(low)
        places, low, high = places[known], low[known], high[known]
        if len(low) < 4 * _FEWEST_ROWS:
            return
        spare = max(1, len(low) // 50)
        levels, summits = np.concatenate(self.levels), np.concatenate(self.summits)
        bottom = levels.min(initial=np.sort(low)[spare])
        top = levels.max(initial=np.sort(high)[-1 - spare])
        if len(summits):
            top = np.quantile(summits, 0.9, method="higher")
        span = top - bottom
        below = (low < bottom - span) & (low.min() < bottom - 2 * span)
        above = (high > top + span) & (high.max() > top + 2 * span)
        if span <= 0 or not (below.any() or above.any()):
            return
        bottom, top = low[~below].min(), high[~above].max()
        ax.set_ylim(bottom - 0.08 * (top - bottom), top + 0.08 * (top - bottom))
        for off, height, marker, extreme in [
            (below, 0.02, "v", low.min()),
            (above, 0.98, "^", high.max()),
        ]:
            if off.any():
                label = f"off the scale, to {extreme:.3g}"
                style = {"color": RED, "markersize": 5, "transform": ax.get_xaxis_transform()}
                ax.plot(places[off], np.full(off.sum(), height), marker, label=label, **style)
