"""What a classifier sees of a candidate change. doc/supervised.md lists it."""

from typing import NamedTuple

import numpy as np

from ..._numbers import median
from .base import in_blocks, log, standing

_SCALES = np.array([3, 10, 30, 100, 300])[:, None]  # rows on each side
_SAMPLE = 20_000  # rows that give a signal's level and spread
_FURTHEST = 1e6  # deviations; running sums would lose the rest to a row beyond


class Merged(NamedTuple):
    """Of each change, once all weaker ones beside it are gone."""

    gain: np.ndarray
    greatest: np.ndarray  # the penalty that would remove it
    begin: np.ndarray  # of the segment before it
    end: np.ndarray  # of the segment after it


class _Means:
    """Of any rows of a table, in deviations from its level. Columns are on the first axis."""

    def __init__(self, table: np.ndarray, weights: np.ndarray | None, deviation: float) -> None:
        sample = table[:, :: -(-table.shape[1] // _SAMPLE)]
        self.level = np.array([median(column) for column in sample])[:, None]
        scaled = table - self.level
        scaled /= deviation
        scaled.clip(-_FURTHEST, _FURTHEST, out=scaled)
        self.spread = scaled[:, :: -(-table.shape[1] // _SAMPLE)].std()
        self.totals = np.zeros((len(table), table.shape[1] + 1))
        np.cumsum(scaled if weights is None else scaled * weights, 1, out=self.totals[:, 1:])
        self.weights = None if weights is None else np.append(0, np.cumsum(weights))

    def __call__(self, begin: np.ndarray, end: np.ndarray) -> np.ndarray:
        weight = end - begin if self.weights is None else self.weights[end] - self.weights[begin]
        means = (self.totals[:, end] - self.totals[:, begin]) / np.maximum(weight, 1e-100)
        return means.clip(-_FURTHEST, _FURTHEST)

    def step(self, begin: np.ndarray, row: np.ndarray, end: np.ndarray) -> np.ndarray:
        begin, row, end = np.broadcast_arrays(begin, row, end)
        return self(row, end) - self(begin, row)


def change_features(
    table: np.ndarray,
    weights: np.ndarray | None,
    noise: np.ndarray,
    unit: float,
    rows: np.ndarray,
    merged: Merged,
    context: float,
) -> np.ndarray:
    """`table` has a row for each column, `noise` their deviations, and `unit` is that of gains."""
    n_rows, (gain, greatest, begin, end) = table.shape[1], merged
    deviation = noise.max() / np.sqrt(1 if weights is None else median(weights)) or 1.0
    means = _Means(table, weights, deviation)
    left, right = means(begin, rows), means(rows, end)
    jump = np.sqrt(((right - left) ** 2).sum(axis=0)) + 1e-9
    direction = (right - left) / jump

    def along(steps: np.ndarray) -> np.ndarray:
        return np.einsum("c...k,ck->...k", steps, direction)

    blocks, length = in_blocks(rows, n_rows, context)
    rank, best, typical, count = standing(greatest, blocks)
    shorter, is_left = np.minimum(rows - begin, end - rows), rows - begin < end - rows
    bounds = np.concatenate([[0], rows, [n_rows]])
    adjacent = along(means.step(bounds[:-2], rows, bounds[2:]))
    near = along(
        means.step(np.maximum(rows - _SCALES, 0), rows, np.minimum(rows + _SCALES, n_rows))
    )
    # Whether the shorter segment is a bump, that goes back at its other end.
    other, reach = np.where(is_left, begin, end), np.maximum(shorter, 5)
    back = along(means.step(np.maximum(other - reach, 0), other, np.minimum(other + reach, n_rows)))
    distances = np.sqrt([(left**2).sum(axis=0), (right**2).sum(axis=0)])
    levels = (means.level + deviation * np.array([left, right])).mean(axis=1)
    sizes = [gain, greatest, jump * deviation, gain / unit, greatest / unit, jump]
    ranks = [rank, gain / (best + 1e-300), gain / (typical + 1e-300)]
    lengths = [shorter, end - begin - shorter, np.minimum(rows, n_rows - rows)]
    lengths.append(np.minimum(np.diff(bounds)[1:], np.diff(bounds)[:-1]))
    of_signal = [length, deviation, means.spread, count / length, typical / unit]
    logged = np.broadcast_arrays(
        *sizes, *ranks, *np.minimum(lengths, length), shorter / length, *of_signal
    )
    return np.vstack(
        [
            log(np.array(logged)),
            np.arcsinh([*np.sort(distances, axis=0), adjacent, *near]),
            np.sign(near) * log(1 + 10 * deviation * np.abs(near)),
            np.arcsinh(np.sort(levels, axis=0)),
            np.where(is_left, -1, 1) * direction.sum(axis=0),
            (adjacent / jump).clip(-1, 3),
            np.where((other > 0) & (other < n_rows), (back / jump).clip(-3, 3), 0),
        ]
    ).T
