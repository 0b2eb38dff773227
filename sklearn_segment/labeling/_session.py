"""What the page can ask for. Each public method takes and gives what JSON can hold."""

import io
import pickle
import re
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._data.label_checks import check_consistent, fit_to_signal
from .._data.labels import Labels
from .._data.signal import Signal
from .._problems import tasks
from ..io import write_bed
from ..io._label_rows import parse_region
from ._books import Book, Label, listed
from ._drawing import on_axis
from ._follower import Follower
from ._learning import suggestions
from ._screen import Screen

_CHANGE_KINDS = {
    "0changes": "no change",
    "1change": "one change",
    ">0changes": "one change or more",
}
_PEAK_KINDS = {
    "noPeaks": "no peak",
    "peaks": "a peak",
    "peakStart": "peak start",
    "peakEnd": "peak end",
}
_MOST_STACKED = 4
_MOST_PIXELS = 4000


class _Edit(NamedTuple):
    signal: int
    old: Label | None
    new: Label | None
    rest: Any


class Session:
    """`heads` stand for the signals by their names and kinds, and `sizes` are their rows."""

    def __init__(
        self,
        heads: Sequence[Signal],
        sizes: Sequence[int],
        load: Callable[[int], Signal],
        book: Book,
        segmenter: Any,
        screen: Screen | None = None,
    ) -> None:
        self.book, self.segmenter = book, segmenter
        self.kinds = _PEAK_KINDS if segmenter._finds_peaks else _CHANGE_KINDS
        self.names = [_title(head, i) for i, head in enumerate(heads)]
        self.axes = [
            head.contig or (size, str(head._edges(np.array([0]))))
            for head, size in zip(heads, sizes, strict=True)
        ]
        self.heads, self.follower = heads, Follower(load, segmenter, book.labels, screen)
        self.history: list[_Edit] = []
        self.suggested: list[tuple[int, float, float]] = []
        self.visited: list[tuple[int, float, float]] = []
        self.lock = threading.Lock()

    def outline(self) -> dict[str, Any]:
        return {
            "signals": self.names,
            "kinds": list(self.kinds.items()),
            "peaks": self.segmenter._finds_peaks,
            "place": self.book.place,
        }

    def status(self) -> dict[str, Any]:
        with self.lock:
            self._refresh()
        follower = self.follower
        wrong = [
            {"signal": i, "status": keys[label.key], **_drawn(label)}
            for i, keys in follower.wrong.items()
            for label in listed(follower.labels[i])
            if label.key in keys
        ]
        return {
            "version": follower.version,
            "busy": follower.is_busy(),
            "n_labels": sum(map(len, follower.labels)),
            "wrong": wrong,
            "validated": follower.validated,
            "can_undo": bool(self.history),
            "problem": self.book.problem or follower.problem,
        }

    def view(self, signal: int, stacked: bool, region: Any, width: int) -> dict[str, Any]:
        """The signal and those that line up with it, in a region or else whole."""
        alike = [i for i, axis in enumerate(self.axes) if axis == self.axes[self._number(signal)]]
        page = alike.index(signal) // _MOST_STACKED * _MOST_STACKED
        numbers = alike[page : page + _MOST_STACKED] if stacked else [signal]
        self.follower.want(numbers)
        status, axes = self.status(), [self.follower.axis(i) for i in numbers]
        extent = [min(axis.places[0] for axis in axes), max(axis.places[-1] for axis in axes)]
        start, end = map(float, region or extent)
        if not (np.isfinite([start, end]).all() and start < end):
            raise ValueError("A region must start before it ends.")
        span = min(end - start, extent[1] - extent[0])
        start = min(max(start, extent[0]), extent[1] - span)
        end = start + span
        width, panels = min(max(int(width), 1), _MOST_PIXELS), []
        for i, axis in zip(numbers, axes, strict=True):
            shown = self.follower.shown.get(i)
            drawing, control = shown and shown.drawing, self.follower.control_axis(i)
            has_control = control and control.places[0] < end and start < control.places[-1]
            panels.append(
                {
                    "signal": i,
                    "values": axis.drawn(start, end, width),
                    "control": control.drawn(start, end, width) if control and has_control else [],
                    "model": drawing.drawn(start, end, width) if drawing else None,
                    "penalty": _rounded(shown.penalty) if shown and drawing else None,
                    "labels": list(map(_drawn, listed(self.follower.labels[i]))),
                }
            )
        axis = axes[0]
        return {
            "status": status,
            "panels": panels,
            "region": [start, end],
            "extent": extent,
            "narrowest": 4 * float(np.diff(axis.places[:1000]).mean()),
            "stackable": len(alike) > 1,
            "timed": axis.edges.dtype.kind == "M",
            "unit": axis.unit,
        }

    def edit(
        self, signal: int, key: Any = None, start: Any = None, end: Any = None, kind: Any = None
    ) -> dict[str, Any]:
        """Make a label or, given its key, change what is given of it, or else delete it."""
        if kind is not None and kind not in self.kinds:
            raise ValueError(f"A label's kind is one of {', '.join(self.kinds)}.")
        with self.lock:
            self._refresh()
            old, new = self._find(self._number(signal), key), None
            if old is None or (start, end, kind) != (None, None, None):
                axis = self.follower.axis(signal)
                new = Label(
                    old.start if old and start is None else axis.snapped(float(start)),
                    old.end if old and end is None else axis.snapped(float(end)),
                    old.name if old and kind is None else str(kind),
                )
                if new.start >= new.end:
                    raise ValueError("That holds no row of the signal. Drag over a wider region.")
            new, rest = self._replace(signal, old, new)
            self.history.append(_Edit(signal, old, new, rest))
        return {"key": new and new.key}

    def undo(self) -> dict[str, Any]:
        with self.lock:
            if not self.history:
                raise ValueError("There is nothing to undo.")
            self._refresh()
            signal, old, new, rest = self.history[-1]
            try:
                current = self._find(signal, new and new.key)
            except ValueError:
                self.history.pop()
                raise
            self._replace(signal, current, old, rest)
            self.history.pop()
        label = old or new
        assert label is not None
        return {"signal": signal, **_drawn(label)}

    def next(self, signal: int) -> dict[str, Any]:
        """The region most worth labeling that has not been offered yet."""
        if not self.suggested:
            found = suggestions(
                self.segmenter, self.follower.load, self.follower.labels, self._number(signal)
            )
            self.suggested = [
                (i, start, end)
                for i, start, end in found
                if not any(i == j and start < b and a < end for j, a, b in self.visited)
            ]
        if not self.suggested:
            self.visited.clear()
            raise ValueError("No other region is in doubt.")
        self.visited.append(region := self.suggested.pop(0))
        return dict(zip(("signal", "start", "end"), region, strict=True))

    def find(self, signal: int, text: str) -> dict[str, Any]:
        """A signal by name, a region of this one, or both as name:start-end."""
        text, name, place = str(text).strip(), "", ""
        if not (named := self._named(text, self._number(signal))):
            name, _, place = text.rpartition(":")
            if not (named := self._named(name, signal)):
                named, place = [signal], text
        if not place:
            return {"signal": named[0]}
        axis, head = self.follower.axis(named[0]), self.heads[named[0]]
        if head.contig and (bases := parse_region(f"c:{place}")):
            start, end = (float(each + head._one_based) for each in bases[1:])
        else:
            separator = r"\s*(?:\.\.|\bto\b)\s*" + r"|(?<=\d)\s*[-\u2013]\s*" * (
                axis.edges.dtype.kind != "M"
            )
            try:
                start, end = map(axis.place_of, re.split(separator, place, maxsplit=1))
            except ValueError:
                start = end = 0
        if not (start < end and start < axis.places[-1] and end > axis.places[0]):
            like = "2026-01-01 to 2026-02-01" if axis.edges.dtype.kind == "M" else "100-200"
            raise ValueError(f"{text!r} is no signal, and no region within one, like {like}.")
        return {"signal": named[0], "region": [start, end]}

    def export(self, name: str) -> bytes:
        """One of results.csv, results.bed and model.pkl."""
        model = self.follower.learned()
        if name == "model.pkl":
            return pickle.dumps(model)
        format = name.removeprefix("results.")
        if screen := self.follower.screen:
            labels = list(map(self.follower.sorted_labels, range(len(self.names))))
            return str(screen.export(model, labels, format)).encode()
        results = (
            model.segment(self.follower.load(i), labels=self.follower.sorted_labels(i))
            for i in range(len(self.names))
        )
        write_bed(text := io.StringIO(), results, format=format)
        return text.getvalue().encode()

    def _number(self, signal: Any) -> int:
        if type(signal) is not int or not 0 <= signal < len(self.names):
            raise ValueError("There is no such signal.")
        return signal

    def _named(self, name: str, current: int) -> list[int]:
        """Those that go by a name, the likeliest from where the page is first."""
        here = self.heads[current]
        found = [
            (name != title, head.sample != here.sample and head.contig != here.contig, i)
            for i, (title, head) in enumerate(zip(self.names, self.heads, strict=True))
            if name and name in (title, head.name, head.contig, head.sample)
        ]
        return [i for *_, i in sorted(found)]

    def _refresh(self) -> None:
        if self.book.refresh():
            self.suggested = []
            self.follower.follow(self.book.labels)

    def _find(self, signal: int, key: Any) -> Label | None:
        found = next((each for each in listed(self.book.labels[signal]) if each.key == key), None)
        if key is not None and found is None:
            raise ValueError("That label was changed elsewhere, and is shown as it now is.")
        return found

    def _replace(
        self, signal: int, old: Label | None, new: Label | None, rest: Any = None
    ) -> tuple[Label | None, Any]:
        self.follower.interrupt()
        own = listed(self.book.labels[signal])
        if new in own and new != old and rest is None:
            raise ValueError("That label is there already.")
        new, rest = self.book.replace(
            signal, None if old is None else own.index(old), new, self._check, rest
        )
        touched = [each for each in (old, new) if each]
        span = min(each.start for each in touched), max(each.end for each in touched)
        near = [(i, *span) for i in self.follower.wanted]
        self.suggested = []
        self.follower.follow(self.book.labels, near)
        return new, rest

    def _check(self, changed: dict[int, Labels]) -> None:
        for i, labels in changed.items():
            observed = self.follower.sample(i).observed
            labels = fit_to_signal(
                labels.take(labels.distinct_order()), observed, self.segmenter._finds_peaks
            )
            check_consistent(labels, observed)
            problem = self.segmenter._problem_maker()(observed, labels=labels)
            tasks.check_labels(problem)


def _title(head: Signal, number: int) -> str:
    if head.name is None:
        return f"signal {number}"
    is_contig = head.sample is not None and head.name == head.contig
    return f"{head.sample}:{head.name}" if is_contig else str(head.name)


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if 1000 <= number < 1e9 else f"{number:.3g}"


def _drawn(label: Label) -> dict[str, Any]:
    start, end = on_axis([label.start, label.end]).tolist()
    return {"key": label.key, "start": start, "end": end, "kind": label.name}
