"""Choosing the regions to label next."""

from collections.abc import Mapping, Sequence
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
    doubts: Mapping[int, tuple[np.ndarray, ...]], n_labels: int
) -> list[tuple[int, np.ndarray, float]]:
    """From the regions and probabilities of numbered signals, some that do not overlap."""
    found = []
    for number, (regions, probabilities) in doubts.items():
        worth, n_taken = worth_of(probabilities, 0), 0
        while n_taken < n_labels and worth.max(initial=0) > 0:
            start, end = regions[best := worth.argmax()]
            found.append(
                (
                    worth_of(probabilities[best], n_taken),
                    (number, regions[best], probabilities[best]),
                )
            )
            worth[(regions[:, 0] < end) & (regions[:, 1] > start)] = worth[best] = 0
            n_taken += 1
    return [row for _, row in sorted(found, key=lambda each: -each[0])[:n_labels]]


def as_table(signals: Sequence[Signal], found: list[tuple[int, np.ndarray, float]]) -> pd.DataFrame:
    rows = [
        (s.sample, i if s.name is None else s.name, *in_zone(region, s._zone), probability)
        for i, region, probability in found
        for s in [signals[i]]
    ]
    table = pd.DataFrame(rows, columns=["sample", "signal", "start", "end", "probability"])
    return table if any(signal.sample for signal in signals) else table.drop(columns="sample")
