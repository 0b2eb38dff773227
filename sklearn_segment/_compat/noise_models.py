"""How well simple kinds of noise explain what a segmentation leaves over.

The residuals are in units of about one deviation of the noise. Each deviance is
 -2 log likelihood, up to a constant, plus a price for each parameter.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.fft import dct, next_fast_len, rfft
from scipy.linalg.lapack import dptsv

# The noise is AR(1) with one of these factors, from independent to all but a random walk, plus
# independent noise of one of these variances.
_FACTORS = 1 - np.array([1, 0.8, 0.65, 0.5, 0.35, 0.25, 0.15, 0.1, 0.05, 0.025, 0.01, 3e-3, 3e-4])
_WHITE = np.array([0, 0.3, 1, 3, 10, 30, 100, 1e3, 1e4, 1e5, 1e6, 1e7])
_PARAMETER = 2.0  # as Akaike has it: to overlook dependence costs more than to suspect it
_N_BANDS = 40
_FEWEST_CYCLES = 1.5
FLOOR = 1e-6  # of a variance, so that rounding does not choose among models that fit exactly


def noise_deviance(residuals: np.ndarray, bounds: np.ndarray, independent: bool) -> float:
    """Under stationary noise or a random walk, or under `independent` noise alone."""
    if independent:
        return (len(residuals) - 1) * math.log(residuals @ residuals / (len(residuals) - 1) + FLOOR)
    refitted = _autoregression(residuals, bounds) + _PARAMETER
    return min(_whittle(residuals), refitted)


def curve_deviance(residuals: np.ndarray) -> float:
    """Where the steps are such noise. It is to lines what a random walk is to levels."""
    n_rows = len(residuals)
    return _whittle(np.diff(residuals)) * (n_rows - 1) / (n_rows - 2) + _PARAMETER


def drift_deviance(residuals: np.ndarray, bounds: np.ndarray) -> float:
    """Under the same noise about a line, or about a season, that runs through all segments."""
    n_rows = len(residuals)
    rows, log_n = np.arange(n_rows, dtype=np.float64), math.log(n_rows)
    padded = next_fast_len(4 * n_rows, real=True)
    lowest = min(math.ceil(_FEWEST_CYCLES * padded / n_rows), padded // 2)
    angles = rows * (2 * np.pi / padded * _summit(np.abs(rfft(residuals, padded)), lowest))
    line = _whittle(_without(residuals, [rows], bounds)) + log_n
    season = _whittle(_without(residuals, [np.sin(angles), np.cos(angles)], bounds)) + 3 * log_n
    return min(line, season)


def looks_independent(residuals: np.ndarray, bounds: np.ndarray) -> bool:
    """Whether neighbours are uncorrelated, and segments no more sloped than by chance."""
    n_rows, lengths = len(residuals), np.diff(bounds).astype(np.float64)
    squares, allowance = residuals @ residuals, math.log(n_rows)
    # The residuals of a segment sum to zero, so the sum of their running sum is its slope.
    moments = np.add.reduceat(np.cumsum(residuals), bounds[:-1])
    slopes = np.sum(12 * moments**2 / np.maximum(lengths**3 - lengths, 1)) * n_rows
    # The means that were taken out leave a correlation of minus one row in each segment.
    neighbours = residuals[1:] @ residuals[:-1] + squares * len(lengths) / n_rows
    level = slopes <= squares * (1.5 * len(lengths) + allowance)
    return bool(level and neighbours <= squares * math.sqrt(allowance / n_rows))


def centered(
    values: np.ndarray, bounds: np.ndarray, weights: np.ndarray | None = None
) -> np.ndarray:
    """Less the mean of each segment."""
    lengths, firsts = np.diff(bounds), bounds[:-1]
    if weights is None:
        return values - np.repeat(np.add.reduceat(values, firsts) / lengths, lengths)
    means = np.add.reduceat(values * weights, firsts) / np.add.reduceat(weights, firsts)
    return values - np.repeat(means, lengths)


def _whittle(residuals: np.ndarray) -> float:
    """The cosine coefficients of stationary noise are all but independent. Whittle (1953)."""
    n_free = len(residuals) - 1
    firsts, precisions, constants = _spectra(len(residuals))
    power = np.add.reduceat(dct(residuals, norm="ortho") ** 2, firsts)
    return float(np.min(n_free * np.log(precisions @ power / n_free + FLOOR) + constants))


@lru_cache(maxsize=32)
def _spectra(n_rows: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The first coefficient of each band, and each kind of noise's precisions and constant."""
    edges = np.unique(np.geomspace(1, n_rows, _N_BANDS).round().astype(np.int64))
    cosines = np.cos(np.pi * (edges[:-1] + edges[1:] - 1) / (2 * n_rows))
    factors = _FACTORS[:, None, None]
    spectra = 1 / (1 + factors**2 - 2 * factors * cosines) + _WHITE[:, None]
    n_parameters = (_FACTORS[:, None] > 0) * (1 + (_WHITE > 0))
    constants = np.log(spectra) @ np.diff(edges) + n_parameters * _PARAMETER
    return edges[:-1], 1 / spectra, constants


