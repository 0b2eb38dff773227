"""Reading labels."""

import unicodedata
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Any

import numpy as np
import pandas as pd

from .._data.intervals import bare_contig
from .._data.label_forms import parse_table
from .._data.samples import object_array
from .._data.signal import Signal
from ._label_rows import Layout, read_label_rows
from ._sniff import looks_numeric
from ._text import FilePath, error_at, notes


def read_labels(
    path: FilePath,
    signals: Signal | Sequence[Signal] | np.ndarray,
    *,
    one_based: bool = False,
    name_column: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
) -> Any:
    """Read the labels of a table, a BED file or a list of regions, and match them to signals.

    A table needs ``start``, ``end`` and one of ``annotation``, ``changes``, or ``min.changes``
    with ``max.changes``; further columns are kept. In a BED file the fourth column is the
    annotation or the number of changes. A region is written as in a genome browser, with the
    annotation after it: ``chr1:1,001-1,500 noPeaks``.

    A label that names only a contig is for that contig in every sample. A ``sample`` column, or
    words after the annotation of a region or a BED row, say which samples it is for.

    Parameters
    ----------
    path : path
        The file, which may be compressed with gzip, bzip2 or xz.
    signals : Signal, or a sequence of them
        The signals. A label for any other is an error. One signal needs no name in the file.
    one_based : bool, default=False
        Whether labels count rows or bases from 1 and include their end, as in R. If a signal has
        positions of its own, those are taken to count as the labels do.
    name_column : str, optional
        The column that names each label's signal.
    encoding, decimal, date_format : str, optional
        As for :func:`iter_signals`.

    Returns
    -------
    DataFrame, or an object array of them
        The labels of each signal; an empty table where it has none.
    """
    file = LabelFile(path, one_based, name_column, encoding, decimal, date_format)
    many = [signals] if isinstance(signals, Signal) else list(signals)
    if not all(isinstance(signal, Signal) for signal in many):
        raise TypeError("Labels are matched by name, so signals must be Signal objects.")
    tables = file.match(many)
    return tables[0] if isinstance(signals, Signal) else object_array(tables)


class LabelFile:
    """The labels of a file, to be matched with signals as those are read."""

    def __init__(
        self,
        path: FilePath,
        one_based: bool = False,
        name_column: str | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        date_format: str | None = None,
    ) -> None:
        self.path = path
        rows = read_label_rows(path, name_column, encoding, decimal, date_format)
        self.frame, self.lines, self.names, self.contigs, self.words, self.layout = rows
        self.from_browser = self.layout.delimiter is None
        self.one_based = one_based and not self.from_browser
        if self.one_based and any(self.frame[name].dtype.kind != "i" for name in ("start", "end")):
            raise error_at(path, None, "one-based labels must start and end at whole numbers.")
        self._check()

    def match(self, signals: Sequence[Signal]) -> list[pd.DataFrame]:
        """The labels of each signal, of which only what it is called and its kind are read."""
        nothing = self.frame.iloc[:0]
        return [
            self._in_positions(self.frame.iloc[own], signal) if own else nothing.copy()
            for own, signal in zip(self.rows_of(signals), signals, strict=True)
        ]

    def rows_of(self, signals: Sequence[Signal], strict: bool = True) -> list[list[int]]:
        """Unless `strict`, labels for other signals are passed over."""
        owners = _Owners(signals)
        names = self._names_in_words(owners) if self.names is None else [[n] for n in self.names]
        rows: list[list[int]] = [[] for _ in signals]
        for row, line in enumerate(self.lines):
            try:
                contig = None if self.contigs is None else self.contigs[row]
                found = [i for name in names[row] for i in owners.of(name, contig)]
            except LookupError as error:
                if not strict and (names[row] != [""] or contig is not None):
                    continue
                if not self._is_met_by_no_reads(row, names[row], owners):
                    raise error_at(self.path, line, error.args[0]) from None
                notes.info(f"{self.path}, line {line}: met, as there are no reads on {contig}")
                found = [i for name in names[row] for i in owners.covering(name, str(contig))]
            for i in dict.fromkeys(found):
                rows[i].append(row)
        return rows

    def _is_met_by_no_reads(self, row: int, names: list[str], owners: "_Owners") -> bool:
        """A contig without reads is not in a file of them. But "1" for "chr1" is a mistake."""
        if self.contigs is None or "annotation" not in self.frame:
            return False
        contig = self.contigs[row]
        is_misnamed = contig not in owners.by_contig and any(
            bare_contig(contig) == bare_contig(other) for other in owners.by_contig
        )
        return (
            self.frame["annotation"].iloc[row] == "noPeaks"
            and all(signal._zero_until is not None for signal in owners.signals)
            and all(not name or name in owners.samples for name in names)
            and not (is_misnamed or owners.by_contig.keys().isdisjoint(self.contigs))
        )

    def _names_in_words(self, owners: "_Owners") -> list[list[str]]:
        """For each label the samples that it names; "" stands for all."""
        lines: dict[str, int] = {}
        for line, words in zip(self.lines, self.words, strict=True):
            for word in words:
                lines.setdefault(word, line)
        unknown = [word for word in lines if word not in owners.by_name]
        none_known = len(unknown) == len(lines)
        if none_known and not self.from_browser:  # BED has its score there
            unknown = [word for word in unknown if not looks_numeric(word)]
        is_alias = none_known and len(unknown) == 1 and len(owners.samples) <= 1
        for word in () if is_alias else unknown:
            if none_known or any(_is_misspelt(word, name) for name in owners.samples):
                problem = f"no sample is named {word!r}; {owners.choices()}"
                raise error_at(self.path, lines[word], problem)
        if is_alias:
            notes.info(f"{self.path}: {unknown[0]!r} is taken for the one sample that there is")
        if none_known:
            return [[""]] * len(self.lines)
        names = [
            [w for w in words if w in owners.by_name] if words else [""] for words in self.words
        ]
        if unknown:
            left_out = f"{names.count([])} labels are left out"
            notes.info(f"{self.path}: no sample here is named {_some(unknown)}, so {left_out}")
        return names

    def _in_positions(self, frame: pd.DataFrame, signal: Signal) -> pd.DataFrame:
        frame, (early, late) = (
            frame.reset_index(drop=True),
            shifts(self.layout, self.one_based, signal),
        )
        return (
            frame.assign(start=frame["start"] + early, end=frame["end"] + late)
            if early or late
            else frame
        )

    def _check(self) -> None:
        frame = self.frame.assign(start=self.frame["start"] - 1) if self.one_based else self.frame
        if self.one_based and (zero := frame["start"].to_numpy() < 0).any():
            raise error_at(self.path, self.lines[np.argmax(zero)], "a one-based start is below 1.")
        try:
            parse_table(frame)
        except ValueError:
            for row, line in enumerate(self.lines):
                try:
                    parse_table(frame.iloc[[row, 0]])
                except ValueError as error:
                    problem = str(error).replace("abel 0 ", "abel ")
                    raise error_at(self.path, line, problem) from None
            raise


