# Statistics of several columns: the weight, their means, and the lower triangle of their sums of
# products about those means, row after row.

from libc.stdint cimport int64_t

from .base cimport MEAN, WEIGHT, Loss, weight_of


cdef enum:
    MOST_COLUMNS = 40
    MOST_PRODUCTS = 820


cdef inline int n_products(int n_columns) noexcept nogil:
    return n_columns * (n_columns + 1) // 2


cdef inline void scatter_row(Loss loss, int64_t t, double* stats) noexcept nogil:
    cdef int j, d = loss.n_columns
    stats[WEIGHT] = weight_of(loss, t)
    for j in range(d):
        stats[MEAN + j] = loss.x[t * d + j]
    for j in range(n_products(d)):
        stats[MEAN + d + j] = 0


cdef inline void merge_scatters(int d, double* stats, const double* other) noexcept nogil:
    cdef double gaps[MOST_COLUMNS]
    cdef double share = other[WEIGHT] / (stats[WEIGHT] + other[WEIGHT])
    cdef double between = stats[WEIGHT] * share
    cdef int i, j, k = MEAN + d
    stats[WEIGHT] += other[WEIGHT]
    for i in range(d):
        gaps[i] = other[MEAN + i] - stats[MEAN + i]
        stats[MEAN + i] += share * gaps[i]
        for j in range(i + 1):
            stats[k] += other[k] + between * gaps[i] * gaps[j]
            k += 1


cdef inline void eliminate(int d, double* products, double* pivots, double* inverses,
                           double least) noexcept nogil:
    """pivots[i] is what the earlier columns leave unexplained of column i. One of which less than
    the share `least` is left is taken to depend on them, and explains nothing itself: in place
    of the inverse of its pivot, it gets 0."""
    cdef double* row
    cdef double* earlier
    cdef double own
    cdef int i, j, k
    for i in range(d):
        row = products + n_products(i)
        own = row[i]
        for j in range(i + 1):
            earlier = products + n_products(j)
            for k in range(j):
                row[j] -= row[k] * earlier[k] * inverses[k]
        pivots[i] = max(row[i], 0)
        inverses[i] = 1 / row[i] if row[i] > least * own else 0
