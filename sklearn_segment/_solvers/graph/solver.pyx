"""What the general and the relaxed solver share: a function for each state, and the trail."""

import numpy as np

from cpython.ref cimport PyObject
from libc.math cimport INFINITY
from libc.stdint cimport uint8_t
from libcpp.algorithm cimport upper_bound

from ..core.tolerances cimport MOST_CANCELLED
from ..core.trail cimport Link, Reference
from .curve cimport cancelled
from .function cimport list_links, make_curve, make_infinite, minimum

from .builders import Solution


cdef class Solver:
    """Models start in state 0. The pieces of each state's function go in one of the directions."""

    def __init__(self, MeanLoss loss not None, directions):
        cdef double bound = MOST_CANCELLED * loss.small_step()
        self.loss, self.frame, self.row = loss, Frame(<PyObject*>loss, 0), -1
        self.level_rows, self.levels = [0], [0]
        if loss.size_about_zero() > bound:
            with nogil:
                self.plan_levels(bound)
        self.frame.level = self.level_at(0)
        self.states.resize(len(directions))
        for s, direction in enumerate(directions):
            make_infinite(&self.states[s], self.frame, direction)
        make_curve(&self.states[0], Curve(0, 0, 0), -1)

    cdef int plan_levels(self, double bound) except -1 nogil:
        """Move the level to a row when the terms that cancel have grown beyond the bound. So a
        stretch that is far from the rest costs no digits, neither its own nor those of later rows.
        """
        cdef Frame zero = Frame(self.frame.loss, 0), frame = zero
        cdef double x, weight, size = 0
        cdef Point own
        cdef int64_t t
        for t in range(self.loss.n_rows):
            x, weight = self.loss.x[t], weight_of(self.loss, t)
            own = at_mean(frame, x - frame.level)
            size += weight * cancelled(&own)
            if size > bound:
                # Level 0 is the quickest, and the only one that suits counts of zero.
                own, size = at_mean(zero, x), 0
                frame.level = (
                    self.loss.level_near(x) if 1e5 * weight * cancelled(&own) > bound else 0
                )
                if frame.level != self.levels.back():
                    self.level_rows.push_back(t)
                    self.levels.push_back(frame.level)
        return 0

    cdef double level_at(self, int64_t row) noexcept nogil:
        cdef Py_ssize_t passed = (
            upper_bound(self.level_rows.begin(), self.level_rows.end(), row)
            - self.level_rows.begin()
        )
        return self.levels[passed - 1]

    cdef int collect(self) except -1 nogil:
        cdef vector[Reference] links
        cdef size_t s
        for s in range(self.states.size()):
            list_links(&self.states[s], &links)
        self.trail.collect(links)
        return 0

    cdef decode(self, const Function* function):
        cdef int last
        cdef vector[Link] links
        cdef double cost = minimum(function, &last)
        cdef size_t k
        if cost == INFINITY:
            return None
        self.trail.trace(last, links)
        changes, equal = np.empty(links.size(), np.int64), np.empty(links.size(), bool)
        cdef int64_t[::1] rows = changes
        cdef uint8_t[::1] flags = equal.view(np.uint8)
        for k in range(links.size()):
            rows[k], flags[k] = links[k].row, links[k].equal
        return Solution(cost, changes, equal)
