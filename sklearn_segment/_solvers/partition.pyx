"""The dynamic program over changepoints, penalized under labels or by number of segments.

Inside a label, layer j holds the models that have made j changes in it so far, and is entered
from layer j - 1. Unlabeled rows need one layer, which follows itself. The best model of every
size is the case of one label over the whole signal.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.string cimport memcpy
from libcpp.algorithm cimport reverse

from .layer cimport BATCH, CHUNK, Layer, Rows


cdef inline int64_t top_layer(Counts counts) noexcept nogil:
    return counts.fewest if counts.most < 0 else counts.most


cdef class Program:
    def __init__(self, make_layer, n_layers):
        self.owned = [make_layer() for _ in range(n_layers)]
        for layer in self.owned:
            self.layers.push_back(<PyObject*><Layer?>layer)

    cdef int start(self, bint screens) except -1 nogil:
        cdef size_t j
        self.screens, self.row, self.pooled_loss = screens, 0, 0
        self.trail.clear()
        for j in range(self.layers.size()):
            (<Layer>self.layers[j]).clear()
        return (<Layer>self.layers[0]).start()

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
            # The screen supposes that of two changes, either may be removed. Where there can only
            # be one, no segment is short enough for that, whatever it would gain.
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

    cdef double finish(self, int64_t j) except? -1 nogil:
        """Take the last row into layer j, and give the cost of its best model, which may be
        infinite. Its changes are left in `changes`."""
        cdef Entry entry = Entry(False, NULL, INFINITY, INFINITY, NULL)
        cdef Front* front = &self.fronts[0]
        (<Layer>self.layers[j]).advance(self.row, self.row + 1, &entry, &self.trail, front)
        self.changes.clear()
        if front.cost[0] == INFINITY:
            return INFINITY
        cdef int64_t link = <int64_t>front.link[0]
        while self.trail[link].parent >= 0:
            self.changes.push_back(self.trail[link].row)
            link = self.trail[link].parent
        reverse(self.changes.begin(), self.changes.end())
        return front.cost[0] + self.pooled_loss

    cdef tuple result(self, double loss):
        """The changes (None if no model is feasible) and the loss."""
        changes = np.empty(self.changes.size(), dtype=np.int64)
        cdef int64_t[::1] out = changes
        if not self.changes.empty():
            memcpy(&out[0], self.changes.data(), self.changes.size() * sizeof(int64_t))
        return None if loss == INFINITY else changes, loss


cdef class Partitioner(Program):
    """The best penalized models under the `spans` that `spans.change_spans` makes."""

    def __init__(self, make_layer, const int64_t[:, ::1] spans):
        cdef Py_ssize_t k
        cdef int64_t top = 0
        for k in range(spans.shape[0]):
            top = max(top, top_layer(Counts(spans[k, 2], spans[k, 3])))
        super().__init__(make_layer, top + 1)
        self.spans = spans

    cdef double least_loss(self, double penalty, double* costs) except? -1 nogil:
        cdef Py_ssize_t k
        cdef int64_t required = 0
        cdef Counts counts
        cdef bint allowed, only_required = penalty == INFINITY
        penalty = 0 if only_required else penalty
        self.start(costs == NULL)
        for k in range(self.spans.shape[0]):
            allowed, counts = self.spans[k, 1], Counts(self.spans[k, 2], self.spans[k, 3])
            if only_required:
                allowed, counts.most = allowed and counts.fewest > 0, counts.fewest
            self.run(self.spans[k, 0], allowed, counts, penalty, costs)
            if self.spans[k, 4]:
                self.close(counts)
                required += counts.fewest
        cdef double cost = self.finish(0)
        if costs != NULL:
            costs[self.row] = cost
        return cost - penalty * (<int64_t>self.changes.size() - required)

    def solve(self, double penalty, double[::1] costs=None):
        """The changes (None if no model is feasible) and the loss.

        Without labels, `costs` can receive the optimal cost of every prefix.
        """
        cdef double* prefix_costs = <double*>NULL if costs is None else &costs[0]
        cdef double loss
        with nogil:
            loss = self.least_loss(penalty, prefix_costs)
        return self.result(loss)


def partition_by_size(make_layer, int64_t n_rows, int64_t max_segments):
    """The changes and the loss of the best model with 1, 2, ..., max_segments segments."""
    cdef Program program = Program(make_layer, max_segments)
    with nogil:
        program.start(False)
        program.run(n_rows - 1, True, Counts(0, max_segments - 1), 0, NULL)
    return [program.result(program.finish(j)) for j in range(max_segments)]
