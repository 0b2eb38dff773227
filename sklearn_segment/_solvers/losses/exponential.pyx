"""The losses of a scale, w (log m + z / m): of waiting times z, or squares about a known mean."""

from numbers import Real
from types import SimpleNamespace

import numpy as np

from libc.math cimport log, log1p

from .base cimport MeanLoss, Point
from .counts cimport excess

from ..._noise import felt_weight
from ..partition.pruning import FUNCTIONAL_PRUNING


cdef class Exponential(MeanLoss):
    layers = FUNCTIONAL_PRUNING
    nonnegative = True
    variance_terms = (0, 1)

    def __init__(self, rows):
        super().__init__(without_zeros(rows.values, rows.weights, 4))

    cdef Point at_mean(self, double level, double mean) noexcept nogil:
        if level == 0:
            return Point(mean, -1 / mean, log(mean))
        cdef double rise = max(mean / level, 1e-16 - 1), share = rise / (1 + rise)
        return Point(mean, share / level, excess(-share, -log1p(rise)))

    cdef Point at_natural(self, double level, double natural) noexcept nogil:
        if level == 0:
            return self.at_mean(0, -1 / natural)
        return self.at_mean(level, level * level * natural / (1 - level * natural))

    cdef double variance(self, double mean) noexcept nogil:
        return mean * mean

    cdef double level_near(self, double mean) noexcept nogil:
        # Counted from a level, a far smaller mean loses its digits, and here its ratio is all.
        self.find_extremes()
        return mean if self.highest < 1e3 * self.lowest else 0

    cdef double divergence(self, double own, double other) noexcept nogil:
        if 2 * other > own:
            return MeanLoss.divergence(self, own, other)
        return log(other / own) + own / other - 1

    def noise_unit(self):
        return felt_weight(self.weights) / 2

    def schwarz_penalty(self):
        return self.noise_unit() * (2 * np.log(self.n_rows) + 5)

    def noise_series(self):
        return np.log(self.values)


cdef class Variance(Exponential):
    cdef readonly double mean

    options = {"mean": 0.0}
    fitted = ("mean", "variance")
    nonnegative = False
    merges_ties = False

    def __init__(self, rows, mean):
        self.mean = mean
        MeanLoss.__init__(self, without_zeros((rows.values - mean) ** 2, rows.weights, 12))

    @classmethod
    def check_option(cls, name, value):
        if not (isinstance(value, Real) and np.isfinite(value)):
            raise ValueError(f"{name} must be a finite number; got {value!r}.")
        return float(value)

    def noise_unit(self):
        return felt_weight(self.weights)

    def parameters(self, stats):
        return {"mean": np.full(len(stats), self.mean), "variance": stats[:, 1].copy()}


def without_zeros(values, weights, share):
    """A zero would lose minus infinity. It gets what rounding to the least value hides."""
    is_zero = values <= 1e-30 * np.median(values)
    if is_zero.any():
        values = np.where(is_zero, values[~is_zero].min(initial=np.inf) / share, values)
    return SimpleNamespace(values=np.nan_to_num(values, posinf=1), weights=weights)
