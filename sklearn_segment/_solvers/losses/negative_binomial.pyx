"""The negative binomial loss, w ((x + 1/d) log(1 + d m) - x log m), for variance m + d m^2."""

import numpy as np

from libc.math cimport exp, log, log1p

from ..loss cimport MeanLoss, Point
from .counts cimport positive

from ..noise import count_penalty, neighbours

# The estimate never goes below this; there the loss is the Poisson loss for all purposes.
LEAST_DISPERSION = 1e-8


cdef class NegativeBinomial(MeanLoss):
    cdef readonly double dispersion

    nonnegative = True
    options = ("dispersion",)

    def __init__(self, values, weights, dispersion="auto"):
        super().__init__(values, weights)
        self.dispersion = estimate_dispersion(values) if dispersion == "auto" else dispersion

    cdef Point at_mean(self, double mean) noexcept nogil:
        cdef double excess = log1p(self.dispersion * mean)
        return Point(mean, log(positive(mean)) - excess, excess / self.dispersion)

    cdef Point at_natural(self, double natural) noexcept nogil:
        cdef double ratio = exp(natural)
        cdef double mean = ratio / (1 - self.dispersion * ratio)
        return Point(mean, natural, log1p(self.dispersion * mean) / self.dispersion)

    cdef double variance(self, double mean) noexcept nogil:
        return mean * (1 + self.dispersion * mean)

    def auto_penalty(self):
        return count_penalty(self.values, self.weights, self.variances)


def estimate_dispersion(values):
    """By the moments of neighbours: E (a - b)^2 = 2 m + 2 d m^2 and E a b = m^2."""
    a, b = neighbours(values)
    shrink = 1 / (1 + a + b)  # so that the highest segment does not decide alone
    excess = np.sum(((a - b) ** 2 - (a + b)) * shrink)
    products = 2 * np.sum(a * b * shrink)
    return max(excess / products if products > 0 else 0, LEAST_DISPERSION)