def shifts(layout: Layout, one_based: bool, signal: Signal) -> tuple[int, int]:
    """What takes the start and the end of a label, as read, to a signal's positions."""
    if layout.delimiter is None:
        return (1, 1) if signal._one_based else (0, 0)
    return one_based_shifts(signal) if one_based else (0, 0)


def one_based_shifts(signal: Signal) -> tuple[int, int]:
    return (0, 1) if signal._positions is not None and signal._end is None else (-1, 0)


class _Owners:
    """Finds the signals that a label is for."""

    def __init__(self, signals: Sequence[Signal]) -> None:
        self.signals = signals
        self.samples = list(dict.fromkeys(s.sample for s in signals if s.sample is not None))
        self.by_name: dict[str, list[int]] = {}
        self.by_contig: dict[str, list[int]] = {}
        for i, signal in enumerate(signals):
            for name in {_composed(signal.name), _composed(signal.sample)} - {""}:
                self.by_name.setdefault(name, []).append(i)
            self.by_contig.setdefault(_composed(signal.contig or signal.name), []).append(i)

    def of(self, name: str, contig: str | None) -> list[int]:
        if not name and contig is None:
            if len({signal.contig or i for i, signal in enumerate(self.signals)}) > 1:
                n_signals = len(self.signals)
                raise LookupError(f"no column says which of the {n_signals} signals this is for.")
            return list(range(len(self.signals)))
        if not name:
            return self.by_contig.get(contig or "") or self._named(contig or "")
        found = self._named(name)
        own = {self.signals[i].contig for i in found}
        if contig is None and len(own) > 1:
            raise LookupError(f"{name!r} has several contigs, and no column says which this is on.")
        if contig is None or own == {None}:
            return found
        if not (found := sorted(set(found).intersection(self.by_contig.get(contig, ())))):
            raise LookupError(
                f"{name!r} has no contig {contig!r}, only {_some(sorted(own, key=str))}."
            )
        return found

    def covering(self, name: str, contig: str) -> list[int]:
        return [i for i in self.by_contig.get(contig, ()) if name in ("", self.signals[i].sample)]

    def choices(self) -> str:
        samples = f", of {_some(self.samples)}" if self.samples else ""
        names = list(dict.fromkeys(signal.name for signal in self.signals))
        return f"the names are {_some(names)}{samples}."

    def _named(self, name: str) -> list[int]:
        if name not in self.by_name:
            raise LookupError(f"no signal is named {name!r}; {self.choices()}")
        return self.by_name[name]


def _is_misspelt(word: str, name: str) -> bool:
    """By case, or a letter moved, dropped or added. Replicates differ by one that is changed."""
    word, name = word.casefold(), name.casefold()
    if [c for c in word if c.isdigit()] != [c for c in name if c.isdigit()]:
        return False
    alike = sorted(word) == sorted(name) or abs(len(word) - len(name)) == 1
    return alike and SequenceMatcher(None, word, name).ratio() >= 0.75


def _some(names: Sequence[Any]) -> str:
    return ", ".join(map(repr, names[:5])) + (", ..." if len(names) > 5 else "")


def _composed(name: str | None) -> str:
    """A signal's name as it would be read from a file."""
    return "" if name is None else unicodedata.normalize("NFC", str(name))
