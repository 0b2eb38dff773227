"""The dynamic program over changepoints, penalized under labels or by number of segments.

Inside a label, layer j holds the models that have made j changes in it so far, and is entered
from layer j - 1. Unlabeled rows need one layer, which follows itself. The best model of every
size is the case of one label over the whole signal.
"""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from ..core.tolerances cimport DROWNING
from ..losses.base cimport Loss
from .layer cimport BATCH, CHUNK, Layer, Rows, Screen


cdef inline int64_t top_layer(Counts counts) noexcept nogil:
    return counts.fewest if counts.most < 0 else counts.most


cdef class LayerStack:
    def __init__(self, make_layer, n_layers):
        self.owned = [make_layer() for _ in range(n_layers)]
        for layer in self.owned:
            self.layers.push_back(<PyObject*><Layer?>layer)
        self.screen = self.owned[0].screen or Screen()

    @property
    def bytes_per_row(self):
        return self.owned[0].bytes_per_row

    cdef int start(self, int64_t row, bint observes) except -1 nogil:
        cdef size_t j
        self.observes, self.row, self.n_rows_solved, self.pooled_loss = observes, row, 0, 0
        self.trail.clear()
        for j in range(self.layers.size()):
            (<Layer>self.layers[j]).clear()
        return (<Layer>self.layers[0]).start()

    cdef int run(self, int64_t stop, bint allowed, Counts counts, double penalty) except -1 nogil:
        """Take in the rows before `stop`; if `allowed`, a change may follow each."""
        cdef int64_t begin, end, batch = BATCH, chunk = CHUNK
        cdef Rows rows
        cdef Entry entry
        entry.allowed = allowed
        if not (allowed or self.observes) and (<Layer>self.layers[0]).screen is None:
            batch = chunk = stop  # no buffer is needed, and a layer may take many rows faster
        while self.row < stop:
            rows = Rows(NULL, NULL, NULL, 0, self.row, min(stop, self.row + batch))
            self.row = rows.end
            # The screen supposes that of two changes, either may be removed. Where there can only
            # be one, no segment is short enough for that, whatever it would gain.
            if not self.observes and (counts.fewest <= 1 or not allowed):
                self.pooled_loss += self.screen.apply(
                    &rows, allowed, INFINITY if counts.most == 1 else penalty
                )
            entry.pooled = &rows if rows.ends != NULL else <Rows*>NULL
            self.n_rows_solved += rows.end - rows.begin
            begin = rows.begin
            while begin < rows.end:
                end = min(rows.end, begin + chunk)
                self.advance(begin, end, &entry, counts, penalty)
                begin = end
        return 0

    cdef int advance(self, int64_t begin, int64_t end, Entry* entry, Counts counts,
                     double penalty) except -1 nogil:
        """Take a chunk into each layer."""
        cdef int64_t j, top = top_layer(counts)
        cdef bint allowed = entry.allowed
        cdef Front* front
        for j in range(top + 1):
            entry.source = &self.fronts[(j - 1) % 2] if allowed and j > 0 else NULL
            # Every model pays alike for the changes it must make. Leaving them out keeps a huge
            # penalty from swamping the loss.
            entry.source_penalty = 0 if j <= counts.fewest else penalty
            entry.own_penalty = penalty if allowed and j == top and counts.most < 0 else INFINITY
            front = &self.fronts[j % 2] if (allowed and j < top) or self.observes else NULL
            (<Layer>self.layers[j]).advance(begin, end, entry, &self.trail, front)
        if self.observes:
            self.observe(begin, end, &self.fronts[top % 2])
        return 0

    cdef void observe(self, int64_t begin, int64_t end, const Front* front) noexcept nogil:
        """See the best models of the top layer after each row of a chunk."""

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
        self.trail.trace(-1 if front.cost[0] == INFINITY else <int64_t>front.link[0], self.segments)
        return front.cost[0] + self.pooled_loss

    cdef tuple result(self, double loss):
        """The changes (None if no model is feasible) and the loss."""
        if loss == INFINITY:
            return None, loss
        cdef size_t k
        changes = np.empty(self.segments.size() - 1, dtype=np.int64)
        cdef int64_t[::1] out = changes
        for k in range(1, self.segments.size()):
            out[k - 1] = self.segments[k].row
        return changes, loss


