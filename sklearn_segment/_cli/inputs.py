"""From arguments to signals and labels."""

import os
import shutil
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from tqdm import tqdm

from .._data.signal import Signal
from ..io import iter_signals
from ..io._bulk import reading_threads
from ..io._gaps import has_targets
from ..io._labels import LabelFile
from ..io._text import notes, stem_of
from .store import Entry, Group, Store, grouped

_RELATING_LOSSES = "covariance", "regression"


def shows_progress(arguments: Namespace) -> bool:
    return sys.stderr.isatty() and not arguments.quiet


def read_groups(names: Sequence[str], arguments: Namespace, store: Store) -> list[Group]:
    """The samples of all the files. Equal names in different files are told apart by the files'."""
    if len(set(map(os.path.realpath, names))) < len(names):
        raise ValueError(f"A file is named twice among {', '.join(names)}.")
    groups = []
    hidden = not shows_progress(arguments)
    with (
        tqdm(desc="reading", unit=" rows", unit_scale=True, leave=False, disable=hidden) as bar,
        _reading_on(arguments.jobs),
    ):
        for number, name in enumerate(names):
            with _seekable(name) as path:
                groups += grouped(store, number, _signals_of(path, arguments, bar))
    counts, prefixes = Counter(group.name for group in groups), _distinct_names(names)
    for group in [group for group in groups if counts[group.name] > 1]:
        prefix = prefixes[group.file]
        renamed = prefix if group.name == stem_of(names[group.file]) else f"{prefix}:{group.name}"
        for head in (entry.head for entry in group.entries):
            if head.name != head.contig:
                head.name = f"{prefix}:{head.name}"
            head.sample = head.sample and renamed
    return groups


def label_options(arguments: Namespace) -> dict[str, Any]:
    names = "one_based", "encoding", "decimal", "date_format"
    return {"name_column": arguments.label_name_column} | {n: getattr(arguments, n) for n in names}


def read_labels(groups: Sequence[Group], arguments: Namespace) -> dict[Entry, Any]:
    """The label table of each signal that has labels."""
    if not arguments.labels:
        return {}
    file = LabelFile(arguments.labels, **label_options(arguments))
    entries = [entry for group in groups for entry in group.entries]
    tables = file.match([entry.head for entry in entries])
    return {entry: table for entry, table in zip(entries, tables, strict=True) if len(table)}


def labeled_signals(
    groups: Sequence[Group], labels: dict[Entry, Any]
) -> Iterator[tuple[Signal, Any]]:
    for group in groups:
        entries = [entry for entry in group.entries if entry in labels]
        yield from zip(group.signals(entries), map(labels.get, entries), strict=True)


def _read(path: str, arguments: Namespace) -> Iterator[Signal]:
    read = partial(
        iter_signals,
        path,
        name_column=arguments.name_column,
        position_column=arguments.position_column,
        value_columns=arguments.value_column,
        weight_column=arguments.weight_column,
        together=arguments.together or arguments.loss in _RELATING_LOSSES,
        header=arguments.header,
        encoding=arguments.encoding,
        decimal=arguments.decimal,
        date_format=arguments.date_format,
        missing=arguments.missing or (),
        fragment_length=arguments.fragment_length,
        min_mapq=arguments.min_mapq,
        keep_duplicates=arguments.keep_duplicates,
        atac=arguments.atac,
    )
    signals = read(gaps=arguments.gaps)
    first = list(islice(signals, 1))
    if arguments.fragment_length and first and first[0]._midpoints is None:
        notes.info(f"{path}: it holds no reads, so nothing is extended (--fragment-length)")
    # Such intervals may be peaks to another command, but here each would be two changes.
    of_changes = arguments.command == "changepoints" or not getattr(arguments, "peaks", True)
    if of_changes and not arguments.gaps and any(map(has_targets, first)):
        notes.info(f"{path}: nothing is taken to be measured between its targets (--gaps)")
        first, signals = [], read(gaps="missing")
    while first:
        yield first.pop()
    yield from signals


def _signals_of(path: str, arguments: Namespace, bar: Any) -> Iterator[Signal]:
    for signal in _read(path, arguments):
        # Every array has probes that failed.
        is_probes = signal.contig is not None and signal._zero_until is None
        if is_probes and arguments.nan_policy is None and np.isnan(signal.values).any():
            notes.info(f"{path}: bins and probes with no value are skipped (--nan-policy)")
            arguments.nan_policy = "omit"
        if signal.values.ndim > 1 and arguments.nan_policy == "omit":
            blank = np.isnan(signal.values)
            if n_rows := np.count_nonzero(blank.any(axis=1) & ~blank.all(axis=1)):
                notes.info(f"{path}: {n_rows} rows lack some column, and are skipped in all")
        bar.update(len(signal))
        if not (is_probes and arguments.nan_policy == "omit" and np.isnan(signal.values).all()):
            yield signal


def _distinct_names(names: Sequence[str]) -> list[str]:
    """The shortest part of their paths that tells the files apart."""
    paths = [Path(name).absolute() for name in names]
    for naming in (stem_of, lambda path: path.parent.name, lambda path: path.name):
        if len(set(short := list(map(naming, paths)))) == len(paths):
            return short
    return [path.relative_to(os.path.commonpath(paths)).as_posix() for path in paths]


@contextmanager
def _reading_on(n_jobs: int) -> Iterator[None]:
    token = reading_threads.set(n_jobs)
    try:
        yield
    finally:
        reading_threads.reset(token)


@contextmanager
def _seekable(name: str) -> Iterator[str]:
    """The name of a regular file, whose format can be looked at first: a copy, of a pipe."""
    if name != "-" and not Path(name).is_fifo():
        yield name
        return
    with TemporaryDirectory() as folder:
        copy = Path(folder) / ("input" if name == "-" else Path(name).name)
        shown = "standard input" if name == "-" else name
        with copy.open("wb") as target, open(0 if name == "-" else name, "rb") as source:
            shutil.copyfileobj(source, target)

        def rename(record: Any) -> bool:
            record.msg = record.msg.replace(str(copy), shown)
            return True

        notes.addFilter(rename)
        try:
            yield str(copy)
        except ValueError as error:
            raise ValueError(str(error).replace(str(copy), shown)) from None
        finally:
            notes.removeFilter(rename)
