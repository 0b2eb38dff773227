cdef inline double positive(double mean) noexcept nogil:
    """Stand in for a mean of zero, so that 0 * log(mean) is 0 and not NaN."""
    return mean if mean > 1e-300 else 1e-300
