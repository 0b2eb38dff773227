"""From files and signals to samples, which wait in a store."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from .._data.signal import Signal
from ..io import iter_signals
from ..io._bulk import reading_threads
from ..io._gaps import has_targets
from ..io._pipes import seekable
from ..io._reads.library import on_progress
from ..io._text import notes, stem_of
from ._memory import release_freed_memory
from ._pooling import pooled
from ._store import Group, Store, grouped

Source = str | list[Signal]  # a file, or what could have been read from one


def as_sources(given: Any) -> list[Source]:
    """Of a path, a signal, or a list of paths, signals and lists of signals."""
    items = [given] if isinstance(given, str | os.PathLike | Signal) else given
    if not isinstance(items, list | tuple | np.ndarray) or len(items) == 0:
        raise TypeError(f"Give a path, a Signal, or a list that holds some; got {given!r:.60}.")
    if all(isinstance(item, Signal) for item in items):
        return [list(items)]
    return [
        os.fspath(item) if isinstance(item, str | os.PathLike) else _signals(item) for item in items
    ]


def _signals(item: Any) -> list[Signal]:
    signals = list(item) if isinstance(item, Iterable) else [item]
    if not (signals and all(isinstance(each, Signal) for each in signals)):
        raise TypeError(f"A sample is a path, a Signal or a list of them; got {item!r:.60}.")
    return signals


def describe(source: Source) -> str:
    return source if isinstance(source, str) else str(source[0].sample or source[0].name)


@dataclass
class Reader:
    """`options` are those of `iter_signals`, and `of_changes` tells that peaks are not sought."""

    store: Store
    options: dict[str, Any] = field(default_factory=dict)
    of_changes: bool = False
    nan_policy: str | None = None
    n_jobs: int | None = -1
    shows_progress: bool = False

    def read(self, sources: Sequence[Source], pool: bool = False) -> list[Group]:
        paths = [source for source in sources if isinstance(source, str)]
        if len(set(map(os.path.realpath, paths))) < len(paths):
            raise ValueError(f"A file is named twice among {', '.join(paths)}.")
        groups = []
        with _set(reading_threads, self.n_jobs):
            for number, source in enumerate(sources):
                groups += self._groups_of(number, source)
                release_freed_memory()
        if pool and len(groups) > 1:
            return grouped(self.store, 0, pooled(groups))
        _tell_apart(groups, sources)
        return groups

    def _groups_of(self, number: int, source: Source) -> list[Group]:
        if not isinstance(source, str):
            return grouped(self.store, number, _as_sample(source, number))
        hidden, failed = not self.shows_progress, set[str | None]()
        title = f"reading {os.path.basename(source)}"
        with (
            seekable(source) as path,
            tqdm(desc=title, unit=" rows", unit_scale=True, leave=False, disable=hidden) as bar,
            _set(on_progress, bar.update),
        ):
            groups = grouped(self.store, number, self._measured(path, failed, bar))
        for group in groups:
            group.skips_missing = group.entries[0].head.sample in failed
        return groups

    def _measured(self, path: str, failed: set[str | None], bar: Any) -> Iterator[Signal]:
        """Every array has probes that failed. This notes their samples, and skips empty contigs."""
        for signal in self._signals_of(path):
            bar.update(len(signal))
            is_probes = signal.contig is not None and signal._zero_until is None
            if is_probes and self.nan_policy is None and np.isnan(signal.values).any():
                if not failed:
                    notes.info(f"{path}: bins and probes with no value are skipped (--nan-policy)")
                failed.add(signal.sample)
            omits = self.nan_policy == "omit" or bool(failed)
            if signal.values.ndim > 1 and omits:
                blank = np.isnan(signal.values)
                if n_rows := np.count_nonzero(blank.any(axis=1) & ~blank.all(axis=1)):
                    notes.info(f"{path}: {n_rows} rows lack some column, and are skipped in all")
            if not (is_probes and omits and np.isnan(signal.values).all()):
                yield signal

    def _signals_of(self, path: str) -> Iterator[Signal]:
        signals = iter_signals(path, **self.options)
        first = list(islice(signals, 1))
        idle = [name for name in ("fragment_length", "min_mapq", "atac") if self.options.get(name)]
        if idle and first and first[0]._midpoints is None:
            flags = ", ".join("--" + name.replace("_", "-") for name in idle)
            notes.info(f"{path}: it holds no reads, so nothing is extended or left out ({flags})")
        # Such intervals may be peaks, but to a model of changes each would be two changes.
        if self.of_changes and not self.options.get("gaps") and any(map(has_targets, first)):
            notes.info(f"{path}: nothing is taken to be measured between its targets (--gaps)")
            options: dict[str, Any] = self.options | {"gaps": "missing"}
            first, signals = [], iter_signals(path, **options)
        while first:
            yield first.pop()
        yield from signals


def _as_sample(signals: list[Signal], number: int) -> list[Signal]:
    """Signals that name their contigs and no sample are those of one sample."""
    contigs = [signal.contig for signal in signals if signal.sample is None]
    if None in contigs or len(set(contigs)) < len(contigs):
        return signals
    return [
        signal._with(
            sample=signal.sample or f"sample{number + 1}", name=signal.name or signal.contig
        )
        for signal in signals
    ]


def _tell_apart(groups: Sequence[Group], sources: Sequence[Source]) -> None:
    """Samples with equal names get those of their files."""
    counts = Counter(group.name for group in groups)
    paths = [source for source in sources if isinstance(source, str)]
    prefixes = dict(zip(paths, _distinct_names(paths), strict=True))
    for number, group in enumerate(groups):
        if counts[group.name] == 1:
            continue
        prefix, renamed = f"sample{number + 1}", f"sample{number + 1}"
        if isinstance(path := sources[group.file], str):
            prefix = prefixes[path]
            renamed = prefix if group.name == stem_of(path) else f"{prefix}:{group.name}"
        for head in (entry.head for entry in group.entries):
            if head.name != head.contig:
                head.name = f"{prefix}:{head.name}"
            head.sample = head.sample and renamed


def _distinct_names(names: Sequence[str]) -> list[str]:
    """The shortest part of their paths that tells the files apart."""
    paths = [Path(name).absolute() for name in names]
    for naming in (stem_of, lambda path: path.parent.name, lambda path: path.name):
        if len(set(short := list(map(naming, paths)))) == len(paths):
            return short
    return [path.relative_to(os.path.commonpath(paths)).as_posix() for path in paths]


@contextmanager
def _set(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
