"""What is written of a result. It is small, so those of a whole genome fit in memory."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._data.segmentation import Segmentation

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Report:
    """`measured` is what SEG says of each segment: its first and last base, and its rows."""

    name: str
    sample: str | None
    contig: str
    one_based: bool
    loss: str | None
    segments: Columns
    measured: Columns
    peaks: Columns | None
    rows: Columns | None

    @classmethod
    def of(
        cls, result: Segmentation, number: int, per_row: bool = False, level: float | None = None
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
            None if result._peaks is None else result._peak_columns(enrichment=True),
            _rows(result) if per_row else None,
        )

    def without_segments(self) -> Self:
        segments, measured, rows = (
            {name: column[:0] for name, column in columns.items()}
            for columns in (self.segments, self.measured, self.rows or {})
        )
        return replace(self, segments=segments, measured=measured, rows=rows or None)

    def with_peaks(self, kept: np.ndarray) -> Self:
        assert self.peaks is not None
        return replace(self, peaks={name: column[kept] for name, column in self.peaks.items()})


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
        start = start + 1
    return {"loc.start": start, "loc.end": end, "num.mark": counts}


def _rows(result: Segmentation) -> Columns:
    signal = result.signal
    columns = {"position": signal.positions}
    for name, values in [("value", signal.values), ("fitted", result._fitted())]:
        table = values.reshape(len(signal), -1).T
        columns |= {name if len(table) == 1 else f"{name}_{j}": c for j, c in enumerate(table)}
    return columns | {"segment": result.segment_numbers}
