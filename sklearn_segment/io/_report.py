"""What is written of a result. It is small, so those of a whole genome fit in memory."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from .._data.observed import as_distance
from .._data.peak_shapes import SHAPES
from .._data.segmentation import Segmentation
from .._false_discoveries import minus_log10_q

Columns = dict[str, np.ndarray]

_MOST_COPIES = 4  # that a whole contig has on average, even in a tetraploid tumour
_FEWEST_BINS = 20


@dataclass(frozen=True)
class Report:
    """The columns of one signal's result.

    Attributes
    ----------
    measured : what SEG says of each segment: its first and last base, and its rows
    sample_key : equal for the contigs of one sample
    length : from the signal's first row to its last
    contig_length : if the file had it
    is_counts : whether the values are depths or counts, and not log ratios or copy numbers
    peak_numbers : from 1, which name the peaks
    """

    name: str
    sample: str | None
    contig: str
    one_based: bool
    loss: str | None
    segments: Columns
    measured: Columns
    peaks: Columns | None
    rows: Columns | None
    sample_key: Hashable
    length: float
    contig_length: float | None
    is_counts: bool
    peak_numbers: np.ndarray

    @classmethod
    def of(
        cls,
        result: Segmentation,
        number: int,
        per_row: bool = False,
        level: float | None = None,
        shapes: bool = False,
    ) -> Self:
        signal = result.signal
        name = f"signal{number}" if signal.name is None else str(signal.name)
        return cls(
            name,
            signal.sample,
            signal.contig or name,
            signal._one_based,
            result.loss_name,
            result._segment_columns(level),
            _measured(result),
            None if result._peaks is None else _peaks(result, shapes),
            _rows(result) if per_row else None,
            signal._sample_key or number,
            float(as_distance(np.diff(signal._edges(np.array([0, len(signal)]))))[0]),
            signal._zero_until,
            result._peaks is None and _is_counts(result),
            np.arange(1, 1 + (0 if result._peaks is None else len(result._peaks["rows"]))),
        )

    def without_segments(self) -> Self:
        segments, measured, rows = (
            {name: column[:0] for name, column in columns.items()}
            for columns in (self.segments, self.measured, self.rows or {})
        )
        return replace(self, segments=segments, measured=measured, rows=rows or None)

    def with_columns(self, columns: Columns) -> Self:
        """Of the peaks, whose shapes stay last."""
        assert self.peaks is not None
        peaks = self.peaks | columns
        return replace(self, peaks={n: peaks[n] for n in sorted(peaks, key=SHAPES.__contains__)})

    def with_peaks(self, real: np.ndarray, shown: np.ndarray) -> Self:
        """The peaks that are both. The real ones are numbered, so a peak has one name wherever it
        is shown."""
        assert self.peaks is not None
        peaks = {name: column[real & shown] for name, column in self.peaks.items()}
        return replace(self, peaks=peaks, peak_numbers=np.cumsum(real)[real & shown])

    def row_columns(self) -> Columns | None:
        if self.rows is None or self.peaks is None:
            return self.rows
        positions = self.rows["position"]
        begun, ended = (self.peaks[at].searchsorted(positions, "right") for at in ("start", "end"))
        return self.rows | {"in_peak": begun > ended}


def add_q_values(reports: Iterable[Report]) -> None:
    """Fill them in from the p-values, over all the contigs of each sample."""
    samples: dict[Hashable, list[Report]] = {}
    for report in reports:
        if report.peaks is not None and "minus_log10_p" in report.peaks:
            samples.setdefault(report.sample_key, []).append(report)
    for contigs in samples.values():
        tables = [report.peaks for report in contigs if report.peaks is not None]
        widths = [as_distance(np.asarray(_naive(t["end"]) - _naive(t["start"]))) for t in tables]
        found = minus_log10_q(
            np.concatenate([table["minus_log10_p"] for table in tables]),
            np.concatenate(widths),
            sum(report.length for report in contigs),
        )
        for table, own in zip(
            tables, np.split(found, np.cumsum([*map(len, widths)])), strict=False
        ):
            table["minus_log10_q"] = own


def _naive(positions: np.ndarray) -> np.ndarray:
    """Times in a zone are objects, whose differences NumPy cannot turn into numbers."""
    is_zoned = positions.dtype == object
    return (
        pd.to_datetime(positions, utc=True).tz_convert(None).to_numpy() if is_zoned else positions
    )


def _peaks(result: Segmentation, shapes: bool) -> Columns:
    assert result._peaks is not None
    columns = result._peak_columns(enrichment=True)
    if (p := result._peaks.get("minus_log10_p")) is not None:
        columns |= {"minus_log10_p": p, "minus_log10_q": np.full(len(p), np.nan)}
    return columns | result._shapes() if shapes else columns


def _is_counts(result: Segmentation) -> bool:
    values = result.signal.values
    if result.signal._midpoints is not None:
        return True
    if len(values) < _FEWEST_BINS or (values < 0).any():
        return False
    return bool(np.nanmean(values) > _MOST_COPIES)


def _measured(result: Segmentation) -> Columns:
    signal, bounds = result.signal, result._bounds()
    rows = np.flatnonzero(signal._counted())
    among = rows.searchsorted(bounds)
    counts = np.diff(among)
    first, last = bounds[:-1].copy(), bounds[1:] - 1  # where --region leaves a segment none
    first[counts > 0], last[counts > 0] = (
        rows[among[:-1][counts > 0]],
        rows[among[1:][counts > 0] - 1],
    )
    if signal._end is None and signal._positions is not None:
        start, end = signal._positions[first], signal._positions[last]
    else:
        start, end = signal._edges(np.column_stack([first, last + 1])).T
        start, end = (start, end - 1) if signal._one_based else (start + 1, end)
    return {"loc.start": start, "loc.end": end, "num.mark": counts}


def _rows(result: Segmentation) -> Columns:
    signal = result.signal
    columns = {"position": signal.positions}
    for name, values in [("value", signal.values), ("fitted", result._fitted())]:
        table = values.reshape(len(signal), -1).T
        columns |= {name if len(table) == 1 else f"{name}_{j}": c for j, c in enumerate(table)}
    return columns | {"segment": result.segment_numbers}
