"""The Gaussian loss with a mean and a covariance for each segment, w (log det S + x' S^-1 x)."""

from types import SimpleNamespace

import numpy as np

from libc.math cimport log
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .base cimport MEAN, WEIGHT, StatisticLoss
from .scatter cimport (
    MOST_COLUMNS,
    MOST_PRODUCTS,
    eliminate,
    merge_scatters,
    n_products,
    scatter_row,
)

from ..._noise import resolution, spread_within_levels, felt_weight
from ..._numbers import exact_level
from ..partition.pruning import INEQUALITY_PRUNING


cdef class Covariance(StatisticLoss):
    """Each variance is raised by what rounding hides. That is the loss of rows which are blurred by
    so much, so splitting still never costs more, and a singular covariance has a finite loss."""

    cdef object centers, scales
    cdef vector[double] floors
    cdef double log_scale

    layers = INEQUALITY_PRUNING
    fitted = ("mean", "covariance")
    multivariate = True
    most_columns = MOST_COLUMNS
    step_cost = 0.2

    def __init__(self, rows):
        table = rows.values.reshape(len(rows.values), -1)
        self.centers = np.array([exact_level(column) for column in table.T])
        spreads = np.array([spread_within_levels(column) for column in table.T])
        self.scales = np.where(spreads > 0, spreads, 1)
        table = (table - self.centers) / self.scales
        super().__init__(SimpleNamespace(values=table, weights=rows.weights))
        self.floors = [max((resolution(column) or 1) ** 2 / 12, 1e-13) for column in table.T]
        self.log_scale = 2 * np.log(self.scales).sum()
        self.n_stats = MEAN + self.n_columns + n_products(self.n_columns)

    @property
    def min_rows(self):
        return self.n_columns + 1

    cdef void row(self, int64_t t, double* stats) noexcept nogil:
        scatter_row(self, t, stats)

    cdef void merge(self, double* stats, const double* other) noexcept nogil:
        merge_scatters(self.n_columns, stats, other)

    cdef double cost(self, const double* stats) noexcept nogil:
        cdef double products[MOST_PRODUCTS]
        cdef double pivots[MOST_COLUMNS]
        cdef double inverses[MOST_COLUMNS]
        cdef int j, d = self.n_columns
        cdef double share = 1 / stats[WEIGHT], total = d + self.log_scale, product = 1
        for j in range(n_products(d)):
            products[j] = share * stats[MEAN + d + j]
        for j in range(d):
            products[n_products(j) + j] += self.floors[j]
        eliminate(d, products, pivots, inverses, 0)
        for j in range(d):
            product *= max(pivots[j], self.floors[j])
            if j == d - 1 or not 1e-100 < product < 1e100:
                total, product = total + log(product), 1
        return stats[WEIGHT] * total

    def noise_unit(self):
        return felt_weight(self.weights)

    def schwarz_penalty(self):
        # The shortest segments have by chance all but singular covariances, and set the price.
        d = self.n_columns
        return self.noise_unit() * ((d + 1) * (np.log(self.n_rows) + 7) + 1.5 * d * d)

    def noise_series(self):
        return self.values

    def parameters(self, stats):
        d, (rows, columns) = self.n_columns, np.tril_indices(self.n_columns)
        means = self.centers + self.scales * stats[:, 1:1 + d]
        covariances = stats[:, 1 + d:] / stats[:, :1] * self.scales[rows] * self.scales[columns]
        named = {f"covariance_{j}_{i}": each for i, j, each in zip(rows, columns, covariances.T)}
        return {"mean": means if d > 1 else means[:, 0]} | dict(sorted(named.items()))
