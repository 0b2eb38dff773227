"""The best lines that meet (CPOP: Fearnhead, Maidstone and Letchford, 2019).

The cost of the rows up to a knot is a function of the knot's height: the lower envelope of a
parabola for each history of knots. Two more knots, on adjacent rows, lead from the best model to
any line. So a height is useless where it costs a penalty more than the best, and a line is once it
costs two more. A minimum distance forbids such knots, and then only the caller's ceilings prune.
"""

cimport cython

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t
from libcpp.algorithm cimport partial_sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from ..core.interrupt cimport pace
from ..core.tolerances cimport SAFE_SUM, TIE
from ..core.trail cimport Link, Trail
from ..losses.base cimport MEAN, WEIGHT, StatisticLoss
from ..losses.line cimport CENTER, N_LINE_STATS, RESIDUAL, SLOPE, SPREAD
from ..partition.arcs cimport Arc, Arcs, lower_of

cdef double ENDLESS = 1e300
cdef size_t MOST_PARENTS = 300_000  # each row then takes a second


ctypedef pair[double, size_t] Contender


cdef enum:
    FIRST_FEW = 8


cdef struct Knot:
    int64_t row
    size_t n_parents  # the arcs of its envelope that are still of use
    double stats[N_LINE_STATS]  # of the rows since


@cython.final
cdef class LineSolver:
    cdef StatisticLoss loss
    cdef const double* places
    cdef double penalty, min_distance
    cdef vector[Knot] knots
    cdef Arcs parents  # of each knot in turn, over the heights where they are its cost
    cdef Arcs children  # one for each parent: the cost by the height at the current row
    cdef vector[double] least  # of each child, with the knot among its parent's heights
    cdef Arcs envelope, single, touched, merged
    cdef vector[Contender] contenders
    cdef Trail trail
    cdef int64_t work

    cdef Arc extend(self, int64_t t) noexcept nogil:
        """Draw each parent's line to row t, and give the cheapest. A child's `row` says whether
        a knot may follow."""
        cdef double newest[N_LINE_STATS]
        cdef Arc best = Arc(0, 0, 0, 0, INFINITY, 0, -1)
        cdef const Arc* parent = self.parents.data()
        cdef Arc* child = self.children.data()
        cdef double* least = self.least.data()
        cdef double low, high, lean
        cdef const double* stats
        cdef double span, share, stiffness, both, own, other, det, free, u0, v0, off, inverse, u
        cdef size_t k, _
        self.loss.row(t, newest)
        for k in range(self.knots.size()):
            self.loss.merge(self.knots[k].stats, newest)
            stats, span = self.knots[k].stats, self.places[t] - self.places[self.knots[k].row]
            # Off the best line, by u at the knot and v here, the rows lose
            # weight ((1 - share) u + share v)^2 + stiffness (v - u)^2 more.
            share = (stats[CENTER] - self.places[self.knots[k].row]) / span
            stiffness = stats[SPREAD] / (span * span)
            both = stats[WEIGHT] * share * (1 - share) - stiffness
            own, det = stats[WEIGHT] * share * share + stiffness, stats[WEIGHT] * stiffness
            other, free = stats[WEIGHT] * (1 - share) * (1 - share) + stiffness, det / own
            lean = 1 / both if fabs(both) > 1e-3 * own else 0  # else rounding would move the ends
            u0 = stats[MEAN] - stats[SLOPE] * share * span
            v0 = u0 + stats[SLOPE] * span
            for _ in range(self.knots[k].n_parents):
                off, inverse = parent.center - u0, 1 / (parent.weight * own + det)
                child.center = v0 - parent.weight * off * both * inverse
                child.value = (
                    parent.value + stats[RESIDUAL] + parent.weight * off * off * det * inverse
                )
                child.weight = (parent.weight * own + det) / (parent.weight + other)
                u = u0 + parent.weight * off * own * inverse
                u -= min(max(u, parent.low), parent.high)
                least[0] = child.value + (parent.weight + free) * u * u
                # The heights here whose best height at the knot is among the parent's.
                low, high = -ENDLESS, ENDLESS
                if lean != 0 and parent.high < ENDLESS:
                    u = v0 + parent.weight * off * lean
                    low = u - (parent.low - u0) * (parent.weight + other) * lean
                    high = u - (parent.high - u0) * (parent.weight + other) * lean
                child.low, child.high = min(low, high), max(low, high)
                child.link = parent.link
                child.row = span >= self.min_distance
                if child.value < best.value and child.row:
                    best = child[0]
                parent, child, least = parent + 1, child + 1, least + 1
        return best

    cdef int lower(self, size_t k, double ceiling) except -1 nogil:
        """Lower the envelope to a child, unless that gains no more than rounding."""
        cdef Arc arc = self.children[k]
        cdef const Arc* pieces = self.envelope.data()
        cdef size_t first = 0, last, half, count = self.envelope.size()
        cdef bint dips = False
        while count > 1:
            half = count // 2
            first += half * (pieces[first + half - 1].high <= arc.low)
            count -= half
        last = first
        while True:
            dips |= dips_below(&arc, pieces + last, TIE * ceiling)
            if pieces[last].high >= arc.high:
                break
            last += 1
        if not dips:
            return 0
        while first > 0 and gap(&arc, pieces + first, pieces[first].low) < 0:
            first -= 1
        while last + 1 < self.envelope.size() and gap(&arc, pieces + last, pieces[last].high) < 0:
            last += 1
        arc.low, arc.high, arc.row = pieces[first].low, pieces[last].high, k
        self.single.assign(<size_t>1, arc)
        self.touched.assign(self.envelope.begin() + first, self.envelope.begin() + last + 1)
        lower_of(&self.touched, &self.single, &self.merged)
        self.envelope.erase(self.envelope.begin() + first, self.envelope.begin() + last + 1)
        self.envelope.insert(self.envelope.begin() + first, self.merged.begin(), self.merged.end())
        return 0

    cdef int add_knot(self, int64_t t, double ceiling) except -1 nogil:
        """Each child on the envelope becomes one parent, over all the heights where it is."""
        cdef size_t k, before = self.parents.size()
        cdef Arc arc
        self.envelope.assign(<size_t>1, Arc(-ENDLESS, ENDLESS, 0, 0, ceiling, 0, -1))
        # The cheapest go first, and leave little for the others to lower.
        self.contenders.clear()
        for k in range(self.children.size()):
            if self.least[k] < ceiling and self.children[k].row and is_ever_below(
                &self.children[k], ceiling
            ):
                self.contenders.push_back(Contender(self.least[k], k))
        k = min(self.contenders.size(), <size_t>FIRST_FEW)
        partial_sort(self.contenders.begin(), self.contenders.begin() + k, self.contenders.end())
        for k in range(self.contenders.size()):
            self.lower(self.contenders[k].second, ceiling)
        for arc in self.envelope:
            k = before
            while k < self.parents.size() and self.parents[k].row != arc.row:
                k += 1
            if arc.weight > 0 and k < self.parents.size():
                self.parents[k].high = arc.high
            elif arc.weight > 0:
                arc.value += self.penalty
                arc.link = self.trail.extend(t, arc.link, False)
                self.parents.push_back(arc)
        return self.open(t, self.parents.size() - before)

    cdef int open(self, int64_t t, size_t n_parents) except -1 nogil:
        self.knots.resize(self.knots.size() + 1)
        self.knots.back().row, self.knots.back().n_parents = t, n_parents
        return 0

    cdef void drop_above(self, double ceiling) noexcept nogil:
        cdef size_t k, _, n_parents, i = 0, n_kept = 0, n_knots = 0
        for k in range(self.knots.size()):
            n_parents = 0
            for _ in range(self.knots[k].n_parents):
                if i >= self.children.size() or self.least[i] <= ceiling:
                    self.parents[n_kept + n_parents] = self.parents[i]
                    n_parents += 1
                i += 1
            self.knots[n_knots] = self.knots[k]
            self.knots[n_knots].n_parents = n_parents
            n_kept, n_knots = n_kept + n_parents, n_knots + (n_parents > 0)
        self.parents.erase(self.parents.begin() + n_kept, self.parents.end())
        self.knots.erase(self.knots.begin() + n_knots, self.knots.end())

    cdef int64_t run(self, const double* ceilings) except -2 nogil:
        """The last knot's place on the trail, or -1. Up to each row, no model worth having costs
        more than its ceiling."""
        cdef double first[N_LINE_STATS]
        cdef int64_t t, last = self.loss.n_rows - 1
        cdef double slack, room, step = self.penalty if self.min_distance == 0 else INFINITY
        cdef Arc best = Arc(0, 0, 0, 0, INFINITY, 0, -1)
        self.loss.row(0, first)
        self.parents.push_back(Arc(-ENDLESS, ENDLESS, first[WEIGHT], first[MEAN], 0, 0, -1))
        self.open(0, 1)
        for t in range(1, last + 1):
            self.children.resize(self.parents.size())
            self.least.resize(self.parents.size())
            best = self.extend(t)
            slack = SAFE_SUM * min(best.value + step, ceilings[t])
            if best.value + self.penalty < ceilings[t] and (
                t < last and self.places[last] - self.places[t] >= self.min_distance
            ):
                room = min(best.value + step, ceilings[t] - self.penalty)
                self.add_knot(t, room + slack)
            if t % 4 == 0:
                self.drop_above(min(best.value + 2 * step, ceilings[t]) + slack)
            if self.parents.size() > MOST_PARENTS and self.min_distance > 0:
                raise ValueError("Too many models keep this min_distance. Raise the penalty.")
            pace(&self.work, 10 * self.children.size())
        return best.link


