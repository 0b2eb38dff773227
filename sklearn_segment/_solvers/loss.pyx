"""The interface between a loss and the solvers. doc/contributing.md shows how to add one."""

import numpy as np

from libc.math cimport INFINITY, NAN
from libc.string cimport memset
from libcpp.vector cimport vector

from .interrupt cimport pace


cdef class Loss:
    """A loss on one signal, described by statistics that can be pooled.

    A subclass sets `n_stats` and writes `row`, `merge`, `cost` and `auto_penalty`. All-zero
    statistics stand for no rows. Splitting a segment must never raise its cost, which holds for
    any sum of row losses minimized over parameters. Weights are positive and values finite.
    """

    multivariate = False
    nonnegative = False
    min_rows = 1
    algorithms = ("pelt", "opart")  # fastest first
    options = ()  # keyword arguments of the constructor

    def __init__(self, values, weights):
        self.values = values
        self.weights = weights
        self.x = values.reshape(len(values), -1)
        self.n_rows = self.x.shape[0]
        self.n_columns = self.x.shape[1]
        self.weighted = weights is not None
        if self.weighted:
            self.w = weights
        self.n_stats = N_COMMON_STATS

    cdef void row(self, int64_t t, double* stats) noexcept nogil:
        """Write the statistics of row t alone."""
        stats[WEIGHT] = weight_of(self, t)
        stats[MEAN] = self.x[t, 0] - self.level

    cdef void merge(self, double* stats, const double* other) noexcept nogil:
        """Pool `other`, which is not empty, into `stats`."""
        merge_means(stats, other)

    cdef double cost(self, const double* stats) noexcept nogil:
        """The loss of one segment at its best parameters."""
        return NAN

    def auto_penalty(self):
        """A penalty that needs no labels and follows the units of the data."""
        raise NotImplementedError

    def parameters(self, stats):
        """Name the fitted parameters, given a row of statistics per segment."""
        return {"mean": stats[:, <int>MEAN] + self.level}

    def fit_segments(self, const int64_t[::1] bounds):
        """The total loss and the parameters of the segments between consecutive bounds."""
        cdef Py_ssize_t k, n_segments = bounds.shape[0] - 1
        cdef double total = 0
        table = np.empty((n_segments, self.n_stats))
        cdef double[:, ::1] stats = table
        with nogil:
            for k in range(n_segments):
                self.summarize(bounds[k], bounds[k + 1], &stats[k, 0])
                total += self.cost(&stats[k, 0])
        return total, self.parameters(table)

    cdef int summarize(self, int64_t begin, int64_t end, double* stats) except -1 nogil:
        cdef vector[double] one
        cdef int64_t t
        one.resize(self.n_stats)
        memset(stats, 0, self.n_stats * sizeof(double))
        for t in range(begin, end):
            self.row(t, one.data())
            self.merge(stats, one.data())
            pace(&self.work, self.n_stats)
        return 0

    cdef int running_costs(self, int64_t first, int64_t count, int step, double* out) \
            except -1 nogil:
        """out[i] is the cost of the rows first, first + step, ..., first + i * step."""
        cdef vector[double] stats, one
        cdef int64_t i
        stats.resize(self.n_stats)
        one.resize(self.n_stats)
        for i in range(count):
            self.row(first + i * step, one.data())
            self.merge(stats.data(), one.data())
            out[i] = self.cost(stats.data())
            pace(&self.work, self.n_stats)
        return 0

    cdef int best_split(self, int64_t begin, int64_t end, int64_t min_length, Split* best) \
            except -1 nogil:
        """Find the change that lowers the cost of rows [begin, end) the most."""
        cdef int64_t left, count = end - begin
        cdef vector[double] forward, backward
        cdef double gain
        best[0] = Split(0, -INFINITY)
        forward.resize(count)
        backward.resize(count)
        self.running_costs(begin, count, 1, forward.data())
        self.running_costs(end - 1, count, -1, backward.data())
        for left in range(min_length, count - min_length + 1):
            gain = forward[count - 1] - forward[left - 1] - backward[count - left - 1]
            if gain > best.gain:
                best[0] = Split(begin + left, gain)
        return 0


cdef class MeanLoss(Loss):
    """A loss w (partition(m) - x natural(m)) of the mean m alone, up to a term in x.

    That form, an exponential family, is all that functional pruning and the constrained solvers
    need. `variance` is the derivative of the mean with respect to the natural parameter.
    """

    algorithms = ("fpop", "pelt", "opart")

    cdef Point at_mean(self, double mean) noexcept nogil:
        return Point(NAN, NAN, NAN)

    cdef Point at_natural(self, double natural) noexcept nogil:
        return Point(NAN, NAN, NAN)

    cdef double variance(self, double mean) noexcept nogil:
        return NAN

    cdef double cost(self, const double* stats) noexcept nogil:
        cdef Point best = self.at_mean(stats[MEAN])
        return stats[WEIGHT] * (best.partition - stats[MEAN] * best.natural)

    def variances(self, const double[::1] means):
        """The variance that the family expects at each of the means."""
        cdef Py_ssize_t i
        result = np.empty(means.shape[0])
        cdef double[::1] out = result
        for i in range(means.shape[0]):
            out[i] = self.variance(means[i] - self.level)
        return result

    def divergences(self, const double[::1] means, const double[::1] others):
        """How much more a unit-weight row at each mean loses under the other mean."""
        cdef Py_ssize_t i
        cdef Point own, other
        result = np.empty(means.shape[0])
        cdef double[::1] out = result
        for i in range(means.shape[0]):
            own, other = self.at_mean(means[i] - self.level), self.at_mean(others[i] - self.level)
            out[i] = other.partition - own.partition - own.mean * (other.natural - own.natural)
        return result
