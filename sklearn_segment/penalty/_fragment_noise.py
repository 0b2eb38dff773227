"""How much coverage varies from one fragment's length to the next.

Each read raises many bases at once, so neighbouring rows show almost none of the noise that a peak
must stand out from. Windows of about two fragments show all of it, and are too short to hold a
peak. Nothing here depends on the length of the signal or of its empty stretches.
"""

import math
from typing import NamedTuple

import numpy as np

from .._data.observed import Observed
from .._noise import Variances
from .._numbers import MEDIAN_OF_CHI_SQUARE, median

_FEWEST_STEPS = 12  # fewer are the signal, and show no noise
# In bases. A library's fragments are about this long, however little of each was sequenced.
_LEAST_WINDOW = 200
# The two cut sites of a fragment must fall into one window, or they cancel in the two compared.
_LEAST_WINDOW_OF_CUTS = 600
_LONGEST_FRAGMENT = 500
_FEWEST_WINDOWS = 16
_MANY_STEPS = 200
_MOST_PLACES = 20_000
_OUTLYING = 9.0  # three standard deviations, squared


class Noise(NamedTuple):
    """`excess` is the variance of long sums over what the loss expects.

    For independent Poisson counts it is 1, and for coverage about the area of one fragment.
    `of_rows` is the same for single rows or bins, which show all of it only if independent.
    """

    excess: float
    of_rows: float


def fragment_noise(observed: Observed, variances: Variances, guarded: bool = True) -> Noise | None:
    """None if the signal moves too seldom to tell. Only stored models of format 2 are unguarded."""
    track = _Track(observed, variances)
    if len(track.steps) < _FEWEST_STEPS:
        return None
    widest = max(track.axis[-1] / _FEWEST_WINDOWS, track.unit)
    least = _LEAST_WINDOW_OF_CUTS if observed.signal._is_cut_sites else _LEAST_WINDOW
    window = max(median(np.diff(track.axis[track.steps])), least * observed.in_bases)
    # Noise that is dependent over a length L has sums L^2 times as variable as its steps are.
    for _ in range(20):
        window = math.ceil(min(window, widest) / track.unit - 1e-9) * track.unit
        excess, length = track.compare_windows(window)
        if window >= widest or 2 * length < 1.1 * window:
            break
        window = 2 * length
    longest = max(_LONGEST_FRAGMENT, 2 * track.unit)
    if guarded and observed.in_bases and length > longest and track.is_mostly_empty:
        # With no background, only the slopes of peaks were compared. Their steps still show noise.
        excess *= (longest / length) ** 2
    if excess == 0:
        return None
    return Noise(excess, min(excess, track.compare_windows(track.unit)[0]))


class _Track:
    """Running sums along a signal, so that any window is read off by interpolation."""

    def __init__(self, observed: Observed, variances: Variances) -> None:
        values, n_rows = observed.values, len(observed)
        weights = np.ones(n_rows) if observed.weights is None else observed.weights
        lengths = weights if observed.is_runs else np.ones(n_rows)
        self.variances, self.level = variances, median(values[:: n_rows // 1000 + 1])
        self.steps = np.flatnonzero(np.diff(values)) + 1
        self.axis, self.weights, self.totals = (
            np.append(0, np.cumsum(each))
            for each in (lengths, weights, weights * (values - self.level))
        )
        self.motion = np.concatenate([[0], np.cumsum(np.diff(values) ** 2)])
        self.is_mostly_empty = 2 * (lengths @ (values == 0)) > self.axis[-1]
        # Windows hold whole bins: a part of one would look less noisy than it is.
        self.unit = float(np.quantile(lengths, 0.05, method="lower"))

    def compare_windows(self, window: float) -> tuple[float, float]:
        """The excess variance of windows this long, and the length over which noise is shared."""
        places, repeats = self._places(window)
        edges = places + window * np.arange(-2, 3)[:, None]
        weights, totals = (
            np.diff(np.interp(edges, self.axis, each), axis=0)
            for each in (self.weights, self.totals)
        )
        # The background is where the outer two windows are low. Choosing it by the inner two,
        # which are compared, would bias their difference.
        around = (totals[0] + totals[3]) / np.maximum(weights[0] + weights[3], 1e-300)
        share = 0.25 if len(self.steps) > _MANY_STEPS else 0.5
        low = around <= np.quantile(around.repeat(repeats), share) + 1e-9 * np.abs(around).max()
        low = np.flatnonzero(low).repeat(repeats[low])
        (left, right), (left_total, right_total) = weights[1:3, low], totals[1:3, low]
        means = self.level + (left_total + right_total) / (left + right)
        expected = np.maximum(self.variances(means), 1e-300)
        squares = (right_total / right - left_total / left) ** 2 / (1 / left + 1 / right) / expected
        if (moved := squares > 1e-18 * squares.max()).sum() == 0:
            return 0.0, window
        kept = squares <= _OUTLYING * median(squares[moved]) / MEDIAN_OF_CHI_SQUARE
        excess = float(squares[kept].mean())

        first, stop = self.axis.searchsorted(edges[[1, 3]][:, low])
        motion = self.motion[np.minimum(stop, len(self.motion)) - 1]
        motion -= self.motion[np.maximum(first, 1) - 1]
        lengths = np.minimum(edges[3, low], self.axis[-1]) - np.maximum(edges[1, low], 0)
        of_steps = (motion * (left + right) / (2 * expected * lengths**2))[kept]
        of_steps = of_steps[of_steps <= _OUTLYING * median(of_steps)].mean()
        return excess, math.sqrt(excess / of_steps) if of_steps > 0 else window

    def _places(self, window: float) -> tuple[np.ndarray, np.ndarray]:
        """Steps, each with how often it is drawn. They spread evenly along the signal, except that
        a flat stretch counts as a window."""
        runs = np.minimum(np.diff(self.axis[self.steps], prepend=0, append=self.axis[-1]), window)
        shares = np.cumsum(runs[1:] + runs[:-1])
        n_places = min(_MOST_PLACES, 4 * len(self.steps))
        repeats = np.diff((shares * (n_places / shares[-1]) + 0.5).astype(np.int64), prepend=0)
        return self.axis[self.steps[repeats > 0]], repeats[repeats > 0]
