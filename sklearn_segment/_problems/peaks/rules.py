"""From a model's segments to its peaks (Hocking, Rigaill, Fearnhead and Bourque, 2020)."""

import numpy as np


def alternating(n_segments: int, starts_in_peak: bool) -> np.ndarray:
    """Which segments the up-down model means as peaks."""
    return np.arange(n_segments) % 2 != starts_in_peak


def is_feasible(means: np.ndarray, meant: np.ndarray) -> bool:
    """Whether every change goes strictly in the direction it should."""
    return bool((np.diff(means) * np.where(meant[1:], 1, -1) > 0).all())


def remove(means: np.ndarray, meant: np.ndarray) -> np.ndarray:
    """A peak is a segment with a change up before it and a change down after it."""
    peaks = np.full(len(means), len(means) > 1)
    peaks[0] &= meant[0]
    peaks[-1] &= meant[-1]
    peaks[1:] &= means[1:] > means[:-1]
    peaks[:-1] &= means[:-1] > means[1:]
    return peaks


def join(means: np.ndarray, meant: np.ndarray) -> np.ndarray:
    """Background is a level with a change down before it and up after it; the rest is peak."""
    steps = np.diff(means)
    level = np.append(0, np.cumsum(steps != 0))
    steps = steps[steps != 0]
    peaks = np.append(False, steps > 0) | np.append(steps < 0, False)
    peaks[0] &= meant[0]
    peaks[-1] &= meant[-1]
    return peaks[level]


def peak_rows(bounds: np.ndarray, in_peak: np.ndarray) -> np.ndarray:
    """The (start, end) boundaries of each run of peak segments."""
    padded = np.concatenate([[False], in_peak, [False]])
    return bounds[padded[1:] != padded[:-1]].reshape(-1, 2)
