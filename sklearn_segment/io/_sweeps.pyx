"""Single passes over sorted positions, for which NumPy would need several copies of them."""

import numpy as np

from libc.stdint cimport int64_t


def depth_steps(const int64_t[::1] starts, const int64_t[::1] ends):
    """Where the number of open intervals changes, and what it is from there on.

    The starts and the ends are each sorted, and every interval ends after it starts.
    """
    cdef Py_ssize_t n = starts.shape[0], n_begun = 0, n_ended = 0, n_steps = 0
    edges, depths = np.empty(2 * n, np.int64), np.empty(2 * n)
    cdef int64_t[::1] edge = edges
    cdef double[::1] depth = depths
    cdef int64_t place
    with nogil:
        while n_ended < n:
            place = min(starts[n_begun], ends[n_ended]) if n_begun < n else ends[n_ended]
            while n_begun < n and starts[n_begun] == place:
                n_begun += 1
            while n_ended < n and ends[n_ended] == place:
                n_ended += 1
            if n_steps == 0 or depth[n_steps - 1] != n_begun - n_ended:
                edge[n_steps], depth[n_steps] = place, n_begun - n_ended
                n_steps += 1
    return edges[:n_steps], depths[:n_steps]


def count_neighbours(const int64_t[::1] places, int64_t radius):
    """How many of the other sorted places are at most that far from each."""
    result = np.empty(places.shape[0], np.int64)
    cdef int64_t[::1] counts = result
    cdef Py_ssize_t i, first = 0, stop = 0
    with nogil:
        for i in range(places.shape[0]):
            while places[first] < places[i] - radius:
                first += 1
            while stop < places.shape[0] and places[stop] <= places[i] + radius:
                stop += 1
            counts[i] = stop - first - 1
    return result
