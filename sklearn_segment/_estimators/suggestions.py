"""Choosing the regions to label next."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from .._data.coordinates import in_zone
from .._data.signal import Signal
from .._problems.candidates.tasks import Doubts

_MOST_COMPARED = 3000
_SETTLED = 0.02  # a candidate less likely than this is only taken for want of others


def most_telling(
    doubts: Mapping[int, Doubts], n_labels: int
) -> list[tuple[int, np.ndarray, float]]:
    """Regions of numbered signals, the most doubtful first.

    Candidates are clustered by their features, weighing doubt, and each cluster gives its most
    typical. The most doubtful alone would all be of one kind, and teach less.
    """
    rows = [(i, *each) for i, own in doubts.items() for each in zip(*own, strict=True)]
    chances = np.array([probability for _, _, probability, _ in rows])
    spreads = np.sqrt(chances * (1 - chances))
    n_open = np.count_nonzero((chances > _SETTLED) & (spreads > 0))
    order = np.lexsort((-spreads, (chances <= _SETTLED) | (spreads == 0)))
    order = order[: max(min(n_open, _MOST_COMPARED), 2 * n_labels)]
    if len(order) > n_labels:
        table = np.array([rows[k][-1] for k in order])
        table = (table - table.mean(axis=0)) / (table.std(axis=0) + 1e-9)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # of copies
            clusters = KMeans(n_labels, n_init=1, random_state=0)
            distances = clusters.fit_transform(table, sample_weight=spreads[order] + 1e-9)
        typical = np.isin(range(len(order)), distances.argmin(axis=0))
        order = np.append(order[typical], order[~typical])
    found: list[tuple[int, np.ndarray, float]] = []
    for i, region, probability, _ in (rows[k] for k in order):
        overlaps = (j == i and a < region[1] and region[0] < b for j, (a, b), _ in found)
        if len(found) < n_labels and not any(overlaps):
            found.append((i, region, probability))
    return sorted(found, key=lambda row: abs(row[2] - 0.5))


def as_table(signals: Sequence[Signal], found: list[tuple[int, np.ndarray, float]]) -> pd.DataFrame:
    rows = [
        (s.sample, i if s.name is None else s.name, *in_zone(region, s._zone), probability)
        for i, region, probability in found
        for s in [signals[i]]
    ]
    table = pd.DataFrame(rows, columns=["sample", "signal", "start", "end", "probability"])
    return table if any(signal.sample for signal in signals) else table.drop(columns="sample")
