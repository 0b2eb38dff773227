"""A signal with its model and labels."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from .._data.label_checks import fit_to_signal
from .._data.label_forms import parse_labels
from .._data.labels import FALSE_NEGATIVE, FALSE_POSITIVE, NO_LABELS, Labels
from .._data.observed import Observed
from .._data.samples import label_table
from .._data.segmentation import Segmentation
from .._data.signal import Signal
from ._base import BLUE, GREY, ORANGE, PURPLE, RED, SKY, Display, add_legend, concise_dates
from ._peaks import draw_control, draw_summits
from ._values import Scale, counted_columns, draw_peaks, draw_values, model_line

_MOST_NUMBERS = 30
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

    A long signal is drawn as its range in each of 2,000 bins, so no spike is lost. Outliers that
    would flatten the rest are marked at the edge of the plot.

    Parameters
    ----------
    segmentation : Segmentation
        The model, which holds its signal.
    labels : label table, optional
        Labels to draw and to judge the model by.
    region : (start, end), optional
        The positions to show; by default all.
    intervals : float, optional
        A confidence, at which to shade where each change may lie.
    control : Signal, optional
        The coverage of a control on the same contig. It is scaled to the signal's background.
    peak_names : list of str, optional
        One for each peak. They are written above the summits, if few are in view.

    Attributes
    ----------
    ax_ : matplotlib.axes.Axes
        The axes.
    figure_ : matplotlib.figure.Figure
        The figure.
    """

    region = intervals = control = peak_names = None  # for those that were stored without them

    def __init__(
        self,
        segmentation: Segmentation,
        *,
        labels: Any = None,
        region: Any = None,
        intervals: float | None = None,
        control: Signal | None = None,
        peak_names: Sequence[str] | None = None,
    ) -> None:
        self.segmentation = segmentation
        self.labels = labels
        self.region = region
        self.intervals = intervals
        self.control = control
        self.peak_names = peak_names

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
        labels, (result, limits) = self._read_labels(), self._shown()
        signal, scale = result.signal, Scale()
        ax = self._start(ax, (9, 3.2))
        edges = signal._edges(np.arange(len(signal) + 1))
        for column in counted_columns(signal)[: 1 if "intercept" in result._parameters else None]:
            scale.add_values(*draw_values(ax, edges, column, signal._is_runs))
        scale.add_model(result)
        ax.plot(*model_line(result, edges), color=BLUE, linewidth=1.8, zorder=3, label="model")
        if result._peaks is not None:
            draw_peaks(ax, signal._edges(result._peaks["rows"]))
            draw_summits(ax, self.segmentation, self.peak_names, edges[[0, -1]])
        elif 0 < len(result.indices) <= _MOST_CHANGE_LINES:
            style = {"color": BLUE, "linewidth": 0.8, "linestyle": ":", "label": "changepoint"}
            ax.vlines(edges[result.indices], 0, 1, transform=ax.get_xaxis_transform(), **style)
        if self.control is not None:
            draw_control(ax, self.control, self.segmentation, edges[[0, -1]])
        _draw_probabilities(ax, result)
        if self.intervals is not None:
            whole = self.segmentation
            spans = whole.signal._edges(whole._interval_rows(self.intervals).ravel()).reshape(-1, 2)
            style = {"color": BLUE, "alpha": 0.2, "label": f"{self.intervals:.0%} interval"}
            for span in spans[(spans[:, 1] >= edges[0]) & (spans[:, 0] <= edges[-1])][
                :_MOST_CHANGE_LINES
            ]:
                ax.axvspan(*span, **style)
        if limits is not None and len(labels):
            labels = labels.take((labels.end > limits[0]) & (labels.start < limits[1]))
        self._draw_labels(ax, labels)
        scale.apply(ax)
        timed = edges.dtype.kind == "M"
        axis = "row" if signal._positions is None else "time" if timed else "position"
        ax.set(xlabel=f"{axis} (UTC)" if signal._zone else axis, ylabel="value")
        in_sample = signal.sample is not None and signal.name == signal.contig
        title = f"{signal.sample} {signal.name}" if in_sample else signal.name
        ax.set_title(title or "", loc="left", parse_math=False)
        ax.margins(x=0.01)
        if limits is not None:
            ax.set_xlim(*limits)
        add_legend(ax)
        if timed:
            concise_dates(ax)
        if (result.peaks is not None or signal.contig) and edges.dtype.kind == "i":
            ax.xaxis.set_major_formatter("{x:,.0f}")
            ax.locator_params(axis="x", nbins=5)
        return self

    def _shown(self) -> tuple[Segmentation, np.ndarray | None]:
        """The part of the model in the region, and its limits as plain coordinates."""
        if self.region is None:
            return self.segmentation, None
        signal = self.segmentation.signal
        if len(self.region) != 2:
            raise ValueError(f"region must be (start, end); got {self.region!r}.")
        region = parse_labels([(*self.region, 0)])
        region = region.comparable_with(signal._edges(np.array([0])), signal._zone)
        limits = np.concatenate([region.start, region.end])
        if (part := self.segmentation._within(*limits)) is None:
            raise ValueError(f"The region {self.region} holds no row of {signal!r}.")
        return part, limits

    def _read_labels(self) -> Labels:
        if self.labels is None:
            return NO_LABELS
        peaks = self.segmentation.peaks is not None
        observed = Observed(self.segmentation.signal, "omit")
        return fit_to_signal(
            parse_labels(label_table(self.labels, observed, peaks)), observed, peaks
        )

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


def _draw_probabilities(ax: Any, result: Segmentation) -> None:
    """Along the top: a dot for each, the darker the surer, and its number if there is room."""
    if (probabilities := result.probabilities) is None or len(probabilities) == 0:
        return
    places = result.signal._edges(
        result.indices if result._peaks is None else result._peaks["summit"]
    )
    across, heights = ax.get_xaxis_transform(), np.ones(len(places))
    style = {"cmap": "Blues", "vmin": 0, "vmax": 1, "edgecolors": BLUE, "linewidths": 0.6, "s": 22}
    ax.scatter(
        places,
        heights,
        c=probabilities,
        transform=across,
        clip_on=False,
        zorder=4,
        label="probability",
        **style,
    )
    for place, each in (
        zip(places, probabilities, strict=True) if len(places) <= _MOST_NUMBERS else ()
    ):
        text = {"xytext": (3, -6), "textcoords": "offset points", "fontsize": 7, "rotation": 90}
        top = ax.convert_xunits(place), 1  # a bare transform does not convert times
        ax.annotate(f"{each:.0%}", top, xycoords=across, va="top", color=BLUE, **text)
