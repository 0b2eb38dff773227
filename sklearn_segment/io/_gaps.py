"""What lies between the intervals of a file: zeros, or no measurement."""

import os
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._data.signal import Signal
from ._text import FilePath, error_at, notes, stem_of

_ENOUGH_ROWS = 2000
_FEWEST_TARGETS = 20


class Track(NamedTuple):
    """The intervals of one contig, and its length if the file has it."""

    contig: str
    starts: np.ndarray
    ends: np.ndarray
    values: np.ndarray
    length: float = np.inf

    def has_gaps(self) -> bool:
        return bool((self.starts[1:] > self.ends[:-1]).any())


def guess_gaps(values: np.ndarray) -> str:
    """Coverage is never negative, and is whole, or repeats its values, or gets near zero."""
    values = values[~np.isnan(values)]
    if (values < 0).any():
        return "missing"
    values = values[:_ENOUGH_ROWS]
    if len(values) < 8 or (values % 1 == 0).all() or 2 * len(np.unique(values)) <= len(values):
        return "zero"
    return "missing" if _are_well_above_zero(values) else "zero"


def has_targets(signal: Signal) -> bool:
    """Whether what was taken for coverage is many lone intervals of about one depth."""
    if signal._zero_until is None or signal.values.ndim > 1:
        return False
    covered = signal.values > 0
    if covered.sum() < _FEWEST_TARGETS or np.mean(covered[1:] & covered[:-1]) > 0.1:
        return False
    depths = signal.values[covered]
    return len(np.unique(depths)) > 4 and np.median(depths) > 4 and _are_well_above_zero(depths)


def _are_well_above_zero(values: np.ndarray) -> bool:
    """A few targets fail in any panel."""
    return bool(5 * np.quantile(values, 0.05) > np.median(values))


def signal_of(path: FilePath, track: Track, gaps: str) -> Signal:
    contig, starts, ends, values, length = track
    signal = Signal.from_intervals(starts, ends, values, gaps=gaps, name=contig, contig=contig)
    signal.sample, signal._source = stem_of(os.fspath(path)), os.fspath(path)
    if gaps == "zero":
        signal._zero_until = length
    return signal


def signals_of(path: FilePath, tracks: Iterable[Track], gaps: str | None) -> Iterator[Signal]:
    """Without `gaps`, the first rows that have any decide for the file."""
    waiting: list[Track] = []
    guessed = gaps is None

    def decided() -> str:
        guess = guess_gaps(np.concatenate([track.values for track in waiting]))
        if guess == "missing":
            notes.info(f"{path}: nothing is taken to be measured between intervals (--gaps)")
        return guess

    for track in tracks:
        if gaps is None and (waiting or track.has_gaps()):
            waiting.append(track)
            if sum(len(each.values) for each in waiting) >= _ENOUGH_ROWS:
                gaps = decided()
                yield from (signal_of(path, waiting.pop(0), gaps) for _ in range(len(waiting)))
        elif guessed and gaps == "zero" and (track.values < 0).any():
            raise error_at(
                path,
                None,
                f"{track.contig} has negative values, though the contigs before it look like "
                "coverage. Say what the gaps between intervals are.",
            )
        else:
            own = gaps or ("missing" if (track.values < 0).any() else "zero")  # it has no gaps
            yield signal_of(path, track, own)
    if waiting:
        gaps = decided()
        yield from (signal_of(path, track, gaps) for track in waiting)


def check_intervals(
    path: FilePath, track: Track, lines: np.ndarray, may_overlap: bool = False
) -> None:
    name, starts, ends = track[:3]
    refuse(path, lines, np.isinf(track.values), "the value is infinite.")
    refuse(path, lines, ends <= starts, "the end is not after the start.")
    if (early := starts[1:] < ends[:-1]).any():
        refuse(path, lines[1:], starts[1:] < starts[:-1], f"{name} is not sorted by start.")
        advice = "If these are bins that may, say that the gaps are missing."
        refuse(
            path,
            lines[1:],
            early & (not may_overlap),
            f"this overlaps the previous row of {name}. {advice}",
        )


def refuse(path: FilePath, lines: np.ndarray, bad: np.ndarray, problem: str) -> None:
    if bad.any():
        raise error_at(path, lines[np.argwhere(bad)[0, 0]], problem)
