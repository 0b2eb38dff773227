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
    def of(cls, result: Segmentation, number: int, per_row: bool = False) -> Self:
        signal = result.signal
        name = f"signal{number}" if signal.name is None else str(signal.name)
        return cls(
            name,
            signal.sample,
            signal.contig or name,
            signal._one_based,
            result.loss_name,
            result._segment_columns(),
            _measured(result),
            None if result._peaks is None else result._peak_columns(enrichment=True),
            _rows(result) if per_row else None,
        )

    def with_peaks(self, kept: np.ndarray) -> Self:
        assert self.peaks is not None
        return replace(self, peaks={name: column[kept] for name, column in self.peaks.items()})


def _measured(result: Segmentation) -> Columns:
    signal, bounds = result.signal, result._bounds()
    if signal._end is None and signal._positions is not None:
        first, last = signal._positions[bounds[:-1]], signal._positions[bounds[1:] - 1]
    else:
        first, last = signal._edges(np.column_stack([bounds[:-1], bounds[1:]])).T
        first = first + 1
    known = ~np.isnan(signal.values.reshape(len(signal), -1)[:, 0])
    counts = np.add.reduceat(known, bounds[:-1], dtype=np.int64)
    return {"loc.start": first, "loc.end": last, "num.mark": counts}


def _rows(result: Segmentation) -> Columns:
    signal = result.signal
    columns = {"position": signal.positions}
    for name, values in [("value", signal.values), ("fitted", result._fitted())]:
        table = values.reshape(len(signal), -1).T
        columns |= {name if len(table) == 1 else f"{name}_{j}": c for j, c in enumerate(table)}
    return columns | {"segment": result.segment_numbers}
