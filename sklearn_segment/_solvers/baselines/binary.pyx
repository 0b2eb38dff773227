"""Binary segmentation: always split the segment whose best split gains the most."""

import numpy as np

from libc.stdint cimport int64_t
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from ..losses.base cimport Loss, Split

# ((gain, -row), (begin, end)): equal gains go from left to right.
ctypedef pair[double, int64_t] Rank
ctypedef pair[int64_t, int64_t] Range
ctypedef pair[Rank, Range] Leaf


cdef bint is_constant(Loss loss, int64_t begin, int64_t end) noexcept nogil:
    cdef int64_t t
    cdef int j
    for t in range(begin + 1, end):
        for j in range(loss.n_columns):
            if loss.x[t * loss.n_columns + j] != loss.x[begin * loss.n_columns + j]:
                return False
    return True


cdef int offer(priority_queue[Leaf]* leaves, Loss loss, int64_t begin, int64_t end,
               int64_t min_length, bint gainless) except -1 nogil:
    if end - begin < 2 * min_length or (not gainless and is_constant(loss, begin, end)):
        return 0
    cdef Split split
    loss.best_split(begin, end, min_length, &split)
    if split.row > 0:
        leaves.push(Leaf(Rank(max(split.gain, 0), -split.row), Range(begin, end)))
    return 0


def split_greedily(Loss loss not None, int64_t max_changes, int64_t min_length, bint gainless):
    """The rows of the changes in the order they are made, and what each gains.

    Unless `gainless`, a segment of equal rows is left whole, as no penalty would split it.
    """
    cdef priority_queue[Leaf] leaves
    cdef vector[int64_t] rows
    cdef vector[double] gains
    cdef Leaf leaf
    with nogil:
        offer(&leaves, loss, 0, loss.n_rows, min_length, gainless)
        while not leaves.empty() and <int64_t>rows.size() < max_changes:
            leaf = leaves.top()
            leaves.pop()
            rows.push_back(-leaf.first.second)
            gains.push_back(leaf.first.first)
            offer(&leaves, loss, leaf.second.first, rows.back(), min_length, gainless)
            offer(&leaves, loss, rows.back(), leaf.second.second, min_length, gainless)
    return np.array(rows, dtype=np.int64), np.array(gains, dtype=float)
