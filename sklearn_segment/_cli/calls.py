"""Solving each sample, and what is then done to its results."""

from argparse import Namespace
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
from joblib import effective_n_jobs
from tqdm import tqdm

from .._data.label_forms import parse_labels
from .._data.labels import NO_LABELS, Labels
from .._data.segmentation import Segmentation
from .._data.signal import Signal
from .._estimators.parallel import map_ahead
from .._genome.control import Evidence
from .._problems.limits import memory_limit
from .._problems.tasks import check_signals
from ..io._report import Report
from ..io._text import notes
from . import inputs
from .controls import Controls
from .models import fitted_to, obeys, solver_of
from .regions import Regions
from .store import Entry, Group

# Short signals are solved together, as each call works out the penalty of their sample.
_FEWEST_BATCH_ROWS, _MOST_BATCH_ROWS = 100_000, 400_000
_BYTES_PER_ROW = 400  # generous, for a thread's signal and its work

Loaded = tuple[Group, Entry, Signal]
Solved = tuple[Group, Entry, Segmentation]


@dataclass(eq=False)
class Call:
    """The result for one signal. Its rows are in the store, if they will be drawn."""

    group: Group
    entry: Entry
    report: Report
    kept: np.ndarray | None = None  # which of the model's peaks are reported
    evidence: Evidence | None = None
    obeyed: Labels = NO_LABELS  # known only where there is a control
    drawn: tuple[Segmentation, Entry] | None = None

    def peaks(self) -> np.ndarray:
        assert self.report.peaks is not None
        return np.column_stack([self.report.peaks["start"], self.report.peaks["end"]])

    def result(self) -> Segmentation:
        assert self.drawn is not None
        result, entry = self.drawn
        peaks = result._peaks and {name: each[self.kept] for name, each in result._peaks.items()}
        return replace(result, signal=self.group.store.load(entry), _peaks=peaks)


