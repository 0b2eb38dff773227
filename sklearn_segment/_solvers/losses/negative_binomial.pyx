"""The negative binomial loss, w ((x + 1/d) log(1 + d m) - x log m), for variance m + d m^2."""

import numpy as np

from libc.math cimport expm1, log1p

from .base cimport MeanLoss, Point
from .counts cimport log_of, log_of_one_plus

from ..._noise import count_penalty, neighbours
from ..partition.pruning import FUNCTIONAL_PRUNING

# The estimate never goes below this, which is Poisson for counts up to a million.
LEAST_DISPERSION = 1e-8


cdef class NegativeBinomial(MeanLoss):
    cdef readonly double dispersion

    layers = FUNCTIONAL_PRUNING
    options = {"dispersion": "auto"}
    nonnegative = True

    def __init__(self, rows, dispersion):
        self.dispersion = estimate_dispersion(rows.values) if dispersion == "auto" else dispersion
        super().__init__(rows)
        self.constant = self.row_constants().sum()

    cdef Point at_mean(self, double level, double mean) noexcept nogil:
        cdef double d = self.dispersion, natural
        cdef double spread = log_of_one_plus(d * mean / (1 + d * level))
        if level == 0:
            natural = log_of(d * mean) - spread if d * mean < 1 else -log1p(1 / (d * mean))
        else:
            natural = log_of_one_plus(mean / (level * (1 + d * (level + mean))))
        return Point(mean, natural, spread / d - level * natural)

    cdef Point at_natural(self, double level, double natural) noexcept nogil:
        cdef double d = self.dispersion
        cdef double ratio = level * expm1(natural)
        cdef double mean = 1 / (d * expm1(-natural)) if level == 0 else ratio / (1 - d * ratio)
        return Point(mean * (1 + d * level), natural, log1p(d * mean) / d - level * natural)

    cdef double variance(self, double mean) noexcept nogil:
        return mean * (1 + self.dispersion * mean)

    @property
    def variance_terms(self):
        return 1, self.dispersion

    def row_constants(self):
        """At level 0 the natural parameter is log d too high, to vanish for large means."""
        weights = 1 if self.weights is None else self.weights
        return super().row_constants() + weights * self.values * np.log(self.dispersion)

    def schwarz_penalty(self):
        return count_penalty(self.values, self.weights, self.variances)


def estimate_dispersion(values):
    """By the moments of neighbours: E (a - b)^2 = 2 m + 2 d m^2 and E a b = m^2."""
    a, b = neighbours(values)
    shrink = 1 / (1 + a + b)  # so that the highest segment does not decide alone
    excess = np.sum(((a - b) ** 2 - (a + b)) * shrink)
    products = 2 * np.sum(a * b * shrink)
    return max(excess / products if products > 0 else 0, LEAST_DISPERSION)
