"""Running a function over signals, on threads or any other joblib backend."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import starmap
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from tqdm import tqdm

from .._solvers.core.interrupt import raise_if_stopped, stop_event

T = TypeVar("T")

# Enough batches that the workers finish together, and few enough that each is worth sending.
_BATCHES_PER_WORKER = 12
_FEWEST_SCATTERED_ROWS = 100_000


class _Stop(threading.Event):
    def __reduce__(self) -> tuple[type, tuple[()]]:
        # Another process cannot see this event; joblib cancels such workers itself.
        return _Stop, ()


@dataclass(eq=False)
class _Batch:
    """On Dask, joblib sends an argument ahead of the graph only if it knows it to be large."""

    arguments: list[tuple[Any, ...]]
    n_rows: int

    def __sizeof__(self) -> int:
        return 8 * self.n_rows if self.n_rows >= _FEWEST_SCATTERED_ROWS else 0


def map_signals(
    function: Callable[..., T],
    arguments: Sequence[tuple[Any, ...]],
    lengths: Sequence[int],
    n_jobs: int | None,
    progress: str | None,
) -> list[T]:
    """`function(*a)` for each of the arguments. A task carries its own arguments and no others."""
    n_workers = effective_n_jobs(n_jobs)
    if n_workers == 1 and progress is None:
        return [function(*each) for each in arguments]

    batches = _balance(lengths, n_workers * _BATCHES_PER_WORKER if progress is None else 200)
    stop = _Stop()
    tasks = (
        delayed(_run)(
            function, _Batch([arguments[i] for i in batch], sum(lengths[i] for i in batch)), stop
        )
        for batch in batches
    )
    results: list[Any] = [None] * len(arguments)
    try:
        with tqdm(total=len(results), desc=progress, unit="signal", disable=not progress) as bar:
            for batch, done in zip(batches, _parallel(n_workers)(tasks), strict=True):
                for i, result in zip(batch, done, strict=True):
                    results[i] = result
                bar.update(len(batch))
    finally:
        stop.set()
    return results


def map_ahead(
    function: Callable[..., T], jobs: Iterable[tuple[Any, ...]], n_threads: int
) -> Generator[T, None, None]:
    """`function(*job)` in order. Threads work ahead while this one makes jobs and uses results."""
    if n_threads == 1:
        yield from starmap(function, jobs)
        return
    stop, pool = _Stop(), ThreadPoolExecutor(n_threads)
    started: deque[Future[list[T]]] = deque()
    try:
        for job in jobs:
            started.append(pool.submit(_run, function, _Batch([job], 0), stop))
            if len(started) > n_threads:
                yield from started.popleft().result()
        while started:
            yield from started.popleft().result()
    finally:
        stop.set()
        pool.shutdown()


def _parallel(n_jobs: int) -> Parallel:
    """Given None, joblib would drop the configured number of jobs when it turns to threads."""
    try:
        return Parallel(n_jobs, prefer="threads", batch_size=1, return_as="generator")
    except ValueError:  # a backend that can only give all results at once
        return Parallel(n_jobs, prefer="threads", batch_size=1)


def _balance(lengths: Sequence[int], n_batches: int) -> list[list[int]]:
    """Batches of about equal total length, the longest signals first.

    The batch of the shortest goes ahead of all: its time is spent in Python, which can only run
    beside another thread's long solves.
    """
    share = sum(lengths) / n_batches
    batches: list[list[int]] = []
    filled = share
    for i in np.argsort(lengths)[::-1].tolist():
        if filled >= share:
            batches.append([])
            filled = 0
        batches[-1].append(i)
        filled += lengths[i]
    return batches[-1:] + batches[:-1]


def _run(function: Callable[..., T], batch: _Batch, stop: _Stop) -> list[T]:
    token = stop_event.set(stop)
    try:
        results = []
        for each in batch.arguments:
            raise_if_stopped()
            results.append(function(*each))
        return results
    finally:
        stop_event.reset(token)
