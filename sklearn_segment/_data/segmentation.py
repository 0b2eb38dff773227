"""The result for one signal."""

from dataclasses import dataclass, field, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .observed import as_distance
from .peak_shapes import peak_shapes
from .public import exported_from
from .signal import Signal

if TYPE_CHECKING:
    from ..plotting import SegmentationDisplay


@exported_from("sklearn_segment")
@dataclass(frozen=True, eq=False, repr=False)
class Segmentation:
    """The segments of one signal, as given by a segmenter's ``segment`` or ``path``.

    Attributes
    ----------
    signal : Signal
        The signal that was segmented.
    indices : ndarray of shape (n_segments - 1,)
        The first row of each segment but the first.
    loss : float
        The loss of the model, without the penalty.
    penalty : float or None
        The penalty that selected the model; None if it was chosen otherwise or is part of a path.
    loss_name : str or None
        Which loss that is; so, what ``loss="auto"`` chose. It is ``"continuous"`` for lines that
        meet, and None in a result of format 1.
    min_penalty, max_penalty : float or None
        In a path, the penalties between which this model is selected, or NaN if it never is.
    """

    signal: Signal
    indices: np.ndarray
    loss: float
    penalty: float | None
    _parameters: dict[str, np.ndarray]
    _peaks: dict[str, np.ndarray] | None = None  # a column for rows, summits, heights, ...
    loss_name: str | None = field(default=None, kw_only=True)
    min_penalty: float | None = field(default=None, kw_only=True)
    max_penalty: float | None = field(default=None, kw_only=True)
    _probabilities: np.ndarray | None = field(default=None, kw_only=True)  # of the changes
    _options: dict[str, Any] | None = field(default=None, kw_only=True)  # of the loss
    _min_length: int = field(default=1, kw_only=True)

    @property
    def changepoints(self) -> np.ndarray:
        """The position of the first row of each segment but the first."""
        return self.signal._locate(self.indices)

    @property
    def n_segments(self) -> int:
        """The number of segments."""
        return len(self.indices) + 1

    @property
    def segment_numbers(self) -> np.ndarray:
        """For each row of the signal, the number of its segment, from 0."""
        return np.repeat(np.arange(self.n_segments), np.diff(self._bounds()))

    @property
    def means(self) -> np.ndarray:
        """The mean of each segment, with a column for each column if the signal has several."""
        return self._parameters["mean"]

    @property
    def peaks(self) -> np.ndarray | None:
        """The ``[start, end)`` of each peak, in positions; None for a changepoint model."""
        return None if self._peaks is None else self.signal._locate(self._peaks["rows"])

    @property
    def probabilities(self) -> np.ndarray | None:
        """That each change, or each peak, is real; None unless from a supervised segmenter."""
        return self._probabilities if self._peaks is None else self._peaks.get("probability")

    def intervals(self, level: float = 0.95) -> np.ndarray:
        """Give the first and the last position at which each change may lie.

        They are where it can be moved, between its neighbours, for no more loss than noise would
        explain. They hold for changes that are clear, and do not say whether one is real.

        Parameters
        ----------
        level : float, default=0.95
            The confidence, for each change on its own.

        Returns
        -------
        ndarray of shape (n_segments - 1, 2)
            Positions, both included.
        """
        return self.signal._locate(self._interval_rows(level).ravel()).reshape(-1, 2)

    def _interval_rows(self, level: float) -> np.ndarray:
        from .._problems.changes.intervals import change_intervals  # it takes a solver

        if not (isinstance(level, Real) and 0 < level < 1):
            raise ValueError(f"level must be a number between 0 and 1; got {level!r}.")
        return change_intervals(self, level)

    def to_frame(self, *, intervals: float | None = None) -> pd.DataFrame:
        """A row per segment: ``start``, ``end``, ``n_rows`` and the fitted parameters.

        The parameters are ``mean`` (``mean_0``, ``mean_1``, ... for several columns) and, if the
        loss has one, ``variance``, ``slope``, ``covariance_0_1``, ... or ``intercept`` and
        ``coefficient_1``, ... . Peak models add ``in_peak``. A supervised model of
        changes adds the ``probability`` of that at the start of the segment.

        Parameters
        ----------
        intervals : float, optional
            A confidence. Adds ``earliest`` and ``latest``, the :meth:`intervals` of each start.
        """
        return pd.DataFrame(self._segment_columns(intervals))

    def _segment_columns(self, level: float | None = None) -> dict[str, np.ndarray]:
        bounds = self._bounds()
        edges = self.signal._locate(bounds)
        columns = {"start": edges[:-1], "end": edges[1:], "n_rows": np.diff(bounds)}
        for name, values in self._parameters.items():
            if values.ndim == 2:
                columns |= {f"{name}_{j}": column for j, column in enumerate(values.T)}
            elif name != "center":
                columns[name] = values
        if level is not None:
            ends = np.vstack([[0, 0], self._interval_rows(level)]).T
            columns["earliest"], columns["latest"] = map(self.signal._locate, ends)
        if self._probabilities is not None:
            columns["probability"] = np.append(np.nan, self._probabilities)
        if self._peaks is not None:
            edges_passed = self._peaks["rows"].ravel().searchsorted(bounds[:-1], side="right")
            columns["in_peak"] = edges_passed % 2 == 1
        return columns

    def peaks_to_frame(self, *, enrichment: bool = False, shape: bool = False) -> pd.DataFrame:
        """A row per peak: ``start``, ``end``, ``summit``, ``height``, ``background``, ``score``.

        The summit is the middle of the peak's highest row. The height is its mean. The score, to
        rank by, is how much the loss would rise if the peak were at its background. A supervised
        model adds ``probability``.

        Where no calls are made (see the segmenter's ``min_fold``), the background is that of the
        segment on each side, and the score is for sharing one mean with them.

        Parameters
        ----------
        enrichment : bool, default=False
            Whether to add ``fold_enrichment``: the height over the background, or over the mean of
            all that is not peak if that is more. Where both are 0 it is over the mean of the
            signal. It is NaN for a signal that is all peak, or has negative values.
        shape : bool, default=False
            Whether to add ``area`` and ``width_at_half_height``, both above the background and in
            the units of the positions, or in seconds.
        """
        return pd.DataFrame(self._peak_columns(enrichment) | (self._shapes() if shape else {}))

    def _shapes(self) -> dict[str, np.ndarray]:
        assert self._peaks is not None
        return peak_shapes(self.signal, self._peaks)

    def _peak_columns(self, enrichment: bool) -> dict[str, np.ndarray]:
        if self._peaks is None:
            raise ValueError("This is a changepoint model, so it has no peaks; use to_frame().")
        edges = self.signal._locate(self._peaks["rows"])
        summits = self.signal._locate(self._peaks["summit"])
        if self.signal._end is not None:
            widths = self.signal._edges(self._peaks["summit"][:, None] + [0, 1])[:, 1] - summits
            summits = summits + (widths // 2 if widths.dtype.kind == "i" else widths / 2)
        columns = {name: self._peaks[name] for name in ("height", "background", "score")}
        if enrichment:
            columns["fold_enrichment"] = self._fold_enrichment(self._peaks)
        if "probability" in self._peaks:
            columns["probability"] = self._peaks["probability"]
        return {"start": edges[:, 0], "end": edges[:, 1], "summit": summits} | columns

    def plot(
        self,
        labels: Any = None,
        *,
        region: Any = None,
        intervals: float | None = None,
        ax: Any = None,
    ) -> "SegmentationDisplay":
        """Draw the signal, its segments and peaks, and any labels with their errors.

        Parameters
        ----------
        labels : label table, optional
            Labels to draw and to judge the model by.
        region : (start, end), optional
            The positions to show; by default all.
        intervals : float, optional
            A confidence, at which to shade where each change may lie.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        """
        from ..plotting import SegmentationDisplay  # here, as matplotlib is optional

        return SegmentationDisplay(self, labels=labels, region=region, intervals=intervals).plot(
            ax=ax
        )

    def _fold_enrichment(self, peaks: dict[str, np.ndarray]) -> np.ndarray:
        values = self.signal.values.reshape(-1)
        if len(peaks["height"]) == 0 or (values < 0).any():
            return np.full(len(peaks["height"]), np.nan)
        weights = self.signal.weights
        if (missing := np.isnan(values)).any():
            weights, values = np.where(missing, 0, weights), np.nan_to_num(values)
        totals = weights * values
        lengths = np.diff(peaks["rows"].ravel(), prepend=0, append=len(values))
        outside = np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)
        floor = totals.sum(where=outside) / (weights.sum(where=outside) or np.nan)
        background = np.maximum(peaks["background"], floor)
        mean = totals.sum() / weights.sum()
        return peaks["height"] / np.where(background == 0, mean or np.nan, background)

    def _cut(self, first: int, stop: int, signal: Signal | None = None) -> "Segmentation":
        """What lies in the rows [first, stop), which are `signal` if that is at hand."""
        low, high = self.indices.searchsorted([first + 1, stop])
        peaks = self._peaks
        if peaks is not None:
            inside = (peaks["rows"][:, 1] > first) & (peaks["rows"][:, 0] < stop)
            peaks = {name: column[inside] for name, column in peaks.items()}
            peaks["rows"] = peaks["rows"].clip(first, stop) - first
            peaks["summit"] = peaks["summit"].clip(first, stop - 1) - first
        parameters = {name: each[low : high + 1] for name, each in self._parameters.items()}
        if "center" in parameters:  # counted from the first row
            skipped = np.diff(self.signal._edges(np.array([0, first])))
            parameters["center"] = parameters["center"] - as_distance(skipped)
        return replace(
            self,
            signal=self.signal._cut(first, stop) if signal is None else signal,
            indices=self.indices[low:high] - first,
            _parameters=parameters,
            _peaks=peaks,
            _probabilities=None if self._probabilities is None else self._probabilities[low:high],
        )

    def _within(self, start: Any, end: Any) -> "Segmentation | None":
        """What lies in the rows that overlap [start, end), if any do."""
        first, stop = self.signal._rows_within(start, end)
        return self._cut(first, stop) if first < stop else None

    def _bounds(self) -> np.ndarray:
        return np.concatenate([[0], self.indices, [len(self.signal)]])

    def _fitted(self) -> np.ndarray:
        """The fitted value of every row of the signal."""
        lengths = np.diff(self._bounds())
        fitted = np.repeat(self.means, lengths, axis=0)
        if "slope" in self._parameters:
            edges = self.signal._edges(np.arange(len(self.signal)))
            run = as_distance(edges - edges[0]) - np.repeat(self._parameters["center"], lengths)
            fitted += np.repeat(self._parameters["slope"], lengths) * run
        if "intercept" in self._parameters:  # the regressors are given back as they are
            fitted, names = self.signal.values.copy(), self._parameters
            slopes = np.column_stack([names[f"coefficient_{j}"] for j in range(1, fitted.shape[1])])
            explained = (np.repeat(slopes, lengths, axis=0) * fitted[:, 1:]).sum(axis=1)
            fitted[:, 0] = np.repeat(names["intercept"], lengths) + explained
        return fitted.reshape(self.signal.values.shape)

    def __repr__(self) -> str:
        peaks = "" if self._peaks is None else f", n_peaks={len(self._peaks['rows'])}"
        penalty = "" if self.penalty is None else f", penalty={self.penalty:.6g}"
        return f"Segmentation(n_segments={self.n_segments}{peaks}, loss={self.loss:.6g}{penalty})"
