"""The best lines that meet (CPOP: Fearnhead, Maidstone and Letchford, 2019).

The cost of the rows up to a knot is a function of the knot's height: the lower envelope of a
parabola for each history of knots. Two more knots, on adjacent rows, lead from the best model to
any line. So a height is useless where it costs a penalty more than the best, and a line is once it
costs two more. A minimum distance forbids such knots, and then only the caller's ceilings prune.
"""

cimport cython

import numpy as np

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..core.interrupt cimport pace
from ..core.tolerances cimport SAFE_SUM, TIE
from ..core.trail cimport Link, Trail
from ..losses.base cimport MEAN, WEIGHT, StatisticLoss
from ..losses.line cimport N_LINE_STATS
from ..partition.arcs cimport Arc, Arcs, lower_of
from .parabolas cimport ENDLESS, Bowl, bowl_of, child_of, gap, least_gap, least_of, may_undercut

cdef size_t MOST_PARENTS = 300_000  # each row then takes a second


cdef struct Knot:
    int64_t row
    size_t n_parents  # the arcs of its envelope that are still of use
    double stats[N_LINE_STATS]  # of the rows since


cdef struct Lines:
    # Those from one parent to the current row.
    double least  # the cost of the best
    const Bowl* bowl


@cython.final
cdef class LineSolver:
    cdef StatisticLoss loss
    cdef const double* places
    cdef double penalty, min_distance
    cdef vector[Knot] knots
    cdef vector[Bowl] bowls  # one for each knot
    # Of each knot in turn, over the heights where they are its cost. Their `row` is the last at
    # which they were on the envelope.
    cdef Arcs parents
    cdef vector[Lines] lines  # one for each parent
    cdef vector[size_t] cheap  # indices of parents
    cdef Arcs children  # costs by the height at this row. Their `row` is their parent's index.
    cdef Arcs envelope, single, touched, merged
    cdef Trail trail
    cdef int64_t work

    cdef int64_t extend(self, int64_t t) except -2 nogil:
        """Draw each parent's lines to row t. Give the cheapest that a knot may follow, or -1."""
        cdef double newest[N_LINE_STATS]
        cdef double start, least = INFINITY
        cdef size_t k, i, first = 0
        cdef int64_t best = -1
        cdef Bowl bowl
        self.bowls.resize(self.knots.size())
        self.lines.resize(self.parents.size())
        cdef const Arc* parents = self.parents.data()
        cdef Lines* lines = self.lines.data()
        self.loss.row(t, newest)
        for k in range(self.knots.size()):
            self.loss.merge(self.knots[k].stats, newest)
            start = self.places[self.knots[k].row]
            self.bowls[k] = bowl_of(self.knots[k].stats, start, self.places[t], self.min_distance)
        for k in range(self.knots.size()):
            bowl = self.bowls[k]
            for i in range(first, first + self.knots[k].n_parents):
                lines[i] = Lines(least_of(parents + i, &bowl), &self.bowls[k])
                if lines[i].least < least and bowl.is_wide:
                    least, best = lines[i].least, i
            first += self.knots[k].n_parents
        return best

    cdef int list_children(self, Arc best, double ceiling) except -1 nogil:
        """Those that a knot may follow, and that may be below both the best and the ceiling."""
        cdef const Lines* lines = self.lines.data()
        cdef Arc child
        cdef size_t k, i, count = 0
        cdef double reach, radius = sqrt(max(ceiling - best.value, 0) / best.weight)
        self.cheap.resize(self.lines.size())
        cdef size_t* cheap = self.cheap.data()
        for i in range(self.lines.size()):  # without a branch
            cheap[count] = i
            count += lines[i].least < ceiling
        self.children.clear()
        for k in range(count):
            i = cheap[k]
            child = child_of(&self.parents[i], lines[i].bowl, i)
            if lines[i].bowl.is_wide & may_undercut(&child, &best, radius, ceiling):
                reach = sqrt((ceiling - child.value) / child.weight)
                child.low = max(child.low, child.center - reach)
                child.high = min(child.high, child.center + reach)
                self.children.push_back(child)
        return 0

    cdef int lower(self, Arc arc, double ceiling) except -1 nogil:
        """Lower the envelope to a child, unless that gains no more than rounding."""
        cdef const Arc* pieces = self.envelope.data()
        cdef size_t first = 0, last, half, count = self.envelope.size()
        while count > 1:
            half = count // 2
            first += half * (pieces[first + half - 1].high <= arc.low)
            count -= half
        last = first
        cdef double least = least_gap(&arc, pieces + last)
        while pieces[last].high < arc.high:
            last += 1
            least = min(least, least_gap(&arc, pieces + last))
        if least >= -TIE * ceiling:
            return 0
        while first > 0 and gap(&arc, pieces + first, pieces[first].low) < 0:
            first -= 1
        while last + 1 < self.envelope.size() and gap(&arc, pieces + last, pieces[last].high) < 0:
            last += 1
        arc.low, arc.high = pieces[first].low, pieces[last].high
        self.single.assign(<size_t>1, arc)
        self.touched.assign(self.envelope.begin() + first, self.envelope.begin() + last + 1)
        lower_of(&self.touched, &self.single, &self.merged)
        self.envelope.erase(self.envelope.begin() + first, self.envelope.begin() + last + 1)
        self.envelope.insert(self.envelope.begin() + first, self.merged.begin(), self.merged.end())
        return 0

    cdef int add_knot(self, int64_t t, int64_t best, double ceiling) except -1 nogil:
        """Each child on the envelope becomes one parent, over all the heights where it is."""
        cdef size_t k, before = self.parents.size()
        cdef Arc arc = child_of(&self.parents[best], self.lines[best].bowl, best)
        arc.low, arc.high = -ENDLESS, ENDLESS
        self.envelope.assign(<size_t>1, Arc(-ENDLESS, ENDLESS, 0, 0, ceiling, 0, -1))
        self.lower(arc, ceiling)
        self.list_children(arc, ceiling)
        # Those of the last envelope go first, and leave little for the others to lower.
        for k in range(self.children.size()):
            if self.parents[self.children[k].row].row == t - 1:
                self.lower(self.children[k], ceiling)
        for k in range(self.children.size()):
            if self.parents[self.children[k].row].row != t - 1:
                self.lower(self.children[k], ceiling)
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
        for k in range(before, self.parents.size()):
            self.parents[self.parents[k].row].row = t
            self.parents[k].row = t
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
                if i >= self.lines.size() or self.lines[i].least <= ceiling:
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
        cdef double least, slack, room, step = self.penalty if self.min_distance == 0 else INFINITY
        cdef int64_t best, link = -1
        self.loss.row(0, first)
        self.parents.push_back(Arc(-ENDLESS, ENDLESS, first[WEIGHT], first[MEAN], 0, 0, -1))
        self.open(0, 1)
        for t in range(1, last + 1):
            best = self.extend(t)
            least = INFINITY if best < 0 else self.lines[best].least
            link = -1 if best < 0 else self.parents[best].link
            slack = SAFE_SUM * min(least + step, ceilings[t])
            if least + self.penalty < ceilings[t] and (
                t < last and self.places[last] - self.places[t] >= self.min_distance
            ):
                room = min(least + step, ceilings[t] - self.penalty)
                self.add_knot(t, best, room + slack)
            if t % 4 == 0:
                self.drop_above(min(least + 2 * step, ceilings[t]) + slack)
            if self.parents.size() > MOST_PARENTS and self.min_distance > 0:
                raise ValueError("Too many models keep this min_distance. Raise the penalty.")
            pace(&self.work, 10 * self.lines.size())
        return link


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