cdef inline bint dips_below(const Arc* arc, const Arc* other, double by) noexcept nogil:
    """Anywhere that both are defined."""
    cdef double low = max(arc.low, other.low), high = min(arc.high, other.high), at = low
    if arc.weight > other.weight:
        at = arc.center + (arc.center - other.center) * other.weight / (arc.weight - other.weight)
        return gap(arc, other, min(max(at, low), high)) < -by
    return min(gap(arc, other, low), gap(arc, other, high)) < -by


cdef inline bint is_ever_below(const Arc* arc, double ceiling) noexcept nogil:
    cdef double off = min(max(arc.center, arc.low), arc.high) - arc.center
    return arc.value + arc.weight * off * off < ceiling


cdef inline double gap(const Arc* a, const Arc* b, double at) noexcept nogil:
    cdef double to_a = at - a.center, to_b = at - b.center
    return (a.value - b.value) + (a.weight * to_a * to_a - b.weight * to_b * to_b)


def cpop(StatisticLoss loss not None, const double[::1] places, double penalty,
         double min_distance, const double[::1] ceilings):
    """The rows of the knots, under the linear loss at increasing places and a positive penalty."""
    cdef LineSolver solver = LineSolver()
    cdef vector[Link] knots
    cdef size_t k
    solver.loss, solver.places = loss, &places[0]
    solver.penalty, solver.min_distance = penalty, min_distance
    with nogil:
        solver.trail.trace(solver.run(&ceilings[0]), knots)
    return np.array([knots[k].row for k in range(knots.size())], dtype=np.int64)
