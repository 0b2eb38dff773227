"""Numerical helpers for work that is done once for each of many short signals."""

import numpy as np

MEDIAN_OF_CHI_SQUARE = 0.4549364231195727


def median(numbers: np.ndarray) -> float:
    """`np.median` of a vector without NaN, at a tenth of its fixed cost."""
    half = len(numbers) // 2
    parted = np.partition(numbers, half)
    return float(parted[half] if len(numbers) % 2 else (parted[:half].max() + parted[half]) / 2)
