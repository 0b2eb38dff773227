"""Where labels are kept while they are edited."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._data.coordinates import in_zone
from .._data.label_forms import parse_table
from .._data.labels import ANNOTATIONS, Kind, Labels
from .._data.signal import Signal

# Raises if the labels of some signals, by their numbers, cannot be met.
Check = Callable[[dict[int, Labels]], None]


class Label(NamedTuple):
    """In plain coordinates. `name` is an annotation, or the counts of one that has none."""

    start: Any
    end: Any
    name: str

    @property
    def key(self) -> str:
        return f"{self.start}|{self.end}|{self.name}"


def listed(labels: Labels) -> list[Label]:
    return [Label(labels.start[k], labels.end[k], labels.name(k)) for k in range(len(labels))]


def in_coordinates(labels: Labels, signal: Signal) -> Labels:
    return labels.comparable_with(signal._edges(np.array([0])), signal._zone)


def said_as(name: str, columns: Any) -> dict[str, Any] | None:
    """The cells that say an annotation, or None if the columns cannot."""
    kind, fewest, most = ANNOTATIONS[name]
    cells: dict[str, Any] = {"annotation": name}
    if kind == Kind.CHANGES:
        cells |= {"min_changes": int(fewest), "max_changes": most if most == np.inf else int(most)}
        cells |= {"changes": int(most)} if fewest == most else {}
    return {column: cell for column, cell in cells.items() if column in columns} or None


class Book(ABC):
    """`labels` has those of each signal, in the order in which they are kept."""

    labels: list[Labels]
    place: str  # for the page to say where they are
    problem: str | None = None

    def refresh(self) -> bool:
        """Take in what was changed from outside, and tell whether anything was."""
        return False

    @abstractmethod
    def replace(
        self, signal: int, row: int | None, new: Label | None, check: Check, rest: Any = None
    ) -> tuple[Label | None, Any]:
        """Add, change or remove one of a signal's labels, or raise and leave all as it was.

        Gives the label as it is now kept, and the `rest` of the old one, which restores it.
        """


SAID = ("annotation", "changes", "min_changes", "max_changes")


class MemoryBook(Book):
    place = "memory only"

    def __init__(self, signals: Sequence[Signal], tables: list[pd.DataFrame]) -> None:
        self.signals, self.tables = signals, tables
        self.labels = [
            in_coordinates(parse_table(t), s) for t, s in zip(tables, signals, strict=True)
        ]

    def replace(
        self, signal: int, row: int | None, new: Label | None, check: Check, rest: Any = None
    ) -> tuple[Label | None, Any]:
        table, zone = self.tables[signal], self.signals[signal]._zone
        edges = (
            in_zone(each, zone) for each in (self.labels[signal].start, self.labels[signal].end)
        )
        rows = table.assign(**dict(zip(("start", "end"), edges, strict=True))).to_dict("records")
        old = None if row is None else rows.pop(row)
        if new is not None:
            cells = dict(rest or old or {})
            cells["start"], cells["end"] = in_zone(np.array([new.start, new.end]), zone)
            if rest is None and (row is None or new.name != self.labels[signal].name(row)):
                cells = {column: cell for column, cell in cells.items() if column not in SAID}
                cells |= said_as(new.name, table.columns) or {"annotation": new.name}
            rows.insert(row := len(rows) if row is None else row, cells)
        columns = list(
            dict.fromkeys([*table.columns, *(column for each in rows for column in each)])
        )
        table = pd.DataFrame(rows, columns=columns)
        labels = in_coordinates(parse_table(table), self.signals[signal])
        if new is not None:
            check({signal: labels})
        self.tables[signal], self.labels[signal] = table, labels
        return None if new is None or row is None else listed(labels)[row], old
