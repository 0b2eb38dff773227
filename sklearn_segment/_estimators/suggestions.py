"""Choosing the regions to label next."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._data.coordinates import in_zone
from .._data.signal import Signal

_REPEAT = 0.7  # a signal's next region teaches this share of what its last one did


def worth_of(probabilities: Any, n_taken: Any) -> np.ndarray:
    """Of labeling candidates, after so many others of their signal."""
    return np.asarray(probabilities * (1 - probabilities)) * _REPEAT ** np.asarray(n_taken)


def most_doubtful(
    signals: Sequence[Signal],
    numbers: Sequence[int],
    doubts: Sequence[tuple[np.ndarray, ...]],
    n_labels: int,
) -> pd.DataFrame:
    """From each signal's regions and their probabilities, some that do not overlap."""
    rows: list[tuple[Any, ...]] = []
    for signal, number, (regions, probabilities) in zip(signals, numbers, doubts, strict=True):
        worth, n_taken = worth_of(probabilities, 0), 0
        while n_taken < n_labels and worth.max(initial=0) > 0:
            start, end = regions[best := worth.argmax()]
            name = number if signal.name is None else signal.name
            place = in_zone(regions[best], signal._zone)
            rows.append(
                (
                    worth_of(probabilities[best], n_taken),
                    signal.sample,
                    name,
                    *place,
                    probabilities[best],
                )
            )
            worth[(regions[:, 0] < end) & (regions[:, 1] > start)] = worth[best] = 0
            n_taken += 1
    rows.sort(key=lambda row: -row[0])
    columns = ["sample", "signal", "start", "end", "probability"]
    table = pd.DataFrame([row[1:] for row in rows[:n_labels]], columns=columns)
    return table if any(signal.sample for signal in signals) else table.drop(columns="sample")
