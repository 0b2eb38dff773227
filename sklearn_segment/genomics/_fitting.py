"""Fitting a segmenter to samples that may not all fit in memory."""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any

from .._data.signal import Signal
from ..io._labels import LabelFile
from ._store import Entry, Group

LabelTables = dict[Entry, Any]  # of the signals that have labels


def read_labels(path: Any, groups: Sequence[Group], **options: Any) -> LabelTables:
    entries = [entry for group in groups for entry in group.entries]
    tables = LabelFile(path, **options).match([entry.head for entry in entries])
    return {entry: table for entry, table in zip(entries, tables, strict=True) if len(table)}


def labeled_signals(groups: Sequence[Group], labels: LabelTables) -> Iterator[tuple[Signal, Any]]:
    for group in groups:
        entries = [entry for entry in group.entries if entry in labels]
        yield from zip(group.signals(entries), map(labels.get, entries), strict=True)


def skip_missing_probes(model: Any, groups: Sequence[Group]) -> None:
    if any(group.skips_missing for group in groups):
        solver_of(model).set_params(nan_policy="omit")


def fit(model: Any, groups: Sequence[Group], labels: LabelTables, shows_progress: bool) -> None:
    """Without labels there is nothing to learn, and one signal tells the model its columns."""
    if any(entry in labels for group in groups for entry in group.entries):
        (getattr(model, "segmenter", None) or model).set_params(verbose=shows_progress)
        solver_of(model._fit_each(labeled_signals(groups, labels))).set_params(verbose=0)
    else:
        model.fit([groups[0].store.load(groups[0].entries[0])])


def fitted_to(model: Any, group: Group, signal: Signal) -> Any:
    """A scaffold that is too short for what the genome is asked gets what fits in it."""
    solver = solver_of(model)
    length, count = (getattr(solver, n, 0) or 1 for n in ("min_segment_length", "n_segments"))
    if length * count == 1 or len(group.entries) == 1:
        return model
    n_rows = int(signal._counted().sum())
    if count > 1 and solver.loss != "auto":
        start = solver._read([signal])[0][0].observed.some(slice(2))
        length = max(length, solver._loss_choice().on(start).min_rows)
    if not n_rows < length * count <= max(entry.n_rows for entry in group.entries):
        return model
    smaller = copy(model)
    if solver is not model:
        smaller.segmenter_ = copy(solver)
    solver_of(smaller).set_params(min_segment_length=min(length, n_rows))
    return smaller.set_params(n_segments=max(n_rows // length, 1)) if count > 1 else smaller


def solver_of(model: Any) -> Any:
    """The segmenter that has the loss and its settings."""
    return getattr(model, "segmenter_", model)
