"""The three kinds of loss. doc/contributing.md shows how to add one."""

from functools import partial

import numpy as np

from libc.math cimport INFINITY, NAN, fabs
from libc.string cimport memset
from libcpp.vector cimport vector

from ..core.interrupt cimport pace
from ..core.tolerances cimport MOST_CANCELLED, TIE

from ..._numbers import check_positive, small_steps


cdef enum:
    DEVIANCE = 2


cdef class Loss:
    """A loss on the rows of one signal, whose weights are positive and whose values are finite.

    Splitting a segment must never raise its cost, which holds for any sum of row losses that is
    minimized over parameters. Costs leave out `constant`, which is the same for every model.
    """

    layers = {}  # the pruning for each name of an algorithm, fastest first
    options = {}  # the constructor's keywords, with their defaults; each is then an attribute
    fitted = ("mean",)
    multivariate = False
    fewest_columns, most_columns = 1, INFINITY  # if it is
    nonnegative = False
    nonparametric = False  # whether it sees more of a change than its fitted parameters show
    greatest = INFINITY  # value
    step_cost = 0  # if set, of each pair of rows in a segment, so that too much work is refused
    merges_ties = False  # whether rows at one position may be replaced by their mean
    min_rows = 1

    @classmethod
    def check_option(cls, name, value):
        return check_positive(name, value, cls.options[name] == "auto")

    def __init__(self, rows):
        self.values, self.weights = np.ascontiguousarray(rows.values), rows.weights
        self.n_rows, self.n_columns = len(self.values), self.values.size // len(self.values)
        self.x = address(self.values.ravel())
        if self.weights is not None:
            self.weights = np.ascontiguousarray(self.weights)
            self.w = address(self.weights)
        self.lowest, self.highest = INFINITY, -INFINITY

    def layer_maker(self, algorithm, min_length):
        """A function that makes empty layers. `algorithm` is "auto" or in `layers`."""
        name = next(iter(self.layers)) if algorithm == "auto" else algorithm
        return partial(self.layers[name], self, min_length)

    def schwarz_penalty(self):
        """The penalty for independent noise, in the units of the data."""
        raise NotImplementedError

    def noise_unit(self):
        """What independent noise takes off the loss, on average, for each parameter."""
        return self.schwarz_penalty() / (3 * np.log(max(self.n_rows, 2)))

    def noise_series(self):
        """Series whose dependence raises the automatic penalty. If None, it is chosen by comparing
        models of levels or lines."""

    def plausible_rows(self, const int64_t[::1] bounds, int64_t min_length, double most,
                       const unsigned char[::1] tied):
        """For each inner bound, the first and the last row at which it costs at most so much more
        than at the best, with the others fixed. It cannot be at a tied row."""
        cdef int64_t k, t, begin, end
        cdef vector[double] forward, backward
        cdef double least
        result = np.column_stack([bounds[1:bounds.shape[0] - 1]] * 2)
        cdef int64_t[:, ::1] found = result
        with nogil:
            for k in range(found.shape[0]):
                begin, end, least = bounds[k], bounds[k + 2], INFINITY
                forward.resize(end - begin)
                backward.resize(end - begin)
                self.running_costs(begin, end - begin, 1, forward.data())
                self.running_costs(end - 1, end - begin, -1, backward.data())
                for t in range(begin + min_length, end - min_length + 1):
                    forward[t - begin - 1] += INFINITY if tied[t] else backward[end - t - 1]
                    least = min(least, forward[t - begin - 1])
                for t in range(begin + min_length, end - min_length + 1):
                    if forward[t - begin - 1] <= least + most:
                        found[k, 0], found[k, 1] = min(found[k, 0], t), max(found[k, 1], t)
        return result

    def fit_segments(self, bounds):
        """The total cost and the `fitted` parameters of the segments between the bounds."""
        raise NotImplementedError

    def row_constants(self):
        """Each row's part of `constant`."""
        return np.zeros(self.n_rows)

    cdef int running_costs(self, int64_t first, int64_t count, int step, double* out) \
            except -1 nogil:
        """out[i] is the cost of the rows first, first + step, ..., first + i * step."""
        raise NotImplementedError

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
            if gain > best.gain + TIE * fabs(forward[count - 1]):  # ties go to the first
                best[0] = Split(begin + left, gain)
        return 0

    cdef void find_extremes(self) noexcept nogil:
        cdef double lowest = self.x[0], highest = self.x[0]
        cdef int64_t t
        if self.lowest > self.highest:
            for t in range(self.n_rows):
                lowest, highest = min(lowest, self.x[t]), max(highest, self.x[t])
            self.lowest, self.highest = lowest, highest


cdef class StatisticLoss(Loss):
    """A loss that follows from a few statistics of a segment. All zeros stand for no rows.

    A subclass sets `n_stats`, and writes `row`, `merge` and `cost`.
    """

    def __init__(self, rows):
        Loss.__init__(self, rows)
        self.n_stats = N_COMMON_STATS

    cdef void row(self, int64_t t, double* stats) noexcept nogil:
        """Write the statistics of row t alone."""
        stats[WEIGHT] = weight_of(self, t)
        stats[MEAN] = self.x[t] - self.level

    cdef void merge(self, double* stats, const double* other) noexcept nogil:
        """Add `other`, which is not empty, to `stats`."""
        merge_means(stats, other)

    cdef double cost(self, const double* stats) noexcept nogil:
        """The loss of one segment at its best parameters."""
        return NAN

    def parameters(self, stats):
        """Name the fitted parameters, given a row of statistics per segment."""
        return {"mean": stats[:, <int>MEAN] + self.level}

    def fit_segments(self, const int64_t[::1] bounds):
        cdef Py_ssize_t k, n_segments = bounds.shape[0] - 1
        cdef double total = 0
        table = np.empty((n_segments, self.n_stats))
        cdef double* stats = <double*>address(table.ravel())
        with nogil:
            for k in range(n_segments):
                self.summarize(bounds[k], bounds[k + 1], stats + k * self.n_stats)
                total += self.cost(stats + k * self.n_stats)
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


