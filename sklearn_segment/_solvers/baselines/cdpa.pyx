"""The CDPA: a quadratic heuristic for the up-down model, kept as the paper's baseline."""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..core.interrupt cimport pace
from ..core.tolerances cimport SUM
from ..losses.base cimport MEAN, MeanLoss


def cdpa(MeanLoss loss not None, int64_t max_segments):
    """The changes of the model with 1, 2, ..., max_segments segments, or None where it has none.

    This is the classic recursion, in which a segment may only follow the one best model before
    it, and only if its mean then moves strictly in the right direction.
    """
    cdef int64_t n = loss.n_rows, k, start, end, work = 0
    cdef double[:, ::1] costs = np.full((n + 1, max_segments), INFINITY)
    cdef double[:, ::1] means = np.zeros((n + 1, max_segments))
    cdef int64_t[:, ::1] starts = np.zeros((n + 1, max_segments), dtype=np.int64)
    cdef vector[double] stats, one
    cdef double cost, mean, rise
    one.resize(loss.n_stats)
    with nogil:
        for end in range(1, n + 1):
            stats.assign(<size_t>loss.n_stats, 0.0)
            for start in range(end - 1, -1, -1):
                loss.row(start, one.data())
                loss.merge(stats.data(), one.data())
                cost, mean = loss.cost(stats.data()), stats[MEAN]
                for k in range(1, max_segments):
                    if costs[start, k - 1] + cost <= costs[end, k]:
                        rise = (mean - means[start, k - 1]) * (1 if k % 2 else -1)
                        if rise > SUM * fabs(mean):  # equal but for rounding is not strict
                            costs[end, k] = costs[start, k - 1] + cost
                            means[end, k], starts[end, k] = mean, start
            costs[end, 0], means[end, 0] = cost, mean
            pace(&work, end * max_segments)
    return [
        trace(starts, k) if costs[n, k] < INFINITY else None for k in range(max_segments)
    ]


cdef trace(int64_t[:, ::1] starts, int64_t n_changes):
    cdef int64_t k, end = starts.shape[0] - 1
    changes = np.empty(n_changes, dtype=np.int64)
    for k in range(n_changes, 0, -1):
        end = starts[end, k]
        changes[k - 1] = end
    return changes
