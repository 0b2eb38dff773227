"""Series with known changes, and series with none, under several kinds of noise."""

from collections.abc import Iterator

import numpy as np
from scipy.signal import lfilter

# The test signals of Fryzlewicz (2014): length, changepoints, means and the noise's deviation.
SIGNALS = {
    "blocks": (
        2048,
        [204, 266, 307, 471, 511, 819, 901, 1331, 1556, 1597, 1658],
        [0, 14.64, -3.66, 7.32, -7.32, 10.98, -4.39, 3.29, 19.03, 7.68, 15.37, 0],
        10,
    ),
    "fms": (
        497,
        [138, 225, 242, 299, 308, 332],
        [-0.18, 0.08, 1.07, -0.53, 0.16, -0.69, -0.16],
        0.3,
    ),
    "mix": (
        560,
        [10, 20, 40, 60, 90, 120, 160, 200, 250, 300, 360, 420, 490],
        [7, -7, 6, -6, 5, -5, 4, -4, 3, -3, 2, -2, 1, -1],
        4,
    ),
    "teeth": (140, list(range(10, 140, 10)), [0, 1] * 7, 0.4),
    "stairs": (150, list(range(10, 150, 10)), list(range(1, 16)), 0.3),
}
STATIONARY = ("independent", "AR 0.5", "AR 0.9", "t3")
NOISES = (*STATIONARY, "trend", "season", "walk")
LENGTHS = (100, 500, 2000)


def noise(kind: str, n: int, rng: np.random.Generator) -> np.ndarray:
    """The stationary kinds have variance 1. A trend or a season is added to independent noise."""
    plain = rng.standard_normal(n)
    if kind.startswith("AR"):
        factor = float(kind.split()[1])
        plain[1:] *= np.sqrt(1 - factor**2)
        return lfilter([1], [1, -factor], plain)
    if kind == "t3":
        return rng.standard_t(3, n) / np.sqrt(3)
    if kind == "trend":
        return plain + np.linspace(0, rng.uniform(2, 10), n)
    if kind == "season":
        period = np.exp(rng.uniform(np.log(10), np.log(n / 2)))
        return plain + rng.uniform(1, 3) * np.sin(
            2 * np.pi * (np.arange(n) / period + rng.random())
        )
    return np.cumsum(plain) if kind == "walk" else plain


def with_changes(
    kind: str, repeats: int, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, list[int]]]:
    for n, changes, means, deviation in list(SIGNALS.values()) * repeats:
        yield np.repeat(means, np.diff([0, *changes, n])) + deviation * noise(kind, n, rng), changes


def without_changes(kind: str, repeats: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
    return (noise(kind, n, rng) for n in LENGTHS * repeats)
