"""The Gaussian loss with a mean and a variance per segment, w (log v + (x - m)^2 / v)."""

import numpy as np

from libc.math cimport log
from libc.stdint cimport int64_t

from .base cimport MEAN, WEIGHT, StatisticLoss, merge_means

from ..._noise import resolution, schwarz_penalty, typical_weight
from ..._numbers import exact_level
from ..partition.pruning import INEQUALITY_PRUNING


cdef enum:
    SQUARES = 2


cdef class MeanVariance(StatisticLoss):
    cdef double least_variance

    layers = INEQUALITY_PRUNING
    fitted = ("mean", "variance")
    min_rows = 2

    def __init__(self, rows):
        super().__init__(rows)
        self.level = exact_level(self.values)
        self.n_stats = 3
        # Data rounded to steps of h hide a variance of h^2 / 12. That floor keeps the loss of
        # equal values finite, and is below the variance of any two unequal neighbours.
        step = resolution(self.values)
        self.least_variance = max(step**2 / 12, 1e-300) if step else 1.0

    cdef void row(self, int64_t t, double* stats) noexcept nogil:
        StatisticLoss.row(self, t, stats)
        stats[SQUARES] = 0

    cdef void merge(self, double* stats, const double* other) noexcept nogil:
        cdef double gap = other[MEAN] - stats[MEAN]
        cdef double spread = merge_means(stats, other)
        stats[SQUARES] += other[SQUARES] + spread * gap * gap

    cdef double cost(self, const double* stats) noexcept nogil:
        cdef double variance = stats[SQUARES] / stats[WEIGHT]
        if variance >= self.least_variance:
            return stats[WEIGHT] * (log(variance) + 1)
        return stats[WEIGHT] * (log(self.least_variance) + variance / self.least_variance)

    def noise_unit(self):
        return typical_weight(self.weights)

    def schwarz_penalty(self):
        return schwarz_penalty(4 * self.noise_unit(), self.n_rows)

    def parameters(self, stats):
        variances = np.maximum(stats[:, <int>SQUARES] / stats[:, <int>WEIGHT], self.least_variance)
        return super().parameters(stats) | {"variance": variances}
