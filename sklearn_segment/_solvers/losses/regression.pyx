"""The square loss of the first column about its regression on the others, in each segment."""

from types import SimpleNamespace

import numpy as np

from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ..core.tolerances cimport REPRESENTATION, SAFE_SUM, TIE
from .base cimport MEAN, WEIGHT, StatisticLoss
from .scatter cimport (
    MOST_COLUMNS,
    MOST_PRODUCTS,
    eliminate,
    merge_scatters,
    n_products,
    scatter_row,
)

from ..._noise import local_residuals, spread_within_levels
from ..._numbers import exact_level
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
        self.centers = np.array([exact_level(column) for column in rows.values.T]) * self.intercept
        table = rows.values - self.centers
        self.common = common_slopes(table)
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
        cdef double inverses[MOST_COLUMNS]
        cdef int d = self.n_columns
        memcpy(products, stats + MEAN + d, n_products(d) * sizeof(double))
        eliminate(d, products, pivots, inverses, SAFE_SUM)
        # With what may have cancelled, so that a fit across a far jump never looks perfect.
        cdef double loss = pivots[d - 1] + TIE * stats[self.n_stats - 1]
        return loss if self.intercept else loss + miss_of_mean(d, stats, products, inverses)

    def noise_series(self):
        if self.local is None:
            d = self.n_columns - 1
            self.local = local_residuals(self.values[:, d], self.values[:, :d], self.weights)
        return self.local[0]

    def noise_unit(self):
        self.noise_series()
        d, weight = self.n_columns - 1, self.n_rows if self.weights is None else self.weights.sum()
        response = self.values[:, d] + self.values[:, :d] @ self.common
        moving = np.abs(response[1:][np.diff(response) != 0])
        rounding = REPRESENTATION * (np.median(moving) if len(moving) else abs(response[0]))
        exact = weight * (SAFE_SUM * spread_within_levels(self.values[:, d]) ** 2 + rounding**2)
        return max(self.local[1], exact) or 1.0

    def schwarz_penalty(self):
        n_terms, tail = self.n_columns, np.log(self.n_rows) + 1
        return self.noise_unit() * (n_terms + 2 * np.sqrt(n_terms * tail) + 2 * tail)

    def parameters(self, stats):
        d, (rows, columns) = self.n_columns - 1, np.tril_indices(self.n_columns)
        means, products = stats[:, 1:d + 2], np.zeros((len(stats), d + 1, d + 1))
        products[:, rows, columns] = products[:, columns, rows] = stats[:, d + 2:]
        scales = np.sqrt(np.einsum("kii->ki", products))
        scales = np.where(scales > 0, scales, np.abs(means) + (means == 0))
        # Rows with the same products. Adding those of the means would cancel twice the digits.
        sizes, axes = np.linalg.eigh(products / scales[:, None] / scales[:, :, None])
        table = np.sqrt(sizes * (sizes > SAFE_SUM))[:, :, None] * axes.swapaxes(1, 2)
        if not self.intercept:
            table = np.hstack([(np.sqrt(stats[:, :1]) * means / scales)[:, None], table])
        lengths = np.linalg.norm(table[:, :, :d], axis=1)
        lengths[lengths < SAFE_SUM] = np.inf
        inverse = np.linalg.pinv(table[:, :, :d] / lengths[:, None], 1e-10)
        slopes = (inverse @ table[:, :, d:])[:, :, 0] * scales[:, d:] / (lengths * scales[:, :d])
        slopes += self.common
        response = means[:, d] + means[:, :d] @ self.common
        means = self.centers + np.column_stack([response, means[:, :d]])
        intercepts = (means[:, 0] - (means[:, 1:] * slopes).sum(axis=1)) * self.intercept
        named = {f"coefficient_{j + 1}": slopes[:, j] for j in range(d)}
        return {"mean": means, "intercept": intercepts} | named


cdef double miss_of_mean(int d, const double* stats, const double* eliminated,
                         const double* inverses) noexcept nogil:
    """What a fit through the origin loses more. The means join the eliminated products as one heavy
    row (Gentleman, 1973), so that their size cancels no digits."""
    cdef double left[MOST_COLUMNS]
    cdef double term, size, variance = 1 / stats[WEIGHT]
    cdef int i, k
    for i in range(d):
        left[i], size = stats[MEAN + i], fabs(stats[MEAN + i])
        for k in range(i):
            term = eliminated[n_products(i) + k] * inverses[k] * left[k]
            left[i] -= term
            size += fabs(term)
        if i < d - 1:
            if inverses[i] == 0 and fabs(left[i]) > 1e-9 * size:
                return 0  # the regressors make up an intercept
            variance += left[i] * left[i] * inverses[i]
    return left[d - 1] * left[d - 1] / variance


def common_slopes(table):
    """Of the first column on the others; zeros if they follow its jumps and not its steps."""
    steps, table = np.diff(table, axis=0), table - table.mean(axis=0)
    scales = np.abs(table[:, 1:]).max(axis=0) + 1e-300
    slopes = np.linalg.lstsq(table[:, 1:] / scales, table[:, 0], rcond=1e-6)[0] / scales
    helps = np.abs(steps[:, 0]) - np.abs(steps[:, 0] - steps[:, 1:] @ slopes)
    return slopes * (np.sign(helps).sum() > 0)
