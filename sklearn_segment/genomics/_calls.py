"""From a fitted model and samples to what is reported: segment, test, and keep what passes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from .._data.label_forms import parse_labels
from .._data.labels import NO_LABELS, Labels
from .._data.segmentation import Segmentation
from ..io._report import Report, add_q_values
from ..io._text import notes
from ._controls import Controls
from ._fitting import LabelTables, solver_of
from ._regions import Regions
from ._significance import Evidence
from ._solving import solve
from ._store import Entry, Group

MAX_Q = 0.05  # against a control, unless another is asked for


@dataclass(eq=False)
class Call:
    """The result for one signal. Its rows are in the store, if they will be drawn."""

    group: Group
    entry: Entry
    report: Report
    kept: np.ndarray | None = None  # which of the model's peaks are reported
    evidence: Evidence | None = None
    drawn: tuple[Segmentation, Entry] | None = None

    def peaks(self) -> np.ndarray:
        assert self.report.peaks is not None
        return np.column_stack([self.report.peaks["start"], self.report.peaks["end"]])

    def result(self) -> Segmentation:
        assert self.drawn is not None
        result, entry = self.drawn
        peaks = result._peaks and {name: each[self.kept] for name, each in result._peaks.items()}
        return replace(result, signal=self.group.store.load(entry), _peaks=peaks)


@dataclass
class Caller:
    """Applies a fitted model.

    Attributes
    ----------
    obeyed : the labels that results must obey; None leaves that to what the model remembers
    max_q : of the peaks that are kept; by default MAX_Q with a control, and any without
    per_row, intervals, shapes : what a report holds beside its segments and peaks
    """

    model: Any
    regions: Regions
    obeyed: LabelTables | None = None
    controls: Controls | None = None
    max_q: float | None = None
    per_row: bool = False
    intervals: float | None = None
    shapes: bool = False
    n_jobs: int | None = None
    shows_progress: bool = False

    def call(self, groups: Sequence[Group], drawn: Sequence[Group] = ()) -> list[Call]:
        """Those of the signals in the region."""
        calls = self._segment(groups, drawn)
        if not calls:
            raise ValueError("No row is left within --region and outside --exclude.")
        if self.model._finds_peaks:
            for group, contigs in groupby(calls, lambda call: call.group):
                self._test(group, own := list(contigs))
                self._keep_what_passes(group, own)
        return [call for call in calls if self.regions.holds(call.entry)]

    def _segment(self, groups: Sequence[Group], drawn: Sequence[Group]) -> list[Call]:
        # A q-value depends on every peak of the sample.
        wanted = {
            group: [e for e in group.entries if self.model._finds_peaks or self.regions.holds(e)]
            for group in groups
        }
        entries = (entry for own in wanted.values() for entry in own)
        describe = partial(self._describe, {e: i for i, e in enumerate(entries)}, drawn)
        calls = solve(self.model, wanted, self.obeyed, describe, self.n_jobs, self.shows_progress)
        return [call for call in calls if call is not None]

    def _describe(
        self,
        numbers: dict[Entry, int],
        drawn: Sequence[Group],
        group: Group,
        entry: Entry,
        result: Segmentation,
    ) -> Call | None:
        signal = result.signal
        shown: Segmentation | None = result
        if limits := self.regions.limits_in(signal):
            shown = result._within(*limits) if self.regions.holds(entry) else None
            if shown is None and not self.model._finds_peaks:
                return None
        call = Call(group, entry, self._report(result, shown, numbers[entry]))
        if self.controls:
            excluded = self.regions.excluded(signal)
            call.evidence = self.controls.evidence(group, signal, call.peaks(), excluded)
        if group in drawn and shown is not None and self.regions.holds(entry):
            stored = group.store.add(signal)
            call.drawn = replace(result, signal=stored.head), stored
        return call

    def _report(self, whole: Segmentation, shown: Segmentation | None, number: int) -> Report:
        """The segments and rows are those that are shown. The peaks are all, and whole."""
        per_row = self.per_row and (shown is whole or shown is None)
        report = Report.of(whole, number, per_row, self.intervals, self.shapes)
        if shown is whole or shown is None:
            return report if shown is whole else report.without_segments()
        part = Report.of(shown, number, self.per_row)
        # An interval depends on the neighbouring changes, which may lie outside the region.
        starts, columns = part.segments["start"], report.segments
        own = np.isin(columns["start"], starts[1:])
        ends = {
            name: np.append(starts[:1], columns[name][own])
            for name in columns.keys() & {"earliest", "latest"}
        }
        segments = {name: (part.segments | ends)[name] for name in columns}
        return replace(report, segments=segments, measured=part.measured, rows=part.rows)

    def _test(self, group: Group, calls: list[Call]) -> None:
        """Give a sample's peaks their q-values: against the control, or else their backgrounds."""
        if self.controls is None:
            add_q_values(call.report for call in calls)
            return
        tested = self.controls.test(group, [call.evidence for call in calls if call.evidence])
        done = 0
        for call in calls:
            own = slice(done, done := done + len(call.peaks()))
            call.report = call.report.with_columns({n: each[own] for n, each in tested.items()})

    def _keep_what_passes(self, group: Group, calls: list[Call]) -> None:
        max_q, n_failed = MAX_Q if self.controls and self.max_q is None else self.max_q, 0
        for call in calls:
            head, peaks = call.entry.head, call.peaks()
            real, shown = self.regions.spares(head, peaks), self.regions.shows(head, peaks)
            if max_q is not None:
                passed = passing(call.report.peaks, max_q, self._labels_of(group, call.entry))
                n_failed += int((real & shown & ~passed).sum())
                real &= passed
            call.kept, call.report = real & shown, call.report.with_peaks(real, shown)
        if max_q is not None:
            notes.info(f"{group.name}: left out {n_failed} peaks with q above {max_q:g} (--max-q)")

    def _labels_of(self, group: Group, entry: Entry) -> Labels:
        """Those that were given or, in a saved model, remembered."""
        if self.obeyed is not None:
            return parse_labels(self.obeyed[entry]) if entry in self.obeyed else NO_LABELS
        if not getattr(solver_of(self.model), "_labels", None):
            return NO_LABELS
        return self.model._constraints(self.model._read([group.store.load(entry)])[0])[0]


def passing(peaks: Any, max_q: float, labels: Labels) -> np.ndarray:
    """Which peaks have a q-value that low, or are the best that a label can have."""
    if "minus_log10_q" not in peaks:
        raise ValueError(
            "--max-q needs --control or --min-fold: the model's own peaks have no q-values."
        )
    places = np.column_stack([peaks["start"], peaks["end"]])
    return labels.needed(places, peaks["minus_log10_q"] >= -np.log10(max_q), peaks["minus_log10_p"])
