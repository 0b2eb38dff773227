"""Sending rows down the trees of a forest."""

import numpy as np

from libc.stdint cimport int64_t


def leaves(const int64_t[::1] roots, const int64_t[:, ::1] children, const int64_t[::1] feature,
           const double[::1] threshold, const double[:, ::1] X):
    """The node at which each row ends in each tree, with a row for each tree."""
    cdef int64_t tree, i, node
    result = np.empty((roots.shape[0], X.shape[0]), dtype=np.int64)
    cdef int64_t[:, ::1] out = result
    with nogil:
        for tree in range(roots.shape[0]):
            for i in range(X.shape[0]):
                node = roots[tree]
                while children[node, 0] >= 0:
                    node = children[node, <int>(X[i, feature[node]] > threshold[node])]
                out[tree, i] = node
    return result
