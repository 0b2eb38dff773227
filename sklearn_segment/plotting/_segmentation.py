"""A signal with its model and labels."""

from typing import Any, Self

import numpy as np

from .._data.label_checks import fit_to_signal
from .._data.label_forms import parse_labels
from .._data.labels import FALSE_NEGATIVE, FALSE_POSITIVE, Labels
from .._data.observed import Observed, as_distance
from .._data.samples import label_table
from .._data.segmentation import Segmentation
from ._base import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, Display

_N_BINS = 2000  # more than a figure has pixels across
_MOST_CHANGE_LINES = 300
_LABEL_COLOURS = {
    **dict.fromkeys(["0changes", "noPeaks"], "#F0E442"),
    **dict.fromkeys(["1change", "peakStart"], SKY),
    **dict.fromkeys([">0changes", "peaks"], PURPLE),
    "peakEnd": ORANGE,
}
_ERRORS = {FALSE_POSITIVE: ("false positive", "///"), FALSE_NEGATIVE: ("false negative", "xx")}


class SegmentationDisplay(Display):
    """A signal, its segments or peaks, and its labels, coloured by kind and hatched if wrong.

    A long signal is drawn as its range in each of 2,000 bins, so no spike is lost.

    Parameters
    ----------
    segmentation : Segmentation
        The model, which holds its signal.
    labels : label table, optional
        Labels to draw and to judge the model by.

    Attributes
    ----------
    ax_ : matplotlib.axes.Axes
        The axes.
    figure_ : matplotlib.figure.Figure
        The figure.
    """

    def __init__(self, segmentation: Segmentation, *, labels: Any = None) -> None:
        self.segmentation = segmentation
        self.labels = labels

    @classmethod
    def from_estimator(cls, estimator: Any, X: Any, y: Any = None, *, ax: Any = None) -> Self:
        """Segment one signal and draw it.

        Parameters
        ----------
        estimator : segmenter
            A fitted segmenter.
        X : one signal
            The signal.
        y : label table, optional
            Labels to draw; the segmenter does not see them.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        SegmentationDisplay
            The display.
        """
        result = estimator.segment(X)
        if not isinstance(result, Segmentation):
            raise ValueError(f"This draws one signal, but X holds {len(result)}.")
        return cls(result, labels=y).plot(ax=ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        self
            The display.
        """
        result, signal = self.segmentation, self.segmentation.signal
        labels = self._read_labels()
        ax = self._start(ax, (9, 3.2))
        edges = signal._edges(np.arange(len(signal) + 1))
        for column in signal.values.reshape(len(signal), -1).T:
            _draw_values(ax, edges, column, as_runs=signal._end is not None)
        self._draw_model(ax, edges)
        self._draw_labels(ax, labels)
        timed = edges.dtype.kind == "M"
        axis = "row" if signal._positions is None else "time" if timed else "position"
        ax.set(xlabel=f"{axis} (UTC)" if signal._zone else axis, ylabel="value")
        ax.set_title(signal.name or "", loc="left", parse_math=False)
        ax.margins(x=0.01)
        handles, names = ax.get_legend_handles_labels()
        entries = dict(zip(names, handles, strict=True))
        ax.legend(entries.values(), entries, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        if result.peaks is not None and edges.dtype.kind == "i":
            ax.xaxis.set_major_formatter("{x:,.0f}")
            ax.locator_params(axis="x", nbins=5)
        return self

    def _read_labels(self) -> Labels:
        if self.labels is None:
            return Labels.none()
        peaks = self.segmentation.peaks is not None
        observed = Observed(self.segmentation.signal, "omit")
        return fit_to_signal(
            parse_labels(label_table(self.labels, observed, peaks)), observed, peaks
        )

    def _draw_model(self, ax: Any, edges: np.ndarray) -> None:
        result = self.segmentation
        bounds = result._bounds()
        ends = np.column_stack([bounds[:-1], bounds[1:] - 1]).ravel()
        if "slope" not in result._parameters:
            places = edges[ends + np.tile([0, 1], result.n_segments)]
        else:
            places = edges[ends]
        ax.plot(places, result._fitted()[ends], color=BLUE, linewidth=1.8, zorder=3, label="model")
        across = ax.get_xaxis_transform()
        if result._peaks is not None:
            # Marked at both ends, so that a peak narrower than a pixel still shows.
            peaks = edges[result._peaks["rows"]]
            heights = np.tile([0.02, 0.02, np.nan], len(peaks))
            ax.set_ymargin(0.08)
            style = {"color": GREEN, "linewidth": 4, "marker": "|", "solid_capstyle": "butt"}
            ax.plot(peaks[:, [0, 1, 1]].ravel(), heights, transform=across, label="peak", **style)
        elif 0 < len(result.indices) <= _MOST_CHANGE_LINES:
            style = {"color": BLUE, "linewidth": 0.8, "linestyle": ":"}
            ax.vlines(edges[result.indices], 0, 1, transform=across, label="changepoint", **style)

    def _draw_labels(self, ax: Any, labels: Labels) -> None:
        result = self.segmentation
        rows = result.indices if result._peaks is None else result._peaks["rows"]
        for i, status in enumerate(labels.judge(labels.count(result.signal._edges(rows)))):
            span, name = (labels.start[i], labels.end[i]), labels.name(i)
            colour = _LABEL_COLOURS.get(name, GREY)
            ax.axvspan(*span, color=colour, alpha=0.3, linewidth=0, zorder=0, label=name)
            if status in _ERRORS:
                error, hatch = _ERRORS[status]
                ax.axvspan(*span, 0.9, 1, fill=False, edgecolor=RED, hatch=hatch, label=error)
                ax.axvspan(*span, fill=False, edgecolor=RED, linewidth=1.2)


def _draw_values(ax: Any, edges: np.ndarray, values: np.ndarray, as_runs: bool) -> None:
    if len(values) > 2 * _N_BINS:
        distance = as_distance(edges[:-1] - edges[0])
        firsts = np.unique(distance.searchsorted(np.linspace(0, distance[-1], _N_BINS + 1)[:-1]))
        if as_runs:  # a long run gets a bin of its own, or it would take its neighbour's height
            firsts = np.union1d(firsts, np.maximum(firsts - 1, 0))
        low, high = (
            np.repeat(extreme.reduceat(values, firsts), 2) for extreme in (np.fmin, np.fmax)
        )
        places = np.repeat(edges[np.append(firsts, len(values))], 2)[1:-1]
        ax.fill_between(places, low, high, color=GREY, linewidth=0.6)
    elif as_runs:
        ax.plot(edges, np.append(values, values[-1]), drawstyle="steps-post", color=GREY, lw=0.7)
    else:
        ax.plot(edges[:-1], values, ".", color=GREY, markersize=2.5)
