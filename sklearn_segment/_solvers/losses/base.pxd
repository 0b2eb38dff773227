from libc.stdint cimport int64_t


cdef enum:
    # Every StatisticLoss starts its statistics with these two.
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
    cdef readonly double constant
    cdef const double* x  # the values, row after row
    cdef const double* w  # or NULL
    cdef double level
    cdef double lowest, highest  # once `find_extremes` has run
    cdef int64_t work

    cdef void find_extremes(self) noexcept nogil
    cdef int running_costs(self, int64_t first, int64_t count, int step, double* out) \
        except -1 nogil
    cdef int best_split(self, int64_t begin, int64_t end, int64_t min_length, Split* best) \
        except -1 nogil


cdef class StatisticLoss(Loss):
    cdef int n_stats

    cdef void row(self, int64_t t, double* stats) noexcept nogil
    cdef void merge(self, double* stats, const double* other) noexcept nogil
    cdef double cost(self, const double* stats) noexcept nogil
    cdef int summarize(self, int64_t begin, int64_t end, double* stats) except -1 nogil


cdef class MeanLoss(StatisticLoss):
    cdef Point at_mean(self, double level, double mean) noexcept nogil
    cdef Point at_natural(self, double level, double natural) noexcept nogil
    cdef double variance(self, double mean) noexcept nogil
    cdef double level_near(self, double mean) noexcept nogil
    cdef double divergence(self, double own, double other) noexcept nogil


cdef inline double weight_of(Loss loss, int64_t t) noexcept nogil:
    return 1.0 if loss.w == NULL else loss.w[t]


cdef inline double merge_means(double* stats, const double* other) noexcept nogil:
    """Merge WEIGHT and MEAN. The result, times the means' squared gap, is the added spread."""
    cdef double before = stats[WEIGHT]
    cdef double share = other[WEIGHT] / (before + other[WEIGHT])
    stats[WEIGHT] += other[WEIGHT]
    stats[MEAN] += share * (other[MEAN] - stats[MEAN])
    return before * share
