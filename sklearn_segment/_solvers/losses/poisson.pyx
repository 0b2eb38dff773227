"""The Poisson loss, w (m - x log m)."""

from libc.math cimport exp, log

from ..loss cimport MeanLoss, Point
from .counts cimport positive

from ..noise import count_penalty


cdef class Poisson(MeanLoss):
    nonnegative = True

    cdef Point at_mean(self, double mean) noexcept nogil:
        return Point(mean, log(positive(mean)), mean)

    cdef Point at_natural(self, double natural) noexcept nogil:
        cdef double mean = exp(natural)
        return Point(mean, natural, mean)

    cdef double variance(self, double mean) noexcept nogil:
        return mean

    def auto_penalty(self):
        return count_penalty(self.values, self.weights, self.variances)
