"""Piecewise quadratic functions of the mean, for a square loss that is capped.

Such a loss has no statistics to pool, so a cost is kept as a whole function: the lowest of a
list of arcs, which may overlap.
"""

import numpy as np

from cython.operator cimport dereference
from libc.math cimport INFINITY, sqrt

from .interrupt cimport pace
from .loss cimport weight_of

from .noise import typical_level


cdef inline double lowest_mean(const Arc* arc) noexcept nogil:
    return min(max(arc.center, arc.low), arc.high)


cdef inline double lowest_value(const Arc* arc) noexcept nogil:
    cdef double gap = lowest_mean(arc) - arc.center
    return arc.value + arc.weight * gap * gap


cdef Bottom bottom_of(const Arcs* function) noexcept nogil:
    """The minimum of a function; on a tie, that of the oldest segment."""
    cdef Bottom best = Bottom(INFINITY, 0, -1)
    cdef const Arc* arcs = function.const_data()
    cdef double value
    cdef size_t k
    for k in range(function.size()):
        value = lowest_value(&arcs[k])
        if value < best.value or (value == best.value and arcs[k].row < arcs[best.arc].row):
            best = Bottom(value, lowest_mean(&arcs[k]), k)
    return best


cdef class CappedLoss(Loss):
    """w min((x - m)^2, threshold^2)."""

    algorithms = ("fpop",)

    def __init__(self, values, weights, double threshold):
        super().__init__(values, weights)
        self.level = typical_level(values)
        self.threshold = threshold
        margin = max(threshold, 1e-9 * np.ptp(values))
        self.low = values.min() - self.level - margin
        self.high = values.max() - self.level + margin

    cdef Arc flat(self, double value, int64_t row, int64_t link) noexcept nogil:
        return Arc(self.low, self.high, 0, 0, value, row, link)

    cdef int add(self, const Arcs* function, const Arcs* term, Arcs* out) except -1 nogil:
        """out = function + term. The arcs of `term` are in order and do not overlap."""
        cdef const Arc* parts = term.const_data()
        cdef size_t k, j = 0, last = term.size() - 1
        cdef Arc arc, cut
        cdef double share, gap
        out.clear()
        for k in range(function.size()):
            arc = dereference(function)[k]
            while j > 0 and parts[j - 1].high >= arc.low:
                j -= 1
            while j < last and parts[j].high < arc.low:
                j += 1
            while True:
                cut = arc
                cut.low, cut.high = max(arc.low, parts[j].low), min(arc.high, parts[j].high)
                cut.value += parts[j].value
                if parts[j].weight > 0:
                    cut.weight += parts[j].weight
                    share, gap = parts[j].weight / cut.weight, parts[j].center - arc.center
                    cut.center = arc.center + share * gap if arc.weight > 0 else parts[j].center
                    cut.value += arc.weight * share * gap * gap
                if cut.low < cut.high or arc.low == arc.high or parts[j].low == parts[j].high:
                    out.push_back(cut)
                if j == last or parts[j].high >= arc.high:
                    break
                j += 1
        return pace(&self.work, 4 * out.size())

    cdef int add_row(self, Arcs* function, int64_t t) except -1 nogil:
        cdef double x = self.x[t, 0] - self.level, w = weight_of(self, t)
        cdef double left = x - self.threshold, right = x + self.threshold
        cdef double cap = w * self.threshold * self.threshold
        self.single.clear()
        self.single.push_back(Arc(-INFINITY, left, 0, 0, cap, 0, 0))
        self.single.push_back(Arc(left, right, w, x, 0, 0, 0))
        self.single.push_back(Arc(right, INFINITY, 0, 0, cap, 0, 0))
        self.add(function, &self.single, &self.spare)
        function.swap(self.spare)
        return 0

    cdef int sum_rows(self, int64_t begin, int64_t end, Arcs* out) except -1 nogil:
        """out = the loss of rows [begin, end)."""
        cdef Arcs left, right
        cdef int64_t t
        if end - begin > 8:
            self.sum_rows(begin, (begin + end) // 2, &left)
            self.sum_rows((begin + end) // 2, end, &right)
            return self.add(&left, &right, out)
        out.clear()
        out.push_back(self.flat(0, 0, -1))
        for t in range(begin, end):
            self.add_row(out, t)
        return 0

    cdef int add_rows(self, Arcs* function, int64_t first, int64_t count, int step,
                      Bottom* bottoms) except -1 nogil:
        """Add rows first, first + step, ... and note the minimum after each.

        Nothing is pruned here, so there are as many arcs as rows. But costs only rise: an arc
        above the minimum at the end of a block of rows holds no minimum within the block.
        In `bottoms`, `arc` is replaced by the link of the arc.
        """
        cdef Arcs block, total, contenders
        cdef int64_t i, size, begin, done = 0
        cdef double ceiling
        cdef size_t k
        while done < count:
            size = min(count - done, 8 + <int64_t>sqrt(function.size()))
            begin = first + done if step > 0 else first - done - size + 1
            self.sum_rows(begin, begin + size, &block)
            self.add(function, &block, &total)
            ceiling = bottom_of(&total).value * (1 + 1e-12)
            contenders.clear()
            for k in range(function.size()):
                if lowest_value(&dereference(function)[k]) <= ceiling:
                    contenders.push_back(dereference(function)[k])
            for i in range(done, done + size):
                self.add_row(&contenders, first + i * step)
                bottoms[i] = bottom_of(&contenders)
                bottoms[i].arc = contenders[bottoms[i].arc].link
            function.swap(total)
            done += size
        return 0

    cdef int running_costs(self, int64_t first, int64_t count, int step, double* out) \
            except -1 nogil:
        cdef Arcs function
        cdef vector[Bottom] bottoms
        cdef int64_t i
        function.push_back(self.flat(0, 0, -1))
        bottoms.resize(count)
        self.add_rows(&function, first, count, step, bottoms.data())
        for i in range(count):
            out[i] = bottoms[i].value
        return 0

    def fit_segments(self, const int64_t[::1] bounds):
        cdef Py_ssize_t k
        cdef Arcs function
        cdef Bottom bottom
        cdef double total = 0
        result = np.empty(bounds.shape[0] - 1)
        cdef double[::1] means = result
        with nogil:
            for k in range(means.shape[0]):
                self.sum_rows(bounds[k], bounds[k + 1], &function)
                bottom = bottom_of(&function)
                total += bottom.value
                means[k] = bottom.mean + self.level
        return total, {"mean": result}