cdef class Partitioner(LayerStack):
    """The best penalized models under some `spans`."""

    def __init__(self, loss, make_layer, spans):
        cdef const int64_t[::1] fields = spans.view(np.int64)
        cdef int64_t top = 0
        self.loss = loss
        self.spans.resize(len(spans))
        memcpy(self.spans.data(), &fields[0], self.spans.size() * sizeof(Span))
        for span in self.spans:
            top = max(top, top_layer(span.counts))
        self.n_rows = 1 if self.spans.empty() else self.spans.back().last_row + 1
        super().__init__(make_layer, top + 1)

    cdef void observe(self, int64_t begin, int64_t end, const Front* front) noexcept nogil:
        memcpy(self.prefix_costs + begin, front.cost, (end - begin) * sizeof(double))

    cdef double least_loss(self, double penalty, int64_t begin, int64_t end) except? -1 nogil:
        """Of the rows [begin, end), which hold every label that counts. They are all the rows if
        there is a minimum length."""
        cdef int64_t required = 0, quiet_until = 0
        cdef Span span
        cdef bint only_required = penalty == INFINITY
        penalty = 0 if only_required else penalty
        self.start(begin, self.prefix_costs != NULL)
        for span in self.spans:
            span.last_row = min(span.last_row, end - 1)
            if only_required and span.counts.fewest == 0:
                quiet_until = span.last_row  # all such rows are taken in together
                continue
            if only_required:
                self.run(quiet_until, False, Counts(0, 0), 0)
                span.counts.most = span.counts.fewest
            self.run(span.last_row, span.allowed, span.counts, penalty)
            if span.closes:
                self.close(span.counts)
                required += span.counts.fewest
        self.run(quiet_until, False, Counts(0, 0), 0)
        cdef double cost = self.finish(0)
        if self.prefix_costs != NULL:
            self.prefix_costs[self.row] = cost
        cdef double paid = penalty * (<int64_t>self.segments.size() - 1 - required)
        if paid <= DROWNING * fabs(cost - paid) or cost == INFINITY:
            return cost - paid
        with gil:  # the penalties have drowned the loss
            bounds = np.concatenate([[begin], self.result(0)[0], [self.row + 1]])
            return self.loss.fit_segments(bounds)[0]

    def solve(self, double penalty, double[::1] costs=None):
        """The changes (None if no model is feasible) and the loss.

        Without labels, `costs` can receive the optimal cost of every prefix.
        """
        cdef double loss
        self.prefix_costs = <double*>NULL if costs is None else &costs[0]
        try:
            with nogil:
                loss = self.least_loss(penalty, 0, self.n_rows)
        finally:
            self.prefix_costs = NULL
        return self.result(loss)


cdef class LastChange(LayerStack):
    """Finds the best model with one segment more than the top layer's. It is only wanted at the
    last row, so a scan from the end does what a layer would, and is never quadratic."""

    cdef vector[double] tails  # the cost of the last 1, 2, ... rows
    cdef int64_t min_length, change, link
    cdef double least

    cdef void observe(self, int64_t begin, int64_t end, const Front* front) noexcept nogil:
        cdef int64_t t, n_rows = self.tails.size()
        cdef double cost
        for t in range(begin + 1, min(end, n_rows - self.min_length) + 1):
            cost = front.cost[t - begin - 1] + self.tails[n_rows - t - 1]
            if cost < self.least:
                self.least, self.change, self.link = cost, t, <int64_t>front.link[t - begin - 1]


def partition_by_size(Loss loss, algorithm, int64_t min_length, int64_t max_segments):
    """The changes and the loss of the best model with 1, 2, ..., max_segments segments."""
    cdef int64_t n_layers = max(max_segments - 1, 1), n_rows = loss.n_rows
    cdef LastChange stack = LastChange(loss.layer_maker(algorithm, min_length), n_layers)
    stack.min_length, stack.least = min_length, INFINITY
    with nogil:
        if max_segments > 1:
            stack.tails.resize(n_rows)
            loss.running_costs(n_rows - 1, n_rows, -1, stack.tails.data())
        stack.start(0, True)
        stack.run(n_rows - 1, True, Counts(0, n_layers - 1), 0)
    models = [stack.result(stack.finish(j)) for j in range(n_layers)]
    if max_segments > 1:
        stack.trail.trace(stack.trail.extend(stack.change, stack.link, False), stack.segments)
        models.append(stack.result(stack.least))
    return models
