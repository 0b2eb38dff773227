"""The lines of a label file, changed one at a time so that all else stays as it was."""

import csv
import io
import re

from ..io._label_rows import Layout, split_region
from ._books import SAID, said_as


class Lines:
    def __init__(self, text: str, layout: Layout, rows: list[int]) -> None:
        """`rows` are the numbers, from 1, of the lines that hold labels."""
        self.newline = (re.findall(r"\r\n|\n|\r", text[:10_000]) or ["\n"])[0]
        self.lines = re.split(r"\r\n|\n|\r", text)
        if not self.lines[-1]:
            self.lines.pop()
        self.layout, self.rows, self.roles = layout, rows, dict(layout.roles)
        self.width = layout.width

    def text(self) -> str:
        return "".join(line + self.newline for line in self.lines)

    def cells(self, line: int) -> list[str]:
        text, delimiter = self.lines[line - 1], self.layout.delimiter
        if delimiter is None:
            return split_region(text)
        if text.count('"') % 2:
            raise ValueError(
                f"The label in line {line} has a cell of several lines; edit it by hand."
            )
        text = text.replace("\t", " ").strip() if delimiter == " " else text
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))

    def put(self, line: int | None, cells: list[str]) -> int:
        """In place of a line, or after the last. Gives its number."""
        if self.layout.delimiter is None:
            contig, start, end, *words = cells
            text = " ".join([f"{contig}:{int(start) + 1:,}-{int(end):,}", *words]).strip()
        else:
            text = self.joined(cells + [self.blank] * (self.width - len(cells)))
        if line is None:
            self.lines.append(text)
            return len(self.lines)
        self.lines[line - 1] = text
        return line

    def remove(self, line: int) -> None:
        del self.lines[line - 1]

    def fill(self, cells: list[str], role: str, title: str, cell: str) -> None:
        """Write a cell, in a new column if need be."""
        if role not in self.roles:
            self.roles[role], self.width = self.width, self.width + 1
            if self.layout.header_line is not None:
                self.lines[self.layout.header_line - 1] += f"{self.layout.delimiter}{title}"
            for line in self.rows:
                self.lines[line - 1] += f"{self.layout.delimiter}{self.blank}"
        cells += [self.blank] * (self.width - len(cells))
        cells[self.roles[role]] = cell

    def say(self, cells: list[str], name: str) -> None:
        said = said_as(name, self.roles)
        if said is None and self.layout.header_line is None:
            raise ValueError(f"This file has exact numbers of changes, and cannot hold {name}.")
        said = said or {"annotation": name}
        for role in dict.fromkeys([*(role for role in SAID if role in self.roles), *said]):
            self.fill(cells, role, role, str(said.get(role, self.blank)))

    @property
    def blank(self) -> str:
        if self.layout.delimiter is None:
            return ""
        return "." if self.layout.header_line is None or self.layout.delimiter == " " else ""

    def joined(self, cells: list[str]) -> str:
        text = io.StringIO()
        csv.writer(text, delimiter=self.layout.delimiter or " ", lineterminator="").writerow(cells)
        return text.getvalue()