class Caller:
    def __init__(
        self,
        arguments: Namespace,
        model: Any,
        regions: Regions,
        labels: dict[Entry, Any],
        controls: Controls | None,
    ) -> None:
        self.arguments, self.model, self.regions, self.labels = arguments, model, regions, labels
        self.controls = controls
        self.obeys = obeys(arguments, labels)

    def call(self, groups: Sequence[Group], drawn: Sequence[Group]) -> list[Call]:
        calls: list[Call] = []
        # Closing stops the threads after an error.
        with self._blaming_contigs(groups), closing(self._solve(groups)) as solved:
            for group, entry, result in solved:
                if call := self._describe(group, entry, result, len(calls), group in drawn):
                    calls.append(call)
        if not calls:
            raise ValueError("No row is left within --region and outside --exclude.")
        if self.controls:
            for group, own in groupby(calls, lambda call: call.group):
                _test(self.controls, group, list(own))
        for call in calls:
            call.report = call.report if call.kept is None else call.report.with_peaks(call.kept)
        return calls

    @contextmanager
    def _blaming_contigs(self, groups: Sequence[Group]) -> Iterator[None]:
        """A bad value may first be met in the excerpt of a sample, whose rows mean nothing."""
        try:
            yield
        except ValueError:
            solver = solver_of(self.model)
            for group in (group for group in groups if len(group.entries) > 1):
                for signal in map(group.store.load, group.entries):
                    check_signals(solver._read([signal])[0], solver._loss_choice())
            raise

    def _solve(self, groups: Sequence[Group]) -> Generator[Solved, None, None]:
        lengths = [e.n_rows for group in groups for e in group.entries if self._needs(e)]
        total, longest = sum(lengths), max([*lengths, _MOST_BATCH_ROWS])
        room = int(memory_limit() / (_BYTES_PER_ROW * longest))
        n_threads = max(min(effective_n_jobs(self.arguments.jobs), room), 1)
        fewest = _FEWEST_BATCH_ROWS if len(lengths) > len(groups) else 1
        size = min(max(total // (8 * n_threads), fewest), _MOST_BATCH_ROWS)
        jobs = self._jobs(_batches(self._signals(groups), size))
        hidden = not inputs.shows_progress(self.arguments)
        with (
            tqdm(None, "segmenting", total, unit=" rows", unit_scale=True, disable=hidden) as bar,
            closing(map_ahead(self._segment, jobs, n_threads)) as batches,
        ):
            for batch in batches:
                yield from batch
                bar.update(sum(entry.n_rows for _, entry, _ in batch))

    def _jobs(self, batches: Iterable[list[Loaded]]) -> Iterator[tuple[Any, list[Loaded]]]:
        solver_of(self.model).set_params(n_jobs=None)  # the threads take a batch each
        for batch in batches:
            if not hasattr(self.model, "n_features_in_"):
                self.model.fit([signal for *_, signal in batch])
            for model, own in groupby(batch, lambda each: fitted_to(self.model, each[0], each[2])):
                yield model, list(own)

    def _segment(self, model: Any, batch: list[Loaded]) -> list[Solved]:
        groups, entries, signals = zip(*batch, strict=True)
        labels = {"labels": list(map(self.labels.get, entries))} if self.obeys else {}
        return list(zip(groups, entries, model.segment(signals, **labels), strict=True))

    def _needs(self, entry: Entry) -> bool:
        """A q-value depends on every peak of the sample."""
        return bool(self.controls) or self.regions.holds(entry)

    def _signals(self, groups: Sequence[Group]) -> Iterator[Loaded]:
        for group in groups:
            entries = list(filter(self._needs, group.entries))
            for entry, signal in zip(entries, group.signals(entries), strict=True):
                yield group, entry, signal

    def _describe(
        self, group: Group, entry: Entry, result: Segmentation, number: int, drawn: bool
    ) -> Call | None:
        signal = result.signal
        shown: Segmentation | None = result
        if limits := self.regions.limits_in(signal):
            shown = result._within(*limits) if self.regions.holds(entry) else None
            if shown is None and not self.model._finds_peaks:
                return None
        call = Call(group, entry, self._report(result, shown, number))
        if result._peaks is not None:
            if limits:  # peaks at the edge of the region are given whole
                call.report = replace(call.report, peaks=result._peak_columns(enrichment=True))
            call.kept = self.regions.allow(signal, call.peaks()) & self.regions.holds(entry)
        if self.controls:
            excluded = self.regions.excluded(signal)
            call.evidence = self.controls.evidence(group, signal, call.peaks(), excluded)
            call.obeyed = self._obeyed(group, entry)
        if drawn and shown is not None and self.regions.holds(entry):
            stored = group.store.add(signal)
            call.drawn = replace(result, signal=stored.head), stored
        return call

    def _report(self, whole: Segmentation, shown: Segmentation | None, number: int) -> Report:
        per_row, level = self.arguments.per_row, self.arguments.intervals
        if shown is whole:
            return Report.of(whole, number, per_row, level)
        if shown is None:
            return Report.of(whole, number, per_row).without_segments()
        report = Report.of(shown, number, per_row)
        if level is None:
            return report
        # An interval depends on the neighbouring changes, which may lie outside the region.
        starts, columns = report.segments["start"], whole._segment_columns(level)
        own = np.isin(columns["start"], starts[1:])
        ends = {name: np.append(starts[:1], columns[name][own]) for name in ("earliest", "latest")}
        return replace(report, segments={n: (report.segments | ends)[n] for n in columns})

    def _obeyed(self, group: Group, entry: Entry) -> Labels:
        """The labels that were given or, in a saved model, remembered."""
        if self.obeys:
            return parse_labels(self.labels[entry]) if entry in self.labels else NO_LABELS
        if not getattr(solver_of(self.model), "_labels", None):
            return NO_LABELS
        return self.model._constraints(self.model._read([group.store.load(entry)])[0])[0]


def _test(controls: Controls, group: Group, calls: list[Call]) -> None:
    """Add the columns of the test to a sample's peaks, and drop those that fail it."""
    tested = controls.test(group, [call.evidence for call in calls if call.evidence])
    most, done, n_dropped = controls.max_q, 0, 0
    for call in calls:
        assert call.report.peaks is not None and call.kept is not None
        own = slice(done, done := done + len(call.kept))
        call.report.peaks.update({name: column[own] for name, column in tested.items()})
        passed = call.report.peaks["minus_log10_q"] >= -np.log10(most)
        passed = call.obeyed.needed(call.peaks(), passed, call.report.peaks["minus_log10_p"])
        n_dropped += int((call.kept & ~passed).sum())
        call.kept &= passed
    notes.info(f"{group.name}: left out {n_dropped} peaks with q above {most:g} (--max-q)")


def _batches(items: Iterable[Loaded], n_rows: int) -> Iterator[list[Loaded]]:
    batch, size = [], 0
    for item in items:
        batch.append(item)
        if (size := size + len(item[-1])) >= n_rows:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
