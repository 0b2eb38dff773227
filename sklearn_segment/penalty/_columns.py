"""Feature columns that are constant, or not finite."""

import numpy as np


def usable_columns(X: np.ndarray) -> np.ndarray:
    """Which columns are finite throughout and vary by more than rounding."""
    finite = np.isfinite(X).all(axis=0)
    table = np.where(finite, X, 0)
    return finite & (np.ptp(table, axis=0) > 1e-12 * np.abs(table).max(axis=0))


def column_summary(X: np.ndarray) -> np.ndarray:
    """The least, the median and the greatest value of each column."""
    return np.quantile(X, [0, 0.5, 1], axis=0)


def make_finite(X: np.ndarray, summary: np.ndarray) -> np.ndarray:
    """Replace NaN by the training median, and an infinity by the training extreme on its side."""
    low, median, high = summary
    return np.select([np.isnan(X), -np.inf == X, np.inf == X], [median, low, high], X)
