"""The dynamic program over changepoints, penalized under labels or by number of segments.

Inside a label, layer j holds the models that have made j changes in it so far, and is entered
from layer j - 1. Unlabeled rows need one layer, which follows itself. The best model of every
size is the case of one label over the whole signal.
"""

import numpy as np

from cpython.ref cimport PyObject
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .layer cimport BATCH, CHUNK, Entry, Front, Layer, Rows, Trail


cdef struct Counts:
    int64_t fewest
    int64_t most  # -1 for no limit


cdef inline int64_t top_layer(Counts counts) noexcept nogil:
    return counts.fewest if counts.most < 0 else counts.most


cdef class Program:
    cdef list owned
    cdef vector[PyObject*] layers  # the same layers, usable without the GIL
    cdef Trail trail
    cdef Front fronts[2]
    cdef int64_t row
    cdef bint screens  # whether only the optimum of the whole signal is wanted
    cdef double pooled_loss  # which the layers' costs leave out

    def __init__(self, make_layer, n_layers, screens):
        self.screens = screens
        self.owned = [make_layer() for _ in range(n_layers)]
        for layer in self.owned:
            self.layers.push_back(<PyObject*>layer)
        (<Layer?>self.owned[0]).start()

    cdef int run(self, int64_t stop, bint allowed, Counts counts, double penalty,
                 double* costs) except -1 nogil:
        """Take in the rows before `stop`; if `allowed`, a change may follow each."""
        cdef int64_t begin, end
        cdef Rows rows
        cdef Entry entry
        entry.allowed = allowed
        while self.row < stop:
            rows = Rows(NULL, NULL, NULL, 0, self.row, min(stop, self.row + <int64_t>BATCH))
            self.row = rows.end
            # The screen supposes that of two changes, either may be removed.
            if self.screens and (counts.fewest <= 1 or not allowed):
                self.pooled_loss += (<Layer>self.layers[0]).screen(
                    &rows, allowed, INFINITY if counts.most == 1 else penalty
                )
            entry.pooled = &rows if rows.ends != NULL else <Rows*>NULL
            begin = rows.begin
            while begin < rows.end:
                end = min(rows.end, begin + <int64_t>CHUNK)
                self.advance(begin, end, &entry, counts, penalty, costs)
                begin = end
        return 0

    cdef int advance(self, int64_t begin, int64_t end, Entry* entry, Counts counts,
                     double penalty, double* costs) except -1 nogil:
        """Take a chunk into each layer."""
        cdef int64_t i, j, top = top_layer(counts)
        cdef bint allowed = entry.allowed
        cdef Front* front
        for j in range(top + 1):
            entry.source = &self.fronts[(j - 1) % 2] if allowed and j > 0 else NULL
            # Every model pays alike for the changes it must make. Leaving them out keeps a huge
            # penalty from swamping the loss.
            entry.source_penalty = 0 if j <= counts.fewest else penalty
            entry.own_penalty = penalty if allowed and j == top and counts.most < 0 else INFINITY
            front = &self.fronts[j % 2] if (allowed and j < top) or costs != NULL else NULL
            (<Layer>self.layers[j]).advance(begin, end, entry, &self.trail, front)
        if costs != NULL:
            for i in range(end - begin):
                costs[begin + i] = self.fronts[top % 2].cost[i]
        return 0

    cdef int close(self, Counts counts) except -1 nogil:
        """Leave a label: keep, in layer 0, the models that satisfy it."""
        cdef int64_t j
        if counts.fewest > 0:
            (<Layer>self.layers[0]).clear()
        (<Layer>self.layers[0]).freeze()
        for j in range(1, top_layer(counts) + 1):
            if j >= counts.fewest:
                (<Layer>self.layers[j]).freeze()
                (<Layer>self.layers[0]).absorb(<Layer>self.layers[j])
            (<Layer>self.layers[j]).clear()
        return 0

    cdef tuple finish(self, int64_t j):
        """Take the last row into layer j, and give its best changes (or None) and cost."""
        cdef Entry entry = Entry(False, NULL, INFINITY, INFINITY, NULL)
        cdef Front* front = &self.fronts[0]
        (<Layer>self.layers[j]).advance(self.row, self.row + 1, &entry, &self.trail, front)
        if front.cost[0] == INFINITY:
            return None, INFINITY
        return self.trace(<int64_t>front.link[0]), front.cost[0] + self.pooled_loss

    cdef trace(self, int64_t last):
        cdef int64_t link = last, count = 0
        while self.trail[link].parent >= 0:
            link = self.trail[link].parent
            count += 1
        result = np.empty(count, dtype=np.int64)
        cdef int64_t[::1] changes = result
        while count > 0:
            count -= 1
            changes[count] = self.trail[last].row
            last = self.trail[last].parent
        return result


def partition(make_layer, const int64_t[:, ::1] spans, double penalty, double[::1] costs=None):
    """The changes (None if no model is feasible) and the loss of the best penalized model.

    `spans` is made by `spans.change_spans`. Without labels, `costs` can receive the optimal
    cost of every prefix.
    """
    cdef Py_ssize_t k
    cdef int64_t top = 0, required = 0
    cdef Counts counts
    cdef double* prefix_costs = <double*>NULL if costs is None else &costs[0]
    for k in range(spans.shape[0]):
        top = max(top, top_layer(Counts(spans[k, 2], spans[k, 3])))
    cdef Program program = Program(make_layer, top + 1, screens=costs is None)
    with nogil:
        for k in range(spans.shape[0]):
            counts = Counts(spans[k, 2], spans[k, 3])
            program.run(spans[k, 0], spans[k, 1], counts, penalty, prefix_costs)
            if spans[k, 4]:
                program.close(counts)
                required += counts.fewest
    changes, cost = program.finish(0)
    if costs is not None:
        costs[program.row] = cost
    return changes, cost if changes is None else cost - penalty * (len(changes) - required)


def partition_by_size(make_layer, int64_t n_rows, int64_t max_segments):
    """The changes and the loss of the best model with 1, 2, ..., max_segments segments."""
    cdef Program program = Program(make_layer, max_segments, screens=False)
    with nogil:
        program.run(n_rows - 1, True, Counts(0, max_segments - 1), 0, NULL)
    return [program.finish(j) for j in range(max_segments)]
