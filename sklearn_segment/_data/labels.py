"""Labeled regions, and the one definition of what lies inside them."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from enum import IntEnum
from typing import Any, Self

import numpy as np
import pandas as pd

from .coordinates import Positions, in_zone, search


class Kind(IntEnum):
    """What a label counts."""

    CHANGES = 0  # changepoints c with start < c < end
    OVERLAPS = 1  # peaks that overlap [start, end)
    STARTS = 2  # peak starts s with start <= s < end
    ENDS = 3  # peak ends e with start < e <= end


# What each annotation counts, and the fewest and most that are correct.
ANNOTATIONS: dict[str, tuple[Kind, float, float]] = {
    **dict.fromkeys(["normal", "0breakpoints", "0changes"], (Kind.CHANGES, 0, 0)),
    **dict.fromkeys(["1breakpoint", "1change"], (Kind.CHANGES, 1, 1)),
    **dict.fromkeys(["breakpoint", ">0breakpoints", ">0changes"], (Kind.CHANGES, 1, np.inf)),
    "noPeaks": (Kind.OVERLAPS, 0, 0),
    "peaks": (Kind.OVERLAPS, 1, np.inf),
    "peakStart": (Kind.STARTS, 1, 1),
    "peakEnd": (Kind.ENDS, 1, 1),
}
_NAMES = {rule: name for name, rule in ANNOTATIONS.items()}

FALSE_NEGATIVE, CORRECT, FALSE_POSITIVE = -1, 0, 1
_ARRAYS = ("start", "end", "kind", "fewest", "most")


@dataclass(frozen=True, eq=False)
class Labels:
    """The labels of one signal, as parallel arrays. Times in a `zone` are held in UTC."""

    start: np.ndarray
    end: np.ndarray
    kind: np.ndarray
    fewest: np.ndarray
    most: np.ndarray
    zone: tzinfo | None = None

    @classmethod
    def union(cls, parts: Sequence["Labels"]) -> "Labels":
        """The sorted, distinct labels of several tables of one signal."""
        parts = [part for part in parts if len(part)]
        if len(parts) <= 1:
            return parts[0] if parts else NO_LABELS
        start, end, kind, fewest, most = (
            np.concatenate([getattr(part, name) for part in parts]) for name in _ARRAYS
        )
        joined = cls(start, end, kind, fewest, most, parts[0].zone)
        return joined.take(joined.distinct_order())

    def __len__(self) -> int:
        return len(self.start)

    def arrays(self) -> dict[str, Any]:
        """Copies of the constructor's arguments."""
        return {name: getattr(self, name).copy() for name in _ARRAYS} | {"zone": self.zone}

    def take(self, rows: Any) -> Self:
        start, end, kind, fewest, most = (getattr(self, name)[rows] for name in _ARRAYS)
        return type(self)(start, end, kind, fewest, most, self.zone)

    def distinct_order(self) -> np.ndarray | slice:
        """The rows that sort the labels and leave out repeats."""
        if (self.start[1:] > self.start[:-1]).all():
            return slice(None)
        columns = [getattr(self, name) for name in _ARRAYS]
        order = np.lexsort(columns[::-1])
        differs = np.any([column[order[1:]] != column[order[:-1]] for column in columns], axis=0)
        return order[np.append(True, differs)]

    @property
    def about_peaks(self) -> bool:
        return len(self) > 0 and int(self.kind[0]) != Kind.CHANGES

    @property
    def overlap(self) -> bool:
        """Whether any two of these sorted labels do."""
        return bool((self.start[1:] < self.end[:-1]).any())

    def comparable_with(self, positions: Positions, zone: tzinfo | None) -> Self:
        """These labels in the coordinates of `positions`. Naive times are read in their zone."""
        kind = "i" if isinstance(positions, range) else positions.dtype.kind
        names = {"i": "numbers", "f": "numbers", "m": "durations", "M": "timestamps"}
        if len(self) == 0 or len(positions) == 0:
            return self
        if names[self.start.dtype.kind] != names[kind]:
            raise ValueError(
                f"The labels are in {names[self.start.dtype.kind]}, "
                f"but the positions are {names[kind]}."
            )
        if self.zone is not None and zone is None:
            raise ValueError("The labels have a time zone, but the positions have none.")
        if self.zone is None and zone is not None:
            start, end = (
                pd.DatetimeIndex(times).tz_localize(zone).tz_convert(None).to_numpy()
                for times in (self.start, self.end)
            )
            return replace(self, start=start, end=end, zone=zone)
        return self

    def locate(self, starts: Positions, ends: Positions) -> tuple[np.ndarray, np.ndarray]:
        """For each label, the range [first, stop) of the sorted events that it counts.

        An event is a peak, or a changepoint, which starts and ends at once. Metrics pass the
        predicted events; solvers pass every event that could be.
        """
        first, stop = search(ends, self.start, "right"), search(starts, self.end, "left")
        if self.about_peaks:
            first = np.where(self.kind == Kind.STARTS, search(starts, self.start, "left"), first)
            stop = np.where(self.kind == Kind.ENDS, search(ends, self.end, "right"), stop)
        return first, np.maximum(first, stop)

    def count(self, prediction: np.ndarray) -> np.ndarray:
        """How many of the sorted changepoints, or (n, 2) peaks, each label counts."""
        if len(prediction) == 0 or len(self) == 0:
            return np.zeros(len(self), dtype=np.int64)
        first, stop = self.locate(*(prediction.T if self.about_peaks else (prediction, prediction)))
        return stop - first

    def needed(self, peaks: np.ndarray, kept: np.ndarray, merits: np.ndarray) -> np.ndarray:
        """Of the sorted (n, 2) peaks: those kept, and the best others where a label lacks one."""
        asked, needed = self.take(self.fewest > 0), kept.copy()
        for first, stop, fewest in zip(*asked.locate(*peaks.T), asked.fewest, strict=True):
            order = np.lexsort((-merits[first:stop], ~needed[first:stop]))
            needed[first + order[: int(fewest)]] = True
        return needed

    def judge(self, counts: np.ndarray) -> np.ndarray:
        """FALSE_NEGATIVE, CORRECT or FALSE_POSITIVE for each label."""
        return np.subtract(counts > self.most, counts < self.fewest, dtype=np.int8)

    def name(self, row: int) -> str:
        """The label's annotation, or its counts if it has none."""
        fewest, most = self.fewest[row], self.most[row]
        counts = f"{fewest:g}" if fewest == most else f"{fewest:g} to {most:g}"
        return _NAMES.get((self.kind[row], fewest, most), f"{counts} changes")

    def describe(self, *rows: int) -> str:
        """Labels as errors show them."""
        start, end = (pd.Index(in_zone(each, self.zone)) for each in (self.start, self.end))
        shown = " and ".join(f"({start[row]}, {end[row]}, {self.name(row)})" for row in rows[:6])
        return shown if len(rows) <= 6 else f"{shown} and {len(rows) - 6} more"

    def culprits(self, feasible: Callable[[Self], bool]) -> str:
        """Describe a short run of these labels that cannot be met, given that all cannot."""
        rows = range(len(self))
        last = bisect_left(rows, True, key=lambda i: not feasible(self.take(slice(i + 1))))
        first = bisect_left(rows, True, key=lambda i: feasible(self.take(slice(i, last + 1))))
        return self.describe(*rows[max(first - 1, 0) : last + 1])


NO_LABELS = Labels(*np.empty((3, 0), dtype=np.int64), *np.empty((2, 0)))
