"""Numerical helpers for work that is done once for each of many short signals."""

from numbers import Real
from typing import Any

import numpy as np

MEDIAN_OF_CHI_SQUARE = 0.4549364231195727


def median(numbers: np.ndarray) -> float:
    """`np.median` of a vector without NaN, at a tenth of its fixed cost."""
    half = len(numbers) // 2
    parted = np.partition(numbers, half)
    return float(parted[half] if len(numbers) % 2 else (parted[:half].max() + parted[half]) / 2)


def median_of_five(table: np.ndarray) -> np.ndarray:
    """Along each row, mirrored at its ends. It is the row, held between its middle neighbours."""
    padded = np.pad(table, [(0, 0), (2, 2)], "reflect")
    low, high = (each(padded[:, 1:], padded[:, :-1]) for each in (np.minimum, np.maximum))
    a, b = np.maximum(low[:, :-3], low[:, 3:]), np.minimum(high[:, :-3], high[:, 3:])
    return table.clip(np.minimum(a, b), np.maximum(a, b, out=b))


def exact_level(column: np.ndarray) -> float:
    """A level to subtract, so that a large one costs no precision; 0 if it would cost some.

    A row loses none of its digits if it is at least half as far from 0 as the level is.
    """
    sample = sorted(column[:: max(1, len(column) // 8)].tolist())
    level = sample[len(sample) // 2]
    if level > 0:  # the sample mostly settles it
        return level if 2 * sample[0] >= level and 2 * column.min() >= level else 0.0
    return level if 2 * sample[-1] <= level and 2 * column.max() <= level else 0.0


def small_steps(column: np.ndarray, weights: np.ndarray | None) -> tuple[np.ndarray, ...]:
    """The lower value, the higher and the lesser weight of some neighbours that differ."""
    rows = np.arange(0, len(column) - 1, max(1, len(column) // 200))
    rows = rows[column[rows] != column[rows + 1]]
    if len(rows) < 20:
        rows = np.flatnonzero(column[1:] != column[:-1])
    left, right = column[rows], column[rows + 1]
    lesser = np.ones(len(rows)) if weights is None else np.minimum(weights[rows], weights[rows + 1])
    return np.minimum(left, right), np.maximum(left, right), lesser


def check_positive(name: str, value: Any, or_auto: bool) -> float | str:
    if or_auto and isinstance(value, str) and value == "auto":
        return value
    if isinstance(value, Real) and 0 < float(value) < np.inf:
        return float(value)
    wanted = 'a positive number or "auto"' if or_auto else "a positive number"
    raise ValueError(f"{name} must be {wanted}; got {value!r}.")
