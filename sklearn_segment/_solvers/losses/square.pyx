"""The square loss, w (x - m)^2, summed over the columns."""

import numpy as np

from libc.math cimport fabs
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..core.interrupt cimport pace
from .base cimport MEAN, WEIGHT, Loss, MeanLoss, Point, Split, StatisticLoss, merge_means, weight_of

from ..._noise import decorrelated, noise_variance, schwarz_penalty
from ..._numbers import exact_level
from ..partition.pruning import SQUARE_PRUNING


cdef enum:
    STRIDE = 32


cdef struct Swing:
    double total
    double most  # the sum of absolute values, which no partial sum exceeds


cdef class Square(MeanLoss):
    """Statistics: the weight, a mean per column, and the sum of squares about the means."""

    cdef vector[double] levels

    layers = SQUARE_PRUNING
    multivariate = True

    def __init__(self, rows):
        Loss.__init__(self, rows)  # its cost is always the deviance, and its constant 0
        self.levels = [exact_level(column) for column in self._columns()]
        self.level = self.levels[0]
        self.n_stats = self.n_columns + 2

    def layer_maker(self, algorithm, min_length):
        if algorithm == "auto":
            algorithm = "fpop" if self.n_columns == 1 else "pelt"
        return super().layer_maker(algorithm, min_length)

    def row_constants(self):
        return Loss.row_constants(self)

    def size_about_zero(self):
        return 3 * ((1 if self.weights is None else self.weights) * self.values**2).sum()

    def _columns(self):
        return [self.values] if self.values.ndim == 1 else self.values.T

    cdef void row(self, int64_t t, double* stats) noexcept nogil:
        cdef int j
        stats[WEIGHT] = weight_of(self, t)
        for j in range(self.n_columns):
            stats[MEAN + j] = self.x[t * self.n_columns + j] - self.levels[j]
        stats[self.n_stats - 1] = 0

    cdef void merge(self, double* stats, const double* other) noexcept nogil:
        cdef int j, squares = self.n_stats - 1
        cdef double gap = other[MEAN] - stats[MEAN]
        cdef double distance = gap * gap
        cdef double spread = merge_means(stats, other)
        for j in range(MEAN + 1, squares):
            gap = other[j] - stats[j]
            distance += gap * gap
            stats[j] += gap * (other[WEIGHT] / stats[WEIGHT])
        stats[squares] += other[squares] + spread * distance

    cdef double cost(self, const double* stats) noexcept nogil:
        return stats[self.n_stats - 1]

    cdef Point at_mean(self, double level, double mean) noexcept nogil:
        return Point(mean, 2 * mean, mean * mean)

    cdef Point at_natural(self, double level, double natural) noexcept nogil:
        return self.at_mean(level, natural / 2)

    cdef double variance(self, double mean) noexcept nogil:
        return 0.5

    cdef int summarize(self, int64_t begin, int64_t end, double* stats) except -1 nogil:
        if self.w != NULL or self.n_columns > 1:
            return StatisticLoss.summarize(self, begin, end, stats)
        cdef const double* x = self.x + begin
        cdef int64_t i, n = end - begin
        cdef double residual, squares = 0, mean = sum_about(x, n, x[0]) / n
        for i in range(n):
            residual = (x[i] - x[0]) - mean
            squares += residual * residual
        stats[WEIGHT], stats[MEAN], stats[MEAN + 1] = n, (x[0] - self.level) + mean, squares
        return pace(&self.work, n)

    cdef int running_costs(self, int64_t first, int64_t count, int step, double* out) \
            except -1 nogil:
        if self.w != NULL or self.n_columns > 1:
            return StatisticLoss.running_costs(self, first, count, step, out)
        cdef double total = 0, squares = 0, gap
        cdef int64_t i
        for i in range(count):  # about the first row, and so no division waits for another
            gap = i * (self.x[first + i * step] - self.x[first]) - total
            squares += gap * gap / max(<double>i * (i + 1), 1)
            total += self.x[first + i * step] - self.x[first]
            out[i] = squares
        return pace(&self.work, count)

    cdef int best_split(self, int64_t begin, int64_t end, int64_t min_length, Split* best) \
            except -1 nogil:
        if self.w != NULL or self.n_columns > 1:
            return Loss.best_split(self, begin, end, min_length, best)
        # A split after k of n rows gains n s^2 / (k (n - k)), s being the sum of k residuals.
        cdef const double* x = self.x + begin
        cdef int64_t k, done = 0, n = end - begin, best_k = 0
        cdef double mean = sum_about(x, n, x[0]) / n
        cdef double s = 0, highest = -1, sizes
        cdef Swing swing
        while done < n - min_length:
            if done + STRIDE < n:
                # Most strides are passed whole, since s cannot get far enough within them.
                swing = swing_of(x + done, x[0], mean)
                sizes = min(<double>(done + 1) * (n - done - 1),
                            <double>(done + STRIDE) * (n - done - STRIDE))
                if (fabs(s) + swing.most) * (fabs(s) + swing.most) < highest * sizes:
                    s += swing.total
                    done += STRIDE
                    continue
            for k in range(done + 1, min(done + <int64_t>STRIDE, n - min_length) + 1):
                s += (x[k - 1] - x[0]) - mean
                sizes = <double>k * (n - k)
                if s * s > highest * sizes and k >= min_length:
                    highest, best_k = s * s / sizes, k
            done += STRIDE
        best[0] = Split(begin + best_k if best_k else 0, n * highest)
        return pace(&self.work, n)

    def noise_unit(self):
        axes = decorrelated(self.values.reshape(self.n_rows, -1).T, self.weights)
        return max(noise_variance(axis, self.weights) for axis in axes)

    def schwarz_penalty(self):
        noise = [noise_variance(column, self.weights) for column in self._columns()]
        return schwarz_penalty(sum(noise) + 2 * max(noise), self.n_rows)

    def parameters(self, stats):
        means = stats[:, 1:1 + self.n_columns] + np.array(self.levels)
        return {"mean": means if self.n_columns > 1 else means[:, 0]}


cdef inline Swing swing_of(const double* x, double origin, double mean) noexcept nogil:
    """Of the next STRIDE residuals."""
    cdef double a, b, total = 0, most = 0
    cdef int i
    for i in range(0, STRIDE, 2):
        a, b = (x[i] - origin) - mean, (x[i + 1] - origin) - mean
        total += a + b
        most += fabs(a) + fabs(b)
    return Swing(total, most)


cdef double sum_about(const double* x, int64_t n, double origin) noexcept nogil:
    """Four running sums, so that no addition waits for the one before it."""
    cdef double a = 0, b = 0, c = 0, d = 0
    cdef int64_t i
    for i in range(0, n - 3, 4):
        a += x[i] - origin
        b += x[i + 1] - origin
        c += x[i + 2] - origin
        d += x[i + 3] - origin
    for i in range(n - n % 4, n):
        a += x[i] - origin
    return (a + b) + (c + d)
