from libc.stdint cimport int64_t


cdef enum:
    # Every loss starts its statistics with these two.
    WEIGHT = 0
    MEAN = 1
    N_COMMON_STATS = 2


cdef struct Split:
    int64_t row  # 0 if the segment cannot be split
    double gain


cdef struct Point:
    double mean
    double natural
    double partition


cdef class Loss:
    cdef readonly object values, weights
    cdef readonly int64_t n_rows
    cdef readonly int n_columns
    cdef const double[:, ::1] x
    cdef const double[::1] w
    cdef bint weighted
    cdef double level
    cdef int n_stats
    cdef int64_t work

    cdef void row(self, int64_t t, double* stats) noexcept nogil
    cdef void merge(self, double* stats, const double* other) noexcept nogil
    cdef double cost(self, const double* stats) noexcept nogil

    cdef int summarize(self, int64_t begin, int64_t end, double* stats) except -1 nogil
    cdef int running_costs(self, int64_t first, int64_t count, int step, double* out) \
        except -1 nogil
    cdef int best_split(self, int64_t begin, int64_t end, int64_t min_length, Split* best) \
        except -1 nogil


cdef class MeanLoss(Loss):
    cdef Point at_mean(self, double mean) noexcept nogil
    cdef Point at_natural(self, double natural) noexcept nogil
    cdef double variance(self, double mean) noexcept nogil


cdef inline double weight_of(Loss loss, int64_t t) noexcept nogil:
    return loss.w[t] if loss.weighted else 1.0


cdef inline double merge_means(double* stats, const double* other) noexcept nogil:
    """Pool WEIGHT and MEAN. The result, times the squared gap of the means, is the added spread."""
    cdef double before = stats[WEIGHT]
    cdef double share = other[WEIGHT] / (before + other[WEIGHT])
    stats[WEIGHT] += other[WEIGHT]
    stats[MEAN] += share * (other[MEAN] - stats[MEAN])
    return before * share