def _autoregression(residuals: np.ndarray, bounds: np.ndarray) -> float:
    """Under AR(1) noise, exactly, with the means of the segments fitted anew to suit it."""
    n_rows, factors = len(residuals), _FACTORS[1:, None]
    first, last, lengths = residuals[bounds[:-1]], residuals[bounds[1:] - 1], np.diff(bounds)
    # With Q the precision of the noise and S the segments' indicators: r'Qr, S'Qr and S'QS.
    totals = (1 + factors[:, 0] ** 2) * (residuals @ residuals)
    totals -= factors[:, 0] ** 2 * (first[0] ** 2 + last[-1] ** 2)
    totals -= 2 * factors[:, 0] * (residuals[1:] @ residuals[:-1])
    outside = np.append(0, last[:-1]) + np.append(first[1:], 0)
    pulls = (1 - factors) ** 2 * np.add.reduceat(residuals, bounds[:-1])
    pulls += factors * (first + last - outside)
    diagonals = (lengths - 1) * (1 - factors) ** 2 + 1 + factors**2
    for end, value in [(0, first[0]), (-1, last[-1])]:
        pulls[:, end] -= factors[:, 0] ** 2 * value
        diagonals[:, end] -= factors[:, 0] ** 2
    # One tridiagonal system holds those of all the factors.
    beside = -factors * np.append(np.ones(len(lengths) - 1), 0)
    shifts = dptsv(diagonals.ravel(), beside.ravel()[:-1], pulls.ravel())[2].reshape(pulls.shape)
    squares = np.maximum(totals - (pulls * shifts).sum(axis=1), 0)
    factors = factors[:, 0]
    determinants = ((n_rows - 2) * (1 - factors) + 2) / (n_rows * (1 + factors))
    return float(
        np.min((n_rows - 1) * np.log(squares / (n_rows - 1) + FLOOR) + np.log(determinants))
    )


def _without(residuals: np.ndarray, shapes: list[np.ndarray], bounds: np.ndarray) -> np.ndarray:
    design = np.array([centered(shape, bounds) for shape in shapes])
    return (
        residuals - np.linalg.lstsq(design @ design.T, design @ residuals, rcond=1e-10)[0] @ design
    )


def _summit(heights: np.ndarray, lowest: int) -> float:
    """Where the heights are greatest from `lowest` on, between samples."""
    at = lowest + int(np.argmax(heights[lowest:]))
    if at in (lowest, len(heights) - 1):
        return at
    before, top, after = heights[at - 1 : at + 2]
    return at + (after - before) / (2 * (2 * top - before - after) + 1e-300)
