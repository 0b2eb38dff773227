"""The square loss about a line in each segment, w (x - m - slope (p - mean p))^2."""

import numpy as np

from libc.stdint cimport int64_t

from .base cimport MEAN, WEIGHT, StatisticLoss
from .line cimport CENTER, CENTER_REST, MEAN_REST, N_LINE_STATS, RESIDUAL, SLOPE, SPREAD

from ..._noise import noise_about_lines, schwarz_penalty, without_far_levels
from ..._numbers import exact_level
from ..partition.pruning import INEQUALITY_PRUNING


cdef class Linear(StatisticLoss):
    cdef const double[::1] offsets

    layers = INEQUALITY_PRUNING
    fitted = ("mean", "slope")
    merges_ties = True

    def __init__(self, rows):
        super().__init__(rows)
        self.level = exact_level(self.values)
        self.offsets = rows.offsets()
        self.n_stats = N_LINE_STATS

    cdef void row(self, int64_t t, double* stats) noexcept nogil:
        StatisticLoss.row(self, t, stats)
        stats[CENTER] = self.offsets[t]
        stats[SPREAD] = stats[SLOPE] = stats[RESIDUAL] = stats[MEAN_REST] = stats[CENTER_REST] = 0

    cdef void merge(self, double* stats, const double* other) noexcept nogil:
        # The new slope averages three: that of each part and that between their centers. The
        # residual grows by how they disagree, so a steep line cancels no digits.
        cdef double rise = (other[MEAN] - stats[MEAN]) + (other[MEAN_REST] - stats[MEAN_REST])
        cdef double run = other[CENTER] - stats[CENTER] + (other[CENTER_REST] - stats[CENTER_REST])
        cdef double share = other[WEIGHT] / (stats[WEIGHT] + other[WEIGHT])
        cdef double between = stats[WEIGHT] * share
        cdef double spread = stats[SPREAD] + other[SPREAD] + between * run * run
        cdef double slope = stats[SLOPE] if 2 * stats[SPREAD] > spread else 0
        if spread > 0:
            slope += (
                stats[SPREAD] * (stats[SLOPE] - slope)
                + other[SPREAD] * (other[SLOPE] - slope)
                + between * run * (rise - slope * run)
            ) / spread
        stats[RESIDUAL] += (
            other[RESIDUAL]
            + stats[SPREAD] * (stats[SLOPE] - slope) * (stats[SLOPE] - slope)
            + other[SPREAD] * (other[SLOPE] - slope) * (other[SLOPE] - slope)
            + between * (rise - slope * run) * (rise - slope * run)
        )
        stats[WEIGHT] += other[WEIGHT]
        add_exactly(&stats[MEAN], &stats[MEAN_REST], share * rise)
        add_exactly(&stats[CENTER], &stats[CENTER_REST], share * run)
        stats[SPREAD] = spread
        stats[SLOPE] = slope

    cdef double cost(self, const double* stats) noexcept nogil:
        return stats[RESIDUAL]

    def noise_unit(self):
        values = without_far_levels(self.values)
        return noise_about_lines(values, self.weights, np.asarray(self.offsets))

    def schwarz_penalty(self):
        return schwarz_penalty(4 * self.noise_unit(), self.n_rows)

    def parameters(self, stats):
        line = {"slope": stats[:, <int>SLOPE].copy(), "center": stats[:, <int>CENTER].copy()}
        return super().parameters(stats) | line


cdef inline void add_exactly(double* total, double* rest, double term) noexcept nogil:
    """Kahan's sum."""
    cdef double before = total[0]
    term += rest[0]
    total[0] += term
    rest[0] = term - (total[0] - before)
