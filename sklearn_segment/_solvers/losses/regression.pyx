"""The square loss of the first column about its regression on the others, in each segment."""

from types import SimpleNamespace

import numpy as np

from libc.stdint cimport int64_t

from ..core.tolerances cimport SAFE_SUM
from .base cimport MEAN, WEIGHT, StatisticLoss
from .scatter cimport (
    MOST_COLUMNS,
    MOST_PRODUCTS,
    eliminate,
    merge_scatters,
    n_products,
    scatter_row,
)

from ..._noise import local_residuals
from ..partition.pruning import INEQUALITY_PRUNING


cdef class Regression(StatisticLoss):
    """Its own columns are the regressors and then what one regression on all rows leaves of the
    response. That changes no segment's loss, and keeps a close fit from cancelling digits."""

    cdef readonly bint intercept
    cdef object centers, common, local

    layers = INEQUALITY_PRUNING
    options = {"intercept": True}
    fitted = ("mean", "intercept", "coefficient")
    multivariate = True
    fewest_columns, most_columns = 2, MOST_COLUMNS
    step_cost = 0.2

    def __init__(self, rows, intercept):
        self.intercept = intercept
        self.centers = rows.values.mean(axis=0) * self.intercept
        table = rows.values - self.centers
        scales = np.abs(table[:, 1:]).max(axis=0) + 1e-300
        self.common = np.linalg.lstsq(table[:, 1:] / scales, table[:, 0], rcond=1e-6)[0] / scales
        table = np.column_stack([table[:, 1:], table[:, 0] - table[:, 1:] @ self.common])
        super().__init__(SimpleNamespace(values=table, weights=rows.weights))
        self.n_stats = MEAN + self.n_columns + n_products(self.n_columns)

    @classmethod
    def check_option(cls, name, value):
        if value not in (True, False):
            raise ValueError(f"{name} must be True or False; got {value!r}.")
        return bool(value)

    cdef void row(self, int64_t t, double* stats) noexcept nogil:
        scatter_row(self, t, stats)

    cdef void merge(self, double* stats, const double* other) noexcept nogil:
        merge_scatters(self.n_columns, stats, other)

    cdef double cost(self, const double* stats) noexcept nogil:
        cdef double products[MOST_PRODUCTS]
        cdef double pivots[MOST_COLUMNS]
        cdef double weight = 0 if self.intercept else stats[WEIGHT]
        cdef int i, j, k = 0, d = self.n_columns
        for i in range(d):
            for j in range(i + 1):
                products[k] = stats[MEAN + d + k] + weight * stats[MEAN + i] * stats[MEAN + j]
                k += 1
        eliminate(d, products, pivots, SAFE_SUM)
        return pivots[d - 1]

    def noise_series(self):
        if self.local is None:
            d = self.n_columns - 1
            self.local = local_residuals(self.values[:, d], self.values[:, :d], self.weights)
        return self.local[0]

    def noise_unit(self):
        self.noise_series()
        d, weights = self.n_columns - 1, 1 if self.weights is None else self.weights
        response = self.values[:, d] + self.values[:, :d] @ self.common
        exact = SAFE_SUM * (weights * (self.values[:, d] ** 2 + SAFE_SUM * response**2)).sum()
        return max(self.local[1], exact) or 1.0

    def schwarz_penalty(self):
        n_terms, tail = self.n_columns, np.log(self.n_rows) + 1
        return self.noise_unit() * (n_terms + 2 * np.sqrt(n_terms * tail) + 2 * tail)

    def parameters(self, stats):
        d, (rows, columns) = self.n_columns - 1, np.tril_indices(self.n_columns)
        means, products = stats[:, 1:d + 2], np.zeros((len(stats), d + 1, d + 1))
        products[:, rows, columns] = products[:, columns, rows] = stats[:, d + 2:]
        if not self.intercept:
            products += stats[:, :1, None] * means[:, :, None] * means[:, None]
        scales = np.sqrt(np.einsum("kii->ki", products[:, :d, :d])) + 1e-150
        inverse = np.linalg.pinv(products[:, :d, :d] / scales[:, None] / scales[:, :, None], 1e-12)
        slopes = np.einsum("kij,kj->ki", inverse, products[:, :d, d] / scales) / scales
        slopes += self.common
        response = means[:, d] + means[:, :d] @ self.common
        means = self.centers + np.column_stack([response, means[:, :d]])
        intercepts = (means[:, 0] - (means[:, 1:] * slopes).sum(axis=1)) * self.intercept
        named = {f"coefficient_{j + 1}": slopes[:, j] for j in range(d)}
        return {"mean": means, "intercept": intercepts} | named
