"""The dynamic program over a graph of states, whose edges constrain the segment means.

It is the GPDPA on a chain, GFPOP on the up-down cycle, and FLOPART with labels. `builders` makes
those graphs.
"""

from libc.stdint cimport int64_t
from libcpp.algorithm cimport swap
from libcpp.vector cimport vector

from ..losses.base cimport MeanLoss
from .function cimport NEW_EQUAL, RECORDED, Function, Piece, copy, pieces_of
from .operators cimport min_of_two, running_min
from .solver cimport Solver, add_row


cdef class GeneralSolver(Solver):
    """With a minimum length, state s runs s * lag rows ahead, and each segment is given its last
    `lag` rows as it is left. That needs a chain of states."""

    def __init__(self, MeanLoss loss not None, n_states, double penalty, int64_t lag):
        super().__init__(loss, [1] * n_states)
        self.penalty, self.lag, self.following = penalty, lag, self.states

    cdef list solve(self, graph):
        cdef Stage stage
        cdef vector[Stage] stages
        cdef size_t k
        for each in graph.stages:
            stage.stop, stage.is_free = each.stop, each.is_free
            stage.edges.clear()
            for edge in each.edges:
                stage.edges.push_back(Edge(edge.source, edge.target, edge.direction))
            stages.push_back(stage)
        with nogil:
            for k in range(stages.size()):
                self.cross(stages[k - 1].stop if k > 0 else 0, &stages[k])
        return [
            self.decode(self.with_last_rows(&self.states[k], self.loss.n_rows))
            for k in graph.finals
        ]

    cdef int cross(self, int64_t begin, const Stage* stage) except -1 nogil:
        cdef int64_t t
        for t in range(begin, stage.stop):
            self.step(t, stage, True)
        return 0

    cdef int step(self, int64_t t, const Stage* stage, bint takes_row) except -1 nogil:
        """Follow the edges to row t."""
        cdef const Edge* edges = stage.edges.const_data()
        cdef Py_ssize_t first = 0, stop, s, n_edges = stage.edges.size()
        cdef const Function* best
        cdef int64_t row
        for s in range(<Py_ssize_t>self.states.size()):
            stop, row = first, t + s * self.lag
            while stop < n_edges and edges[stop].target == s:
                stop += 1
            if row >= self.loss.n_rows - self.lag:
                copy(&self.states[s], &self.following[s])
            elif (best := self.enter(&self.following[s], edges + first, stop - first, row)) != NULL:
                if takes_row:
                    add_row(self, row, best, &self.following[s])
                elif best != &self.following[s]:
                    copy(best, &self.following[s])
                self.record_changes(&self.following[s], row)
            else:
                self.following[s].size = 1
            first = stop
        self.states.swap(self.following)
        if self.trail.is_full():
            self.collect()
        return 0

    cdef const Function* enter(self, Function* out, const Edge* edges, Py_ssize_t n_edges,
                               int64_t row) except? NULL nogil:
        """The least cost over the edges into one state, in `out` if it has to be worked out. It is
        null if it is infinite."""
        cdef const Function* best = NULL
        cdef const Function* offer
        cdef Py_ssize_t e
        for e in range(n_edges):
            offer = &self.states[edges[e].source]
            if offer.size == 1:
                continue
            if edges[e].direction != 0:
                running_min(self.with_last_rows(offer, row), edges[e].direction,
                            self.penalty if edges[e].direction > 0 else 0, self.may_jump,
                            &self.entering)
                offer = &self.entering
            if best != NULL:
                min_of_two(best, offer, &self.merged)
                swap[Function](out[0], self.merged)
                best = out
            elif offer == &self.entering:
                swap[Function](out[0], self.entering)
                best = out
            else:
                best = offer
        return best

    cdef const Function* with_last_rows(self, const Function* function, int64_t end) \
            except NULL nogil:
        """A function with the `lag` rows before `end` added."""
        cdef int64_t row
        for row in range(end - self.lag, end):
            add_row(self, row, function, &self.padded)
            function = &self.padded
        return function

    cdef int record_changes(self, Function* function, int64_t row) except -1 nogil:
        """Put on the trail the changes just before the row that have survived."""
        cdef Piece* piece
        cdef Py_ssize_t k
        for k in range(1, function.size):
            piece = pieces_of(function) + k
            if piece.origin != RECORDED:
                piece.link = self.trail.extend(row, piece.link, piece.origin == NEW_EQUAL)
                piece.origin = RECORDED
        return 0


def solve_graph(MeanLoss loss, graph, double penalty, int64_t min_length=1):
    """The best model that ends in each of the graph's final states, or None where there is none.

    The penalty is for a change up.
    """
    return GeneralSolver(loss, graph.n_states, penalty, min_length - 1).solve(graph)
