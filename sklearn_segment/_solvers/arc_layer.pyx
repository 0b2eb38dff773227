"""Functional pruning for a capped loss (Fearnhead and Rigaill, 2019)."""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .arcs cimport Arc, Arcs, Bottom, CappedLoss, bottom_of
from .layer cimport CHUNK, Entry, Front, Layer, Opening, Trail, extend, publish


cdef class ArcLayer(Layer):
    """The cost as a function of the last mean.

    The function runs min_length - 1 rows behind, so that it holds only segments which are long
    enough once those rows are added. Newer openings wait in a ring.
    """

    cdef CappedLoss loss
    cdef int64_t min_length
    cdef Arcs function, window, total
    cdef vector[Opening] waiting
    cdef vector[Bottom] bottoms

    def __init__(self, CappedLoss loss not None, int64_t min_length):
        self.loss = loss
        self.min_length = min_length
        self.waiting.resize(min_length)
        self.bottoms.resize(CHUNK)
        self.clear()

    cdef int start(self) except -1 nogil:
        self.waiting[0] = Opening(0, 0, 0, -1)
        return 0

    cdef void clear(self) noexcept nogil:
        cdef int64_t i
        self.function.clear()
        for i in range(self.min_length):
            self.waiting[i].cost = INFINITY

    cdef int absorb(self, Layer other) except -1 nogil:
        cdef size_t k
        for k in range((<ArcLayer>other).function.size()):
            self.function.push_back((<ArcLayer>other).function[k])
        for k in range(self.waiting.size()):
            if (<ArcLayer>other).waiting[k].cost < self.waiting[k].cost:
                self.waiting[k] = (<ArcLayer>other).waiting[k]
        return 0

    cdef int advance(self, int64_t begin, int64_t end, const Entry* entry, Trail* trail,
                     Front* front) except -1 nogil:
        cdef int64_t t, row
        cdef Opening* slot
        cdef Opening best
        cdef bint closed = entry.source == NULL and entry.own_penalty == INFINITY
        for t in range(begin + 1, end + 1):
            row, slot = t - self.min_length, &self.waiting[t % self.min_length]
            if slot.cost < INFINITY:
                self.cut(slot.cost, row, extend(trail, row, slot.link))
                slot.cost = INFINITY
            if closed and self.min_length == 1 and not self.function.empty():
                return self.coast(begin, end, t, entry, front)
            best = Opening(INFINITY, 0, 0, -1)
            if not self.function.empty():
                self.loss.add_row(&self.function, row)
                if front != NULL or entry.own_penalty < INFINITY:
                    self.best_model(t, &best)
            slot[0] = publish(best, entry, front, t - begin - 1)
        return 0

    cdef int coast(self, int64_t begin, int64_t end, int64_t t, const Entry* entry,
                   Front* front) except -1 nogil:
        """Finish a chunk in which no segment starts, from row t - 1."""
        cdef int64_t i
        cdef Bottom bottom
        self.loss.add_rows(&self.function, t - 1, end - t + 1, 1, self.bottoms.data())
        for i in range(end - t + 1):
            bottom = self.bottoms[i]
            publish(Opening(bottom.value, 0, 0, bottom.arc), entry, front, t - begin - 1 + i)
        return 0

    cdef int best_model(self, int64_t t, Opening* best) except -1 nogil:
        cdef Arcs* function = &self.function
        if self.min_length > 1:
            self.loss.sum_rows(t - self.min_length + 1, t, &self.window)
            self.loss.add(&self.function, &self.window, &self.total)
            function = &self.total
        cdef Bottom bottom = bottom_of(function)
        best[0] = Opening(bottom.value, 0, 0, function[0][bottom.arc].link)
        return 0

    cdef int cut(self, double ceiling, int64_t row, int64_t link) except -1 nogil:
        """Replace what lies above the ceiling by a new segment at that cost."""
        cdef Arc arc, fresh = self.loss.flat(ceiling, row, link)
        cdef double radius
        cdef size_t k
        self.total.clear()
        for k in range(self.function.size()):
            arc = self.function[k]
            if arc.value > ceiling:
                continue
            if arc.weight > 0:
                radius = sqrt((ceiling - arc.value) / arc.weight)
                arc.low = max(arc.low, arc.center - radius)
                arc.high = min(arc.high, arc.center + radius)
            if arc.low > arc.high:
                continue
            if arc.low > fresh.low:
                fresh.high = arc.low
                self.total.push_back(fresh)
            self.total.push_back(arc)
            fresh.low = max(fresh.low, arc.high)
        fresh.high = self.loss.high
        if fresh.low < fresh.high:
            self.total.push_back(fresh)
        self.function.swap(self.total)
        return 0
