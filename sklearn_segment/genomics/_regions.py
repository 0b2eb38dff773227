"""The parts of a genome to work on: --region and --exclude."""

from collections.abc import Collection, Sequence

import numpy as np

from .._data.intervals import NO_INTERVALS, bare_contig, overlap, union
from .._data.signal import Signal
from ..io._label_rows import parse_region
from ._region_tables import RegionSource, name_of, region_table
from ._store import Entry, Group


class Regions:
    def __init__(
        self,
        groups: Sequence[Group],
        region: str | None = None,
        exclude: RegionSource | None = None,
        encoding: str | None = None,
    ) -> None:
        contigs = dict.fromkeys(contig_of(e.head) for group in groups for e in group.entries)
        self.text = region
        self.contig: str | None = None
        self.limits: tuple[int, int] | None = None
        if region is not None:
            self._read_region(region, contigs)
        self._excluded: dict[str, np.ndarray] = {}
        if exclude is not None:
            for contig, rows in region_table(exclude, encoding).groupby("chrom", sort=False):
                self._excluded[str(contig)] = union(rows[["start", "end"]].to_numpy())
            check_shared_contigs(name_of(exclude), self._excluded, contigs)
        timed = any(e.head.positions.dtype.kind not in "if" for g in groups for e in g.entries[:1])
        if timed and (self.limits or self._excluded):
            raise ValueError("--region and --exclude take numbers, but the positions are times.")

    def _read_region(self, text: str, contigs: Collection[str]) -> None:
        self.contig = text
        if text not in contigs and ":" in text:
            if (region := parse_region(text)) is None or region[1] >= region[2]:
                raise ValueError(f"--region {text} is not like chr1:1,001-1,500, or chr1.")
            self.contig, self.limits = region[0], region[1:]
        if self.contig not in contigs:
            raise ValueError(
                f"--region: there is no contig {self.contig!r}, only {_some(contigs)}."
            )

    def holds(self, entry: Entry) -> bool:
        return self.contig in (None, contig_of(entry.head))

    def limits_in(self, signal: Signal) -> tuple[int, int] | None:
        """The region, in the signal's positions."""
        shift = signal._one_based
        return self.limits and (self.limits[0] + shift, self.limits[1] + shift)

    def excluded(self, signal: Signal) -> np.ndarray:
        return self._excluded.get(contig_of(signal), NO_INTERVALS) + signal._one_based

    def drop_excluded_rows(self, groups: Sequence[Group]) -> list[Group]:
        """Change the samples, and give those that have a row left."""
        for group in groups:
            for entry in [e for e in group.entries if len(self.excluded(e.head))]:
                group.change(entry, self._without_excluded(group.store.load(entry)))
        return [group for group in groups if group.entries]

    def _without_excluded(self, signal: Signal) -> Signal | None:
        """With no weight on the rows that touch an excluded region; None if they all do."""
        rows, excluded = np.arange(len(signal)), self.excluded(signal)
        spans = signal._edges(np.column_stack([rows, rows + 1]))
        if signal._end is None:
            spans[:, 1] = spans[:, 0] + 1
        weights = np.where(overlap(spans, excluded), 0, signal.weights)
        if np.isnan(signal.values[weights > 0]).all():
            return None
        ends = spans[:, 1] if signal._is_runs else signal._ends
        return signal._with(_weights=weights, _ends=ends)

    def shows(self, signal: Signal, peaks: np.ndarray) -> np.ndarray:
        """Which of the peaks overlap the region."""
        if (limits := self.limits_in(signal)) is None or self.contig != contig_of(signal):
            return np.full(len(peaks), self.contig in (None, contig_of(signal)))
        return overlap(peaks, np.array([limits]))

    def spares(self, signal: Signal, peaks: np.ndarray) -> np.ndarray:
        """Which of the peaks overlap no excluded region."""
        excluded = self.excluded(signal)
        return ~overlap(peaks, excluded) if len(excluded) else np.ones(len(peaks), dtype=bool)


def contig_of(signal: Signal) -> str:
    return str(signal.contig or signal.name)


def check_shared_contigs(path: str, theirs: Collection[str], ours: Collection[str]) -> None:
    """Catch chr1 against 1. A file may well be about other contigs than the signals are."""

    def bare(names: Collection[str]) -> set[str]:
        return set(map(bare_contig, names))

    if not bare(set(theirs) - set(ours)).isdisjoint(bare(set(ours) - set(theirs))):
        raise ValueError(
            f"{path} names its contigs {_some(theirs)}, but the signals {_some(ours)}."
        )


def _some(names: Collection[str]) -> str:
    return ", ".join(list(names)[:5]) + (", ..." if len(names) > 5 else "")
