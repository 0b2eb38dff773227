"""Signals that were read once, and wait on disk if they are many."""

import pickle
import threading
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np

from .._data.contigs import excerpt
from .._data.signal import Signal

_ROWS_IN_MEMORY = 1_000_000
_ARRAYS = ("values", "_positions", "_weights", "_ends", "_midpoints")


@dataclass(eq=False)
class Entry:
    """`head` is the signal with one row. Its names are those that count, and may be changed."""

    head: Signal
    n_rows: int
    arrays: dict[str, Any] | int  # or where they are in the file


class Store:
    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.room = file, _ROWS_IN_MEMORY
        self.lock = threading.Lock()  # several threads share the file

    def add(self, signal: Signal) -> Entry:
        arrays = {name: each for name in _ARRAYS if (each := getattr(signal, name)) is not None}
        head = signal._with(_excerpt=None, **{name: a[:1].copy() for name, a in arrays.items()})
        with self.lock:
            if len(signal) <= self.room:
                self.room -= len(signal)
                return Entry(head, len(signal), arrays)
            entry = Entry(head, len(signal), self.file.seek(0, 2))
            pickle.dump({name: _narrowed(each) for name, each in arrays.items()}, self.file, 5)
            return entry

    def load(self, entry: Entry, with_midpoints: bool = False) -> Signal:
        """The midpoints of its fragments take room, and only counting needs them."""
        if isinstance(arrays := entry.arrays, int):
            with self.lock:
                self.file.seek(arrays)
                arrays = pickle.load(self.file)
        wanted = [name for name in arrays if with_midpoints or name != "_midpoints"]
        head = entry.head
        return head._with(**{n: np.asarray(arrays[n], getattr(head, n).dtype) for n in wanted})


@dataclass(eq=False)
class Group:
    """The contigs of one sample, or one signal that has no sample."""

    store: Store
    file: int  # the number of the one that it came from
    entries: list[Entry] = field(default_factory=list)
    skips_missing: bool = False  # whether rows without a value are to be passed over

    @property
    def name(self) -> str:
        return str(self.entries[0].head.sample or self.entries[0].head.name)

    def change(self, entry: Entry, signal: Signal | None) -> None:
        """Put another signal in the entry's place, or none."""
        if signal is None:
            self.entries.remove(entry)
        else:
            vars(entry).update(vars(self.store.add(signal)))

    def whole(self) -> Signal:
        """What its penalty is computed from."""
        if len(self.entries) == 1:
            return self.store.load(self.entries[0])
        n_rows = sum(entry.n_rows for entry in self.entries)
        return excerpt(map(self.store.load, self.entries), n_rows)

    def signals(self, entries: Iterable[Entry]) -> Iterator[Signal]:
        """Some of them, each knowing of the rest what its penalty depends on."""
        shared = None
        for entry in entries:
            if shared is None and len(self.entries) > 1:
                shared = self.whole()
            yield self.store.load(entry)._with(_excerpt=shared)


def grouped(store: Store, file: int, signals: Iterable[Signal]) -> list[Group]:
    groups: dict[Hashable, Group] = {}
    for i, signal in enumerate(signals):
        key = signal._sample_key or i
        groups.setdefault(key, Group(store, file)).entries.append(store.add(signal))
    return list(groups.values())


def _narrowed(array: np.ndarray) -> np.ndarray:
    """In the smallest type that loses nothing. Coverage then takes a third of the room."""
    if array.dtype.kind in "if" and 0 <= array.min() <= array.max() < 2**32:
        narrow = array.astype(np.min_scalar_type(int(array.max())))
        if (narrow == array).all() and not (array.dtype.kind == "f" and np.signbit(array).any()):
            return narrow
    return array
