"""Labels that are kept in a file, in whatever form it has."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from .._data.atomic import written_whole
from .._data.coordinates import in_zone
from .._data.label_forms import parse_table
from .._data.labels import NO_LABELS, Labels
from .._data.signal import Signal
from ..io._label_rows import BED_LAYOUT, Layout, layout_without_rows
from ..io._labels import LabelFile, shifts
from ..io._text import FilePath
from ..io._write import guarded
from ._books import Book, Check, Label, in_coordinates, listed
from ._lines import Lines

_NOT_PLAIN = (".gz", ".bz2", ".xz", ".xlsx", ".parquet")


@dataclass
class _Content:
    text: str
    layout: Layout
    file: LabelFile | None  # None if it has no rows
    rows: list[list[int]]  # those of each signal
    labels: list[Labels]


class FileBook(Book):
    """Each edit reads the file again, and is read back as the other commands would before it is
    saved. Labels of signals that are not open are kept."""

    def __init__(self, path: FilePath, signals: Sequence[Signal], options: dict[str, Any]) -> None:
        self.path, self.signals, self.options = Path(path), signals, options
        self.place, self.encoding = self.path.name, options["encoding"] or "utf-8"
        if self.path.suffix.lower() in _NOT_PLAIN or (
            self.path.exists() and not self.path.is_file()
        ):
            raise ValueError(
                f"{path}: labels are edited in place, so they need a file of plain text."
            )
        with written_whole(self.path) as probe:  # so that a bad path fails before any work
            probe.write_bytes(self.path.read_bytes() if self.path.exists() else b"")
        self.is_shared = Counter(s.contig or s.name for s in signals).most_common(1)[0][1] > 1
        self.layout: Layout | None = None
        self.take(self.parsed(self.on_disk() or ""))

    def take(self, content: _Content) -> None:
        self.content, self.labels, self.problem = content, content.labels, None
        self.layout = content.layout

    def on_disk(self) -> str | None:
        try:
            return self.path.read_bytes().decode(self.encoding, "surrogateescape")
        except FileNotFoundError:
            return None

    def refresh(self) -> bool:
        before = self.problem
        try:
            text, self.problem = self.on_disk(), None
            if text is None or text == self.content.text or (not text and not self.content.file):
                return before is not None
            self.take(self.parsed(text))
            return True
        except (OSError, ValueError) as error:
            self.problem = f"Nothing can be saved until the file is mended. {error}"
            return self.problem != before

    def parsed(self, text: str) -> _Content:
        if "\0" in text:
            raise ValueError(f"{self.path}: labels are edited in place, so save them as UTF-8.")
        if not text.strip():
            if self.layout and self.layout.header_line is None:  # its last label was deleted
                return self.without_rows(text, self.layout)
            if self.path.suffix.lower() == ".bed":
                return self.without_rows(text, BED_LAYOUT)
            text = self.first_header()
        with TemporaryDirectory() as folder:
            (copy := Path(folder, self.path.name)).write_bytes(
                text.encode(self.encoding, "surrogateescape")
            )
            try:
                if layout := layout_without_rows(copy, self.options["name_column"], self.encoding):
                    return self.without_rows(text, layout)
                file = LabelFile(copy, **self.options)
                rows = file.rows_of(self.signals, strict=False)
            except ValueError as error:
                raise ValueError(str(error).replace(str(copy), os.fspath(self.path))) from None
        whole = parse_table(
            file.frame.assign(start=file.frame["start"] - 1) if file.one_based else file.frame
        )
        labels = []
        for signal, own in zip(self.signals, rows, strict=True):
            some, (early, late) = whole.take(own), shifts(file.layout, file.one_based, signal)
            if early or late:
                some = replace(some, start=some.start + file.one_based + early, end=some.end + late)
            labels.append(in_coordinates(some, signal) if own else NO_LABELS)
        return _Content(text, file.layout, file, rows, labels)

    def without_rows(self, text: str, layout: Layout) -> _Content:
        return _Content(
            text, layout, None, [[] for _ in self.signals], [NO_LABELS] * len(self.signals)
        )

    def first_header(self) -> str:
        is_genome = any(signal.contig and signal.sample for signal in self.signals)
        names = ["sample"] * self.is_shared + ["chrom"] if is_genome else ["signal"]
        names[0] = self.options["name_column"] or names[0]
        delimiter = "\t" if self.path.suffix.lower() in (".tsv", ".txt") else ","
        return delimiter.join([*names, "start", "end", "annotation"]) + "\n"

    def replace(
        self, signal: int, row: int | None, new: Label | None, check: Check, rest: Any = None
    ) -> tuple[Label | None, Any]:
        if self.problem:
            raise ValueError(self.problem)
        before, seen = self.content, self.on_disk()
        numbers = before.file.lines if before.file else []
        lines = Lines(before.text, before.layout, numbers)
        line = None if row is None else numbers[before.rows[signal][row]]
        old = None if line is None else lines.cells(line)
        if new is not None:
            cells = list(rest or old or self.new_cells(lines, self.signals[signal]))
            for role, text in zip(("start", "end"), self.as_written(new, signal), strict=True):
                lines.fill(cells, role, role, text)
            if rest is None and (row is None or new.name != self.labels[signal].name(row)):
                lines.say(cells, new.name)
            line = lines.put(line, cells)
        elif line is not None:
            lines.remove(line)
        after, kept = self.parsed(lines.text()), None
        if new is not None:
            kept = self.read_back(after, signal, line, new, check, alone=not (rest or old))
        with written_whole(self.path) as temporary:
            with temporary.open("wb") as file:
                file.write(after.text.encode(self.encoding, "surrogateescape"))
                file.flush()
                os.fsync(file.fileno())
            if self.on_disk() != seen or (seen and seen != before.text):
                raise ValueError(f"{self.place} was changed just now from outside. Try again.")
        self.take(after)
        return kept, old

    def read_back(
        self,
        content: _Content,
        signal: int,
        line: int | None,
        new: Label,
        check: Check,
        alone: bool,
    ) -> Label:
        row = content.file.lines.index(line) if content.file and line in content.file.lines else -1
        owners = [i for i, rows in enumerate(content.rows) if row in rows]
        if signal in owners and (len(owners) == 1 or not alone):
            kept = listed(content.labels[signal])[content.rows[signal].index(row)]
            pairs = zip(kept[:2], new[:2], strict=True)
            if all(
                a == b or (isinstance(a, float) and np.isclose(a, b, 1e-12, 0)) for a, b in pairs
            ):
                check({i: content.labels[i] for i in owners})
                return kept
        raise ValueError(
            f"The columns of {self.place} cannot say this label for this signal alone."
        )

    def new_cells(self, lines: Lines, signal: Signal) -> list[str]:
        cells: list[str] = []
        has_contig = "contig" in lines.roles
        if has_contig:
            lines.fill(cells, "contig", "chrom", guarded(str(signal.contig or signal.name)))
        if has_contig and (self.is_shared or (lines.layout.header_line and "name" in lines.roles)):
            lines.fill(cells, "name", "sample", guarded(str(signal.sample or signal.name)))
        elif not has_contig and ("name" in lines.roles or len(self.signals) > 1):
            lines.fill(cells, "name", "signal", guarded(str(signal.name)))
        return cells

    def as_written(self, label: Label, number: int) -> list[str]:
        signal, file = self.signals[number], self.content.file
        edges = np.array([label.start, label.end])
        if edges.dtype.kind == "M":
            times = pd.DatetimeIndex(in_zone(edges, signal._zone))
            if file and getattr(file.frame["start"].dtype, "tz", None) is None:
                times = times.tz_localize(None)
            form = self.options["date_format"]
            return [time.strftime(form) if form else time.isoformat(" ") for time in times]
        edges = edges - shifts(self.content.layout, self.options["one_based"], signal)
        return [str(edge).replace(".", self.options["decimal"] or ".") for edge in edges.tolist()]
