"""The binomial loss of a proportion of w trials, -w (x log m + (1 - x) log(1 - m))."""

from types import SimpleNamespace

import numpy as np

from libc.math cimport exp, log, log1p

from .base cimport MeanLoss, Point
from .counts cimport log_of

from ..._noise import count_penalty, neighbours
from ..partition.pruning import FUNCTIONAL_PRUNING

# Doubles are too sparse near 1 to tell the odds of a mean there, so it is never quite reached.
NEARLY_ONE = 1 - 1e-13


cdef class Binomial(MeanLoss):
    layers = FUNCTIONAL_PRUNING
    nonnegative = True
    greatest = 1
    variance_terms = (1, -1)

    def __init__(self, rows):
        values = np.minimum(rows.values, NEARLY_ONE)
        super().__init__(SimpleNamespace(values=values, weights=rows.weights))

    cdef Point at_mean(self, double level, double mean) noexcept nogil:
        cdef double up = log_ratio(level, mean), down = log_ratio(1 - level, -mean)
        return Point(mean, up - down, -level * up - (1 - level) * down)

    cdef Point at_natural(self, double level, double natural) noexcept nogil:
        cdef double odds = exp(natural) * (level or 1) / (1 - level)
        return self.at_mean(level, odds / (1 + odds) - level)

    cdef double variance(self, double mean) noexcept nogil:
        return mean * (1 - mean)

    def parameters(self, stats):
        return {"mean": np.where(stats[:, 1] >= NEARLY_ONE, 1, stats[:, 1])}

    def schwarz_penalty(self):
        values = np.where(self.values == NEARLY_ONE, 1, self.values)
        trials = np.ones(self.n_rows) if self.weights is None else self.weights
        successes, share = values * trials, 1
        if np.allclose(successes, np.round(successes)) and trials.min() >= 1:
            share = 1 - 1 / np.add(*neighbours(trials))  # of the variance, which so few trials show
        return 1.2 * count_penalty(values, self.weights, lambda m: self.variances(m) / share)


cdef inline double log_ratio(double start, double step) noexcept nogil:
    """log((start + step) / start), or log(step) from a start of 0."""
    if start > 0 and step > -start / 2:
        return log1p(step / start)
    return log_of(start + step) - (log(start) if start > 0 else 0)
