"""Bottom-up merging: always remove the change that gains the least."""

import numpy as np

from libc.stdint cimport int64_t
from libc.string cimport memcpy
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from ..core.interrupt cimport pace
from ..losses.base cimport StatisticLoss


cdef class Merger:
    """Bound k lies between the segments that begin at the bounds before[k] and k."""

    cdef StatisticLoss loss
    cdef vector[double] stats, scratch, gains
    cdef vector[int64_t] before, after
    cdef priority_queue[pair[double, int64_t]] queue  # of (-gain, bound), some out of date

    cdef double* of(self, int64_t k) noexcept nogil:
        return &self.stats[k * self.loss.n_stats]

    cdef int offer(self, int64_t k) except -1 nogil:
        if k == 0 or k == <int64_t>self.before.size() - 1:
            return 0
        memcpy(self.scratch.data(), self.of(self.before[k]), self.loss.n_stats * sizeof(double))
        cdef double apart = self.loss.cost(self.scratch.data()) + self.loss.cost(self.of(k))
        self.loss.merge(self.scratch.data(), self.of(k))
        self.gains[k] = max(self.loss.cost(self.scratch.data()) - apart, 0)
        self.queue.push(pair[double, int64_t](-self.gains[k], k))
        return 0


def merge_greedily(StatisticLoss loss not None, const int64_t[::1] bounds):
    """For each inner bound, as it is removed: its gain, the greatest gain so far, and the rows at
    which the segment before it begins and that after it ends."""
    cdef int64_t k, n = bounds.shape[0], work = 0
    cdef Merger merger = Merger()
    cdef double greatest = 0, gain
    gains, rows = np.empty((2, n - 2)), np.empty((2, n - 2), dtype=np.int64)
    cdef double[:, ::1] gain_of = gains
    cdef int64_t[:, ::1] rows_of = rows
    merger.loss = loss
    merger.stats.resize(n * loss.n_stats)
    merger.scratch.resize(loss.n_stats)
    merger.gains.resize(n)
    with nogil:
        for k in range(n):
            merger.before.push_back(k - 1)
            merger.after.push_back(k + 1)
            if k > 0:
                loss.summarize(bounds[k - 1], bounds[k], merger.of(k - 1))
        for k in range(n):
            merger.offer(k)
        while not merger.queue.empty():
            gain, k = -merger.queue.top().first, merger.queue.top().second
            merger.queue.pop()
            if gain != merger.gains[k]:
                continue
            greatest, merger.gains[k] = max(greatest, gain), -1
            gain_of[0, k - 1], gain_of[1, k - 1] = gain, greatest
            rows_of[0, k - 1], rows_of[1, k - 1] = bounds[merger.before[k]], bounds[merger.after[k]]
            loss.merge(merger.of(merger.before[k]), merger.of(k))
            merger.after[merger.before[k]] = merger.after[k]
            merger.before[merger.after[k]] = merger.before[k]
            merger.offer(merger.before[k])
            merger.offer(merger.after[k])
            pace(&work, 100)
    return *gains, *rows