cdef class MeanLoss(StatisticLoss):
    """A loss w (partition(m) - x natural(m)) of the mean m alone, up to a term in x.

    That form, an exponential family, is all that functional pruning and the graph solvers need.
    A subclass has `layers = FUNCTIONAL_PRUNING`, and writes `schwarz_penalty` and these:

    - `at_mean(level, mean)` gives Point(mean, natural, partition). At level 0 that is the loss as
      it is reported. At any other, the mean is counted from the level, the natural parameter is
      less that of the level, and the partition is how much more a row at the level loses under
      the mean than under its own. All must be finite from the least value to the greatest.
    - `at_natural(level, natural)` gives the same Point from its natural parameter.
    - `variance(mean)` is the derivative of the mean, counted from 0, by the natural parameter.

    If that is (a + b mean) mean, then `variance_terms = (a, b)` lets the screen rule out changes.

    Where the terms in x would drown the differences between models, they become the `constant`,
    and a third statistic holds what is left, the deviance. That is exact but slower.
    """

    merges_ties = True
    variance_terms = None

    def __init__(self, rows):
        StatisticLoss.__init__(self, rows)
        if self.size_about_zero() > MOST_CANCELLED * self.small_step():
            self.n_stats = DEVIANCE + 1
            self.constant = self.row_constants().sum()

    @property
    def keeps_deviance(self):
        return self.n_stats > DEVIANCE

    cdef Point at_mean(self, double level, double mean) noexcept nogil:
        return Point(NAN, NAN, NAN)

    cdef Point at_natural(self, double level, double natural) noexcept nogil:
        return Point(NAN, NAN, NAN)

    cdef double variance(self, double mean) noexcept nogil:
        return NAN

    cdef double level_near(self, double mean) noexcept nogil:
        """From which to count means that are near this one, if not from 0."""
        return mean

    cdef double divergence(self, double own, double other) noexcept nogil:
        return 0 if own == other else self.at_mean(own, other - own).partition

    cdef void row(self, int64_t t, double* stats) noexcept nogil:
        StatisticLoss.row(self, t, stats)
        if self.n_stats > DEVIANCE:
            stats[DEVIANCE] = 0

    cdef void merge(self, double* stats, const double* other) noexcept nogil:
        cdef double weight = stats[WEIGHT], mean = stats[MEAN]
        merge_means(stats, other)
        if self.n_stats > DEVIANCE:
            stats[DEVIANCE] += (
                other[DEVIANCE]
                + weight * self.divergence(mean, stats[MEAN])
                + other[WEIGHT] * self.divergence(other[MEAN], stats[MEAN])
            )

    cdef double cost(self, const double* stats) noexcept nogil:
        if self.n_stats > DEVIANCE:
            return stats[DEVIANCE]
        cdef Point best = self.at_mean(0, stats[MEAN])
        return stats[WEIGHT] * (best.partition - stats[MEAN] * best.natural)

    def row_constants(self):
        cdef int64_t t
        cdef Point own
        result = np.zeros(self.n_rows)
        cdef double* out = <double*>address(result)
        for t in range(self.n_rows if self.n_stats > DEVIANCE else 0):
            own = self.at_mean(0, self.x[t])
            out[t] = weight_of(self, t) * (own.partition - own.mean * own.natural)
        return result

    def size_about_zero(self):
        """Roughly, that of the terms that cancel at level 0."""
        if self.weights is None:
            weight, total = self.n_rows, self.values.sum()
        else:
            weight, total = self.weights.sum(), np.einsum("i,i", self.weights, self.values)
        cdef Point mean = self.at_mean(0, total / weight)
        return weight * (fabs(mean.partition) + fabs(mean.mean * mean.natural))

    def small_step(self):
        """The loss of a small step between neighbours, or 0 if all rows are equal."""
        lower, higher, weights = small_steps(self.values, self.weights)
        steps = np.sort(self.divergences(lower, higher) * weights)
        return steps[len(steps) // 10] if len(steps) else 0.0

    def variances(self, const double[::1] means):
        """The variance that the family expects at each of the means."""
        cdef Py_ssize_t i
        result = np.empty(means.shape[0])
        cdef double* out = <double*>address(result)
        for i in range(means.shape[0]):
            out[i] = self.variance(means[i])
        return result

    def divergences(self, const double[::1] means, const double[::1] others):
        """How much more a unit-weight row at each mean loses under the other mean."""
        cdef Py_ssize_t i
        result = np.empty(means.shape[0])
        cdef double* out = <double*>address(result)
        for i in range(means.shape[0]):
            out[i] = self.divergence(means[i], others[i])
        return result


cdef const double* address(const double[::1] array) except? NULL:
    """Valid while the array lives."""
    return &array[0] if array.shape[0] else NULL
