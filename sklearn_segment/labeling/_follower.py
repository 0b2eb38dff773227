"""The model that follows the labels. What takes time is done on one thread, behind the edits."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from .._data.labels import CORRECT, NO_LABELS, Labels
from .._data.samples import Sample
from .._data.signal import Signal
from .._problems import tasks
from .._solvers.core.interrupt import stop_event
from ._books import listed
from ._drawing import Axis, Drawing, on_axis
from ._learning import cross_validate, fitted, statuses
from ._screen import Screen

_PAUSE = 0.3  # seconds without an edit, before learning begins
_QUICK = 0.15  # seconds; a signal that takes longer is first solved around the edit alone
_AROUND = 5_000  # rows on each side of it
_OPEN_SIGNALS = 8


class Shown(NamedTuple):
    """A signal's model, and what it was made from. `labels` is None while it is patched."""

    drawing: Drawing | None
    model: Any
    labels: list[str] | None
    penalty: float
    seconds: float


class Follower:
    """`version` counts all that the page should draw again for."""

    def __init__(
        self,
        load: Callable[[int], Signal],
        segmenter: Any,
        labels: list[Labels],
        screen: Screen | None,
    ) -> None:
        self.load, self.segmenter, self.labels = load, segmenter, list(labels)
        self.screen = screen
        self.control_axis = lru_cache(_OPEN_SIGNALS)(self._control_axis)
        self.axis = lru_cache(_OPEN_SIGNALS)(lambda i: Axis(load(i)))
        self.sample = lru_cache(_OPEN_SIGNALS)(lambda i: segmenter._read(self.axis(i).signal)[0][0])
        self.model = fitted(segmenter, load, [NO_LABELS])
        self.shown: dict[int, Shown] = {}
        self.wanted: Sequence[int] = [0]
        self.wrong: dict[int, dict[str, int]] = {}  # the status of each label that is, by its key
        self.validated: tuple[int, int] | None = None  # errors, and labels
        self.problem: str | None = None
        self.version = 0
        self.pending = [self.learn, self.judge, self.validate]
        self.edited_at, self.is_closed = 0.0, False
        self.lock, self.stop = threading.Condition(), threading.Event()
        threading.Thread(target=self.work, daemon=True).start()

    def follow(self, labels: list[Labels], near: Sequence[tuple[int, Any, Any]] = ()) -> None:
        """Take new labels. Where they were edited in a signal that is shown, redraw at once."""
        with self.lock:
            self.labels, self.problem, self.edited_at = list(labels), None, time.monotonic()
            self.pending = [self.learn, self.judge, self.validate]
            self.stop.set()
            for i, start, end in near:
                if (
                    (before := self.shown.get(i))
                    and before.drawing
                    and before.labels != self.keys(i)
                ):
                    quick = before.seconds < _QUICK
                    self.shown[i] = (
                        self.solved(i, before.model, before.penalty)
                        if quick
                        else self.patched(i, start, end)
                    )
            self.version += 1
            self.lock.notify_all()

    def interrupt(self) -> None:
        """Leave the processor to an edit."""
        with self.lock:
            self.edited_at = time.monotonic()
            self.stop.set()

    def want(self, numbers: Sequence[int]) -> None:
        with self.lock:
            self.wanted = numbers
            if any(i not in self.shown for i in numbers):
                self.stop.set()
            self.lock.notify_all()

    def is_busy(self) -> bool:
        return bool(self.pending) or any(map(self.is_stale, self.wanted))

    def learned(self) -> Any:
        """The model of the labels as they are."""
        with self.lock:
            self.lock.wait_for(lambda: self.learn not in self.pending or self.is_closed)
            if self.problem:
                raise ValueError(self.problem)
            return (
                fitted(self.segmenter, self.load, self.labels)
                if self.learn in self.pending
                else self.model
            )

    def close(self) -> None:
        with self.lock:
            self.is_closed = True
            self.stop.set()
            self.lock.notify_all()

    def sorted_labels(self, i: int) -> Labels:
        return self.labels[i].take(self.labels[i].distinct_order())

    def keys(self, i: int) -> list[str]:
        return [label.key for label in listed(self.sorted_labels(i))]

    def is_stale(self, i: int) -> bool:
        shown = self.shown.get(i)
        return shown is None or shown.model is not self.model or shown.labels != self.keys(i)

    def solved(self, i: int, model: Any, penalty: float | None = None) -> Shown:
        keys, sample = self.keys(i), self.sample(i)
        if penalty is None:
            penalty = model._solve(tasks.penalty_of, [sample])[0]
        started = time.perf_counter()
        drawing = self._drawing(i, model, sample, self.sorted_labels(i), penalty)
        return Shown(drawing, model, keys, penalty, time.perf_counter() - started)

    def patched(self, i: int, start: Any, end: Any) -> Shown:
        before, axis, labels = self.shown[i], self.axis(i), self.sorted_labels(i)
        assert before.drawing is not None
        rows = axis.places.searchsorted(on_axis([start, end])) + np.array([-_AROUND, _AROUND])
        low, high = axis.places[rows.clip(0, len(axis.signal))]
        for spans in on_axis([labels.start, labels.end]).T, before.drawing.events:  # none is cut
            touched = spans[(spans[:, 1] >= low) & (spans[:, 0] <= high)]
            low, high = touched.min(initial=low), touched.max(initial=high)
        first, stop = (axis.places.searchsorted([low, high]) + np.array([-2, 2])).clip(
            0, len(axis.signal)
        )
        inside = labels.take((on_axis(labels.start) >= low) & (on_axis(labels.end) <= high))
        try:
            sample = self.segmenter._read(axis.signal._cut(first, stop))[0][0]
            part = self._drawing(i, before.model, sample, inside, before.penalty)
        except ValueError:  # nothing is measured there; the whole will follow
            return before
        return before._replace(drawing=before.drawing.patched(part), labels=None)

    def work(self) -> None:
        while True:
            with self.lock:
                while not self.is_closed and (job := next(self.jobs(), None)) is None:
                    self.lock.wait(_PAUSE / 4 if self.is_busy() else None)
                if self.is_closed or job is None:
                    return
                stop_event.set(stop := threading.Event())
                self.stop = stop
            publish = _attempt(job)
            with self.lock:
                if not stop.is_set():
                    if isinstance(publish, Exception):
                        self.give_up(job, publish)
                    elif publish is not None:
                        publish()
                    self.pending = [each for each in self.pending if each != job]
                    self.version += 1
                    self.lock.notify_all()

    def jobs(self) -> Iterator[Callable[[], Callable[[], None]]]:
        """The most urgent first. Each gives a function that makes its result known."""
        yield from (partial(self.redraw, i) for i in self.wanted if i not in self.shown)
        if time.monotonic() > self.edited_at + _PAUSE:
            yield from (job for job in self.pending if job == self.learn)
            yield from (partial(self.redraw, i) for i in self.wanted if self.is_stale(i))
            yield from self.pending

    def give_up(self, job: Any, error: Exception) -> None:
        self.problem = str(error)
        if isinstance(job, partial):
            self.shown[job.args[0]] = Shown(None, self.model, self.keys(job.args[0]), np.nan, 0)
        else:
            self.pending = []

    def redraw(self, i: int) -> Callable[[], None]:
        return partial(self.shown.__setitem__, i, self.solved(i, self.model))

    def learn(self) -> Callable[[], None]:
        return partial(setattr, self, "model", fitted(self.segmenter, self.load, self.labels))

    def judge(self) -> Callable[[], None]:
        wrong = {}
        for i, labels in enumerate(self.labels):
            if len(labels):
                pairs = zip(
                    listed(labels), statuses(self.model, self.load(i), labels).tolist(), strict=True
                )
                wrong[i] = {label.key: status for label, status in pairs if status != CORRECT}
        return partial(setattr, self, "wrong", wrong)

    def validate(self) -> Callable[[], None]:
        return partial(
            setattr, self, "validated", cross_validate(self.segmenter, self.load, self.labels)
        )

    def _drawing(
        self, i: int, model: Any, sample: Sample, labels: Labels, penalty: float
    ) -> Drawing:
        (result,) = model._map(tasks.segment, [sample], [(labels, penalty)], "")
        return Drawing.of(self.screen.apply(i, result, labels) if self.screen else result)

    def _control_axis(self, i: int) -> Axis | None:
        control = self.screen.control_of(i) if self.screen else None
        return None if control is None else Axis(control)


def _attempt(job: Callable[[], Callable[[], None]]) -> Callable[[], None] | Exception | None:
    try:
        return job()
    except KeyboardInterrupt:  # told to stop
        return None
    except Exception as error:
        if not isinstance(error, ValueError):
            logging.getLogger(__name__).exception("The model could not follow.")
        return error
