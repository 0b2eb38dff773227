"""Functional pruning for a capped loss (R-FPOP: Fearnhead and Rigaill, 2019)."""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..core.trail cimport Trail
from ..losses.base cimport Loss
from .arcs cimport (
    Arc,
    Arcs,
    Bottom,
    Capped,
    add,
    add_row,
    add_rows,
    block_rows,
    bottom_of,
    capped,
    flat,
    lower_of,
    sum_rows,
)
from .layer cimport CHUNK, Entry, Front, Layer, Opening, publish


cdef size_t MANY_ARCS = 48


@cython.final
cdef class ArcLayer(Layer):
    """The cost as a function of the last mean.

    The function runs min_length - 1 rows behind, so that it holds only segments which are long
    enough once those rows are added. Newer openings wait in a ring.
    """

    cdef Loss loss
    cdef Capped rows
    cdef int64_t min_length
    cdef int64_t last_opened  # the row of the newest opening
    cdef Arcs function, older, window, total, spare
    cdef vector[Opening] waiting
    cdef vector[Bottom] bottoms

    def __init__(self, Loss loss not None, int64_t min_length):
        self.loss, self.rows = loss, capped(loss, loss.outlier_threshold)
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
        self.last_opened = 0
        for i in range(self.min_length):
            self.waiting[i].cost = INFINITY

    cdef int absorb(self, Layer other) except -1 nogil:
        cdef size_t k
        lower_of(&self.function, &(<ArcLayer>other).function, &self.total)
        self.function.swap(self.total)
        self.last_opened = max(self.last_opened, (<ArcLayer>other).last_opened)
        for k in range(self.waiting.size()):
            if (<ArcLayer>other).waiting[k].cost < self.waiting[k].cost:
                self.waiting[k] = (<ArcLayer>other).waiting[k]
        return 0

    cdef int advance(self, int64_t begin, int64_t end, const Entry* entry, Trail* trail,
                     Front* front) except -1 nogil:
        cdef int64_t stop, first = begin
        cdef bint closed = entry.source == NULL and entry.own_penalty == INFINITY
        if closed or self.min_length > 1:
            return self.take_rows(begin, begin, end, entry, trail, front, NULL)
        while first < end:
            stop = min(end, first + block_rows(&self.function))
            if self.function.size() < MANY_ARCS:
                self.take_rows(begin, first, stop, entry, trail, front, NULL)
            else:
                self.take_block(begin, first, stop, entry, trail, front)
            first = stop
        return 0

    cdef int take_block(self, int64_t begin, int64_t first, int64_t stop, const Entry* entry,
                        Trail* trail, Front* front) except -1 nogil:
        """A large penalty prunes little. So the segments that there are take the rows all at once,
        those that start within them take them one by one, and the two are compared at the end."""
        add_rows(&self.rows, &self.function, first, stop - first, 1, self.bottoms.data())
        self.older.swap(self.function)
        self.function.clear()
        self.take_rows(begin, first, stop, entry, trail, front, self.bottoms.data())
        lower_of(&self.older, &self.function, &self.total)
        self.function.swap(self.total)
        return 0

    cdef int take_rows(self, int64_t begin, int64_t first, int64_t end, const Entry* entry,
                       Trail* trail, Front* front, const Bottom* older) except -1 nogil:
        """Rows [first, end) of a chunk. `older` is the best of some other models after each."""
        cdef int64_t t, row
        cdef Opening* slot
        cdef Opening best
        cdef bint closed = entry.source == NULL and entry.own_penalty == INFINITY
        for t in range(first + 1, end + 1):
            row = t - self.min_length
            slot = &self.waiting[t % self.min_length if self.min_length > 1 else 0]
            if slot.cost < INFINITY:
                self.cut(slot.cost, row, trail.extend(row, slot.link, False))
                slot.cost = INFINITY
            if closed and self.last_opened <= row and not self.function.empty():
                return self.coast(begin, end, t, entry, front)
            best = Opening(INFINITY, 0, 0, -1)
            if not self.function.empty():
                add_row(&self.rows, &self.function, row)
                if front != NULL or entry.own_penalty < INFINITY:
                    self.best_model(t, &best)
            if older != NULL and older[t - first - 1].value <= best.cost:
                best = Opening(older[t - first - 1].value, 0, 0, older[t - first - 1].arc)
            slot[0] = publish(best, entry[0], front, t - begin - 1)
            if slot.cost < INFINITY:
                self.last_opened = t
        return 0

    cdef int coast(self, int64_t begin, int64_t end, int64_t t, const Entry* entry,
                   Front* front) except -1 nogil:
        """Finish a chunk in which no segment starts, from row t - 1. Nothing is pruned there, so
        taking its rows one by one would be quadratic."""
        cdef int64_t i, lag = self.min_length - 1
        cdef Arcs* function = &self.function
        if front != NULL:
            if lag > 0:
                function = self.with_rows(t - 1 - lag, t - 1)
            add_rows(&self.rows, function, t - 1, end - t + 1, 1, self.bottoms.data())
            for i in range(end - t + 1):
                publish(Opening(self.bottoms[i].value, 0, 0, self.bottoms[i].arc), entry[0], front,
                        t - begin - 1 + i)
        if front == NULL or lag > 0:
            self.function.swap(self.with_rows(t - 1 - lag, end - lag)[0])
        return 0

    cdef Arcs* with_rows(self, int64_t begin, int64_t end) except NULL nogil:
        sum_rows(&self.rows, begin, end, &self.window)
        add(&self.rows, &self.function, self.window.data(), self.window.size(), &self.total)
        return &self.total

    cdef int best_model(self, int64_t t, Opening* best) except -1 nogil:
        cdef Arcs* function = &self.function
        if self.min_length > 1:
            function = self.with_rows(t - self.min_length + 1, t)
        cdef Bottom bottom = bottom_of(function)
        best[0] = Opening(bottom.value, 0, 0, function[0][bottom.arc].link)
        return 0

    cdef int cut(self, double ceiling, int64_t row, int64_t link) except -1 nogil:
        """Replace what lies above the ceiling by a new segment at that cost."""
        cdef Arc fresh = flat(&self.rows, ceiling, row, link)
        cdef Arc* arc
        cdef double radius
        cdef size_t k
        if self.spare.size() <= 2 * self.function.size():
            self.spare.resize(4 * self.function.size() + 1)
        cdef Arc* out = self.spare.data()
        for k in range(self.function.size()):
            arc = &self.function[k]
            if arc.value > ceiling:
                continue
            radius = max(arc.high - arc.center, arc.center - arc.low)
            if arc.weight * radius * radius > ceiling - arc.value:
                radius = sqrt((ceiling - arc.value) / arc.weight)
                arc.low = max(arc.low, arc.center - radius)
                arc.high = min(arc.high, arc.center + radius)
            if arc.low > arc.high:
                continue
            if arc.low > fresh.low:
                out[0] = fresh
                out.high = arc.low
                out += 1
            out[0] = arc[0]
            out += 1
            fresh.low = max(fresh.low, arc.high)
        out[0] = fresh
        self.function.assign(self.spare.data(), out + (fresh.low < fresh.high))
        return 0
