# Logarithms for losses of counts, which may be zero or huge.

from libc.math cimport fabs, log, log1p


cdef inline double log_of(double mean) noexcept nogil:
    """Finite at a mean of zero, so that 0 * log(mean) is 0 and not NaN."""
    return log(mean if mean > 1e-300 else 1e-300)


cdef inline double log_of_one_plus(double ratio) noexcept nogil:
    return log1p(min(ratio, 1e300)) if ratio > -0.5 else log_of(1 + ratio)


cdef inline double excess(double r, double logarithm) noexcept nogil:
    """r - log(1 + r), by its series where the two would cancel."""
    if fabs(r) > 1e-3:
        return min(r, 1e300) - logarithm
    return r * r * (1. / 2 - r * (1. / 3 - r * (1. / 4 - r * (1. / 5 - r / 6))))
