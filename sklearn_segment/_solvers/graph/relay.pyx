"""Peaks under labels: the relaxed solver between the labels, and the general one within them.

Between labels a segment may be empty, so the result is a lower bound, as in `relaxed`. That solver
leaves out the changes which can be moved at no loss. They are moved as far as the boundaries where
the solvers take over from each other, so at those, any run of changes is allowed.
"""

from libc.stdint cimport int64_t
from libcpp.algorithm cimport swap

from ..core.trail cimport Trail
from ..losses.base cimport MeanLoss
from .curve cimport Curve
from .function cimport RECORDED, Function, Piece, begin_like, domain_end, minimum, pieces_of, put
from .general cimport GeneralSolver, Stage
from .relaxed cimport RelaxedSolver


cdef enum:
    MARGIN = 1  # boundaries between a label and a takeover, to which an empty segment can grow
    FEWEST_RELAXED = 4


cdef class RelaySolver(GeneralSolver):
    cdef RelaxedSolver relaxed

    def __init__(self, MeanLoss loss not None, n_states, double penalty):
        super().__init__(loss, n_states, penalty, 0)
        self.relaxed, self.may_jump = RelaxedSolver(loss, 2), True

    cdef int cross(self, int64_t begin, const Stage* stage) except -1 nogil:
        cdef int64_t t, first = begin + MARGIN, last = stage.stop - 1 - MARGIN
        cdef size_t e, up = 0
        if not stage.is_free or last - first <= FEWEST_RELAXED:
            return GeneralSolver.cross(self, begin, stage)
        for e in range(stage.edges.size()):
            if stage.edges[e].direction > 0:
                up = e
        cdef Py_ssize_t background = stage.edges[up].source, peak = stage.edges[up].target
        for t in range(begin, first):
            self.step(t, stage, True)
        self.step_through_empty(first, stage)
        self.reverse(&self.states[background])
        self.trade(background, peak)
        self.relaxed.run(first + 1, last, True, self.penalty)
        self.trade(background, peak)
        self.make_finite(&self.states[background], last)
        self.make_finite(&self.states[peak], last)
        self.reverse(&self.states[background])
        self.step_through_empty(last, stage)
        return GeneralSolver.cross(self, last + 1, stage)

    cdef int step_through_empty(self, int64_t t, const Stage* stage) except -1 nogil:
        """Three changes reach any mean in either state, so a fourth is never needed."""
        self.step(t, stage, False)
        self.step(t, stage, False)
        return self.step(t, stage, True)

    cdef void trade(self, Py_ssize_t background, Py_ssize_t peak) noexcept nogil:
        swap[Function](self.states[background], self.relaxed.states[0])
        swap[Function](self.states[peak], self.relaxed.states[1])
        self.relaxed.own = self.own
        swap[Trail](self.trail, self.relaxed.trail)

    cdef int reverse(self, Function* function) except -1 nogil:
        """Let the pieces of a finite function go the other way."""
        cdef const Piece* pieces = pieces_of(function)
        cdef Piece* out = begin_like(&self.merged, function, function.size)
        cdef Py_ssize_t k
        (out - 1).end = function.end
        for k in range(function.size - 1, 0, -1):
            out = put(out, pieces[k].curve, &pieces[k - 1].end, pieces[k].link, RECORDED)
        self.merged.size, self.merged.end = function.size, pieces[0].end
        self.merged.direction = -function.direction
        swap[Function](function[0], self.merged)
        return 0

    cdef int make_finite(self, Function* function, int64_t t) except -1 nogil:
        """The means that the relaxed solver gave up are reached through an empty segment."""
        cdef const Piece* pieces = pieces_of(function)
        cdef Piece* out = begin_like(&self.merged, function, function.size + 1)
        cdef Py_ssize_t k
        cdef int link
        (out - 1).end = domain_end(function.frame, -function.direction)
        if (out - 1).end.mean == pieces[0].end.mean:
            return 0
        cdef double cost = minimum(function, &link) + self.penalty
        link = self.trail.extend(t, self.trail.extend(t, link, False), False)
        out = put(out, Curve(0, 0, cost), &pieces[0].end, link, RECORDED)
        for k in range(1, function.size):
            out[k - 1] = pieces[k]
        self.merged.size = function.size + 1
        swap[Function](function[0], self.merged)
        return 0


def solve_relay(MeanLoss loss, graph, double penalty):
    """As `solve_graph`, but segments may be empty in the graph's free stages."""
    return RelaySolver(loss, graph.n_states, penalty).solve(graph)
