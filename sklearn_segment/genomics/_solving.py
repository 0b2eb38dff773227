"""Segmenting the signals of a store, in batches on threads."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from itertools import groupby
from typing import Any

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

Loaded = tuple[Group, Entry, Signal]
Solved = tuple[Group, Entry, Segmentation]


def solve(
    model: Any,
    wanted: dict[Group, list[Entry]],
    obeyed: LabelTables | None,
    n_jobs: int | None,
    shows_progress: bool,
) -> Generator[Solved, None, None]:
    """The results, in order. Closing this stops the threads."""
    lengths = [entry.n_rows for entries in wanted.values() for entry in entries]
    total, longest = sum(lengths), max([*lengths, _MOST_BATCH_ROWS])
    room = int(memory_limit() / (_BYTES_PER_ROW * longest))
    n_threads = max(min(effective_n_jobs(n_jobs), room), 1)
    fewest = _FEWEST_BATCH_ROWS if len(lengths) > len(wanted) else 1
    size = min(max(total // (8 * n_threads), fewest), _MOST_BATCH_ROWS)
    solver_of(model).set_params(n_jobs=None)  # the threads take a batch each
    jobs = (
        (own_model, list(own))
        for batch in _batches(_loaded(wanted), size)
        for own_model, own in groupby(batch, lambda each: fitted_to(model, each[0], each[2]))
    )
    hidden = not shows_progress
    with (
        _blaming_contigs(model, list(wanted)),
        tqdm(None, "segmenting", total, unit=" rows", unit_scale=True, disable=hidden) as bar,
        closing(map_ahead(partial(_segment, obeyed), jobs, n_threads)) as batches,
    ):
        for batch in batches:
            yield from batch
            bar.update(sum(entry.n_rows for _, entry, _ in batch))


def _segment(obeyed: LabelTables | None, model: Any, batch: list[Loaded]) -> list[Solved]:
    groups, entries, signals = zip(*batch, strict=True)
    labels = {} if obeyed is None else {"labels": list(map(obeyed.get, entries))}
    return list(zip(groups, entries, model.segment(signals, **labels), strict=True))


def _loaded(wanted: dict[Group, list[Entry]]) -> Iterator[Loaded]:
    for group, entries in wanted.items():
        for entry, signal in zip(entries, group.signals(entries), strict=True):
            yield group, entry, signal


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


def _batches(items: Iterable[Loaded], n_rows: int) -> Iterator[list[Loaded]]:
    batch, size = [], 0
    for item in items:
        batch.append(item)
        if (size := size + len(item[-1])) >= n_rows:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
