"""Signals and models as the page draws them: a few points for each pixel, in floats."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._data.coordinates import as_coordinates
from .._data.segmentation import Segmentation
from .._data.signal import Signal
from ..plotting._values import counted_columns, model_line

_MOST_COLUMNS = 8
_MILLISECOND = np.timedelta64(1, "ms")


def on_axis(coordinates: Any) -> np.ndarray:
    """Times are in milliseconds, as the browser has them."""
    array = np.asarray(coordinates)
    if array.dtype.kind in "mM":
        return (array - np.datetime64(0, "s") if array.dtype.kind == "M" else array) / _MILLISECOND
    return array.astype(np.float64)


class Axis:
    """A signal's rows along the page."""

    def __init__(self, signal: Signal) -> None:
        self.signal, self.edges = signal, signal._edges(np.arange(len(signal) + 1))
        self.places, self.columns = on_axis(self.edges), counted_columns(signal)[:_MOST_COLUMNS]

    @property
    def unit(self) -> str | None:
        """Of times, where the ticks do not show it."""
        return "UTC" if self.signal._zone else "ms" if self.edges.dtype.kind == "m" else None

    def snapped(self, place: float) -> Any:
        """The coordinate of a label's edge: a base in runs, or else the start of a row."""
        if not np.isfinite(place):
            raise ValueError("The edges of a label must be finite.")
        if self.signal._is_runs and self.edges.dtype.kind == "i":
            return np.int64(np.clip(round(place), self.edges[0], self.edges[-1]))
        return self.edges[min(int(self.places.searchsorted(place)), len(self.signal))]

    def place_of(self, text: str) -> float:
        if self.edges.dtype.kind != "M":
            return float(text.replace(",", ""))
        time = pd.Timestamp(text)
        time = time.tz_localize(self.signal._zone) if time.tz is None else time
        return float(on_axis(as_coordinates(pd.DatetimeIndex([time]), "times").array)[0])

    def drawn(self, start: float, end: float, width: int) -> list[dict[str, Any]]:
        first = max(int(self.places.searchsorted(start, "right")) - 1, 0)
        stop = min(int(self.places.searchsorted(end)) + 1, len(self.signal))
        places = self.places[first : stop + 1]
        if stop - first > 2 * width:
            return [_extremes(places[:-1], c[first:stop], start, end, width) for c in self.columns]
        if self.signal._is_runs:
            return [_line(places.repeat(2)[1:-1], c[first:stop].repeat(2)) for c in self.columns]
        return [_line(places[:-1], c[first:stop]) | {"dots": True} for c in self.columns]


class Drawing(NamedTuple):
    """Of a model: its corners, with heights for each of the signal's columns, and its events."""

    places: np.ndarray
    heights: np.ndarray
    events: np.ndarray  # a row for each change or peak, with where it starts and ends

    @classmethod
    def of(cls, result: Segmentation) -> "Drawing":
        signal = result.signal
        places, heights = model_line(result, signal._edges(np.arange(len(signal) + 1)))
        rows = result.indices if result._peaks is None else result._peaks["rows"]
        events = on_axis(signal._edges(rows))
        events = events if events.ndim == 2 else np.column_stack([events, events])
        return cls(on_axis(places), heights.reshape(len(places), -1)[:, :_MOST_COLUMNS], events)

    def patched(self, part: "Drawing") -> "Drawing":
        """With another in place of the stretch that it covers."""
        low, high = part.places[0], part.places[-1]
        first, stop = self.places.searchsorted(low), self.places.searchsorted(high, "right")
        return Drawing(
            np.concatenate([self.places[:first], part.places, self.places[stop:]]),
            np.vstack([self.heights[:first], part.heights, self.heights[stop:]]),
            np.vstack(
                [
                    self.events[self.events[:, 1] <= low],
                    part.events,
                    self.events[self.events[:, 0] >= high],
                ]
            ),
        )

    def drawn(self, start: float, end: float, width: int) -> dict[str, Any]:
        first = max(self.places.searchsorted(start) - 1, 0)
        rows = slice(first, self.places.searchsorted(end, "right") + 1)
        places, columns = self.places[rows], self.heights[rows].T
        if len(places) > 4 * width:
            lines = [_extremes(places, column, start, end, width) for column in columns]
        else:
            lines = [_line(places, column) for column in columns]
        events = self.events[(self.events[:, 1] >= start) & (self.events[:, 0] <= end)]
        pixels = ((events - start) / (end - start) * width).astype(np.int64)
        distinct = events[np.diff(pixels, axis=0, prepend=-(2**40)).any(axis=1)]
        return {"lines": lines, "events": distinct.tolist(), "n_events": len(events)}


def _line(x: np.ndarray, y: np.ndarray) -> dict[str, Any]:
    return {"x": x.tolist(), "y": [None if each != each else each for each in y.tolist()]}


def _extremes(x: np.ndarray, y: np.ndarray, start: float, end: float, width: int) -> dict[str, Any]:
    """A zigzag through the least and the greatest of each pixel, so that no spike is lost."""
    after = x.searchsorted(np.linspace(start, end, width + 1)).clip(0, len(x) - 1)
    firsts = np.unique(np.append(0, after))
    lasts = np.append(firsts[1:], len(x)) - 1
    low, high = (extreme.reduceat(y, firsts) for extreme in (np.fmin, np.fmax))
    # The last row of a pixel may reach far, as a long run does, and is held until the next.
    until = np.append(x[firsts[1:]], x[-1])
    places = np.column_stack([x[firsts], x[firsts], x[lasts], until])
    return _line(places.ravel(), np.column_stack([low, high, y[lasts], y[lasts]]).ravel())
