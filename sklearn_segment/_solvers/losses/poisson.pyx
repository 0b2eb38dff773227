"""The Poisson loss, w (m - x log m)."""

from libc.math cimport exp, expm1

from .base cimport MeanLoss, Point
from .counts cimport excess, log_of, log_of_one_plus

from ..._noise import count_penalty
from ..partition.pruning import FUNCTIONAL_PRUNING


cdef class Poisson(MeanLoss):
    layers = FUNCTIONAL_PRUNING
    nonnegative = True
    variance_terms = (1, 0)

    cdef Point at_mean(self, double level, double mean) noexcept nogil:
        if level == 0:
            return Point(mean, log_of(mean), mean)
        if mean == 0:  # all along a constant run
            return Point(0, 0, 0)
        cdef double natural = log_of_one_plus(mean / level)
        return Point(mean, natural, level * excess(mean / level, natural))

    cdef Point at_natural(self, double level, double natural) noexcept nogil:
        cdef double mean = exp(natural) if level == 0 else level * expm1(natural)
        return Point(mean, natural, mean if level == 0 else level * excess(mean / level, natural))

    cdef double variance(self, double mean) noexcept nogil:
        return mean

    def schwarz_penalty(self):
        return count_penalty(self.values, self.weights, self.variances)
