"""Segmenting the signals of a store, in batches on threads."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from itertools import groupby
from typing import Any, TypeVar

from joblib import effective_n_jobs
from tqdm import tqdm

from .._data.segmentation import Segmentation
from .._data.signal import Signal
from .._estimators.parallel import map_ahead
from .._problems.limits import memory_limit
from .._problems.tasks import check_signals
from ._fitting import LabelTables, fitted_to, solver_of
from ._store import Entry, Group

# Short signals are solved together, as each call works out the penalty of their sample.
_FEWEST_BATCH_ROWS, _MOST_BATCH_ROWS = 100_000, 400_000
_BYTES_PER_ROW = 400  # generous, for a thread's signal and its work

T = TypeVar("T")
Job = tuple[Group, Entry, Signal | None]  # with the excerpt of its sample, if that has several


def solve(
    model: Any,
    wanted: dict[Group, list[Entry]],
    obeyed: LabelTables | None,
    summarize: Callable[[Group, Entry, Segmentation], T],
    n_jobs: int | None,
    shows_progress: bool,
) -> list[T]:
    """The summary of each result, in order. A signal is in memory only while a thread has it."""
    lengths = [entry.n_rows for entries in wanted.values() for entry in entries]
    total, longest = sum(lengths), max([*lengths, _MOST_BATCH_ROWS])
    room = int(memory_limit() / (_BYTES_PER_ROW * longest))
    n_threads = max(min(effective_n_jobs(n_jobs), room), 1)
    fewest = _FEWEST_BATCH_ROWS if len(lengths) > len(wanted) else 1
    size = min(max(total // (8 * n_threads), fewest), _MOST_BATCH_ROWS)
    solver_of(model).set_params(n_jobs=None)  # the threads take a batch each
    batches = ((batch,) for batch in _batches(_jobs(wanted), size))
    work, hidden = partial(_segment, model, obeyed, summarize), not shows_progress
    summaries: list[T] = []
    with (
        _blaming_contigs(model, list(wanted)),
        tqdm(None, "segmenting", total, unit=" rows", unit_scale=True, disable=hidden) as bar,
        closing(map_ahead(work, batches, n_threads)) as done,  # which stops them after an error
    ):
        for batch in done:
            bar.update(sum(lengths[len(summaries) : len(summaries) + len(batch)]))
            summaries += batch
    return summaries


def _segment(
    model: Any,
    obeyed: LabelTables | None,
    summarize: Callable[[Group, Entry, Segmentation], T],
    batch: list[Job],
) -> list[T]:
    loaded = [(g, entry, g.store.load(entry)._with(_excerpt=whole)) for g, entry, whole in batch]
    summaries: list[T] = []
    for fitting, own in groupby(loaded, lambda each: fitted_to(model, each[0], each[2])):
        groups, entries, signals = zip(*own, strict=True)
        labels = {} if obeyed is None else {"labels": list(map(obeyed.get, entries))}
        summaries += map(summarize, groups, entries, fitting.segment(signals, **labels))
    return summaries


def _jobs(wanted: dict[Group, list[Entry]]) -> Iterator[Job]:
    for group, entries in wanted.items():
        whole = group.whole() if entries and len(group.entries) > 1 else None
        yield from ((group, entry, whole) for entry in entries)


@contextmanager
def _blaming_contigs(model: Any, groups: Sequence[Group]) -> Iterator[None]:
    """A bad value may first be met in the excerpt of a sample, whose rows mean nothing."""
    try:
        yield
    except ValueError:
        solver = solver_of(model)
        for group in (group for group in groups if len(group.entries) > 1):
            for signal in map(group.store.load, group.entries):
                check_signals(solver._read([signal])[0], solver._loss_choice())
        raise


def _batches(items: Iterable[Job], n_rows: int) -> Iterator[list[Job]]:
    batch, size = [], 0
    for item in items:
        batch.append(item)
        if (size := size + item[1].n_rows) >= n_rows:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
