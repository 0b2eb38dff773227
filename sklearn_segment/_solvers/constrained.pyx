"""The dynamic program over a graph of states, whose edges constrain the segment means.

Each state has a cost function. `graphs` builds the up-down, isotonic and labeled models.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport free
from libcpp.vector cimport vector

from .curve cimport Curve, domain, row_curve
from .decisions cimport Decisions, Reference, decide, is_full
from .interrupt cimport pace
from .loss cimport MeanLoss, Point
from .pieces cimport (
    NEW_EQUAL,
    RECORDED,
    Function,
    Minimum,
    Piece,
    copy,
    min_of_two,
    minimize,
    reserve,
    running_min,
)


cdef struct Edge:
    int64_t source
    int64_t target
    int64_t direction  # 1 for a change up, -1 for one down, 0 for none


cdef inline void swap(Function* a, Function* b) noexcept nogil:
    a[0], b[0] = b[0], a[0]


cdef class Program:
    """With a minimum length, state s runs s * lag rows ahead, and each segment is given its last
    `lag` rows as it is left. That needs a chain of states."""

    cdef MeanLoss loss
    cdef Point low
    cdef double penalty
    cdef bint squares
    cdef int64_t lag, work
    cdef vector[Function] current, following
    cdef Function entering, merged, padded
    cdef Decisions decisions

    def __init__(self, MeanLoss loss not None, n_states, double penalty, int64_t lag):
        self.loss, self.penalty, self.lag = loss, penalty, lag
        self.squares = not loss.nonnegative
        self.current.resize(n_states)
        self.following.resize(n_states)
        self.decisions = Decisions(loss.n_rows)
        cdef Point high
        self.low, high = domain(loss)
        reserve(&self.current[0], 1)
        self.current[0].pieces[0] = Piece(0, 0, 0, high, -1, RECORDED)
        self.current[0].size = 1

    def __dealloc__(self):
        cdef size_t s
        for s in range(self.current.size()):
            free(self.current[s].pieces)
        for s in range(self.following.size()):
            free(self.following[s].pieces)
        free(self.entering.pieces)
        free(self.merged.pieces)
        free(self.padded.pieces)

    cdef int step(self, int64_t t, const Edge* edges, Py_ssize_t n_edges) except -1 nogil:
        """Follow the edges, which are sorted by target, and take in row t."""
        cdef Py_ssize_t first = 0, stop, s
        cdef const Function* best
        cdef int64_t row
        for s in range(<Py_ssize_t>self.current.size()):
            stop, row = first, t + s * self.lag
            while stop < n_edges and edges[stop].target == s:
                stop += 1
            if row < self.loss.n_rows - self.lag:
                best = self.enter(&self.following[s], edges + first, stop - first, row)
                self.take_row(best, row, &self.following[s])
            else:
                copy(&self.current[s], &self.following[s])
            first = stop
        self.current.swap(self.following)
        if is_full(self.decisions):
            self.collect()
        return 0

    cdef const Function* enter(self, Function* out, const Edge* edges, Py_ssize_t n_edges,
                               int64_t row) except NULL nogil:
        """The least cost over the edges into one state, in `out` if it has to be worked out."""
        cdef const Function* best = NULL
        cdef const Function* offer
        cdef double penalty
        cdef Py_ssize_t e
        for e in range(n_edges):
            offer = &self.current[edges[e].source]
            if offer.size == 0:
                continue
            if edges[e].direction != 0:
                penalty = self.penalty if edges[e].direction > 0 else 0
                running_min(self.loss, self.low, self.with_last_rows(offer, row),
                            edges[e].direction, penalty, &self.entering)
                offer = &self.entering
            if best != NULL:
                min_of_two(self.loss, self.low, best, offer, &self.merged)
                swap(out, &self.merged)
                best = out
            elif offer == &self.entering:
                swap(out, &self.entering)
                best = out
            else:
                best = offer
        if best == NULL:
            out.size = 0
            return out
        return best

    cdef const Function* with_last_rows(self, const Function* function, int64_t end) \
            except NULL nogil:
        """A function with the `lag` rows before `end` added."""
        cdef int64_t row
        for row in range(end - self.lag, end):
            self.take_row(function, row, &self.padded)
            function = &self.padded
        return function

    cdef int take_row(self, const Function* function, int64_t row, Function* out) except -1 nogil:
        """Add the row's loss, and record the changes just before it that have survived."""
        cdef Curve added = row_curve(self.loss, row, self.squares)
        cdef Piece* piece
        cdef Py_ssize_t k
        if out.capacity < function.size:
            reserve(out, function.size)
        out.size = function.size
        for k in range(function.size):
            piece = &out.pieces[k]
            if out != function:
                piece[0] = function.pieces[k]
            piece.weight += added.weight
            piece.total += added.total
            piece.offset += added.offset
            if piece.origin != RECORDED:
                piece.decision = decide(
                    self.decisions, row, piece.decision, piece.origin == NEW_EQUAL
                )
                piece.origin = RECORDED
        return pace(&self.work, 1 + 8 * function.size)

    cdef int collect(self) except -1 nogil:
        cdef vector[Reference] references
        cdef Py_ssize_t k
        cdef size_t s
        for s in range(self.current.size()):
            for k in range(self.current[s].size):
                references.push_back(&self.current[s].pieces[k].decision)
        return self.decisions.collect(references)

    cdef tuple decode(self, Py_ssize_t state):
        cdef Minimum best = minimize(
            self.loss, self.low, self.with_last_rows(&self.current[state], self.loss.n_rows)
        )
        if best.value == INFINITY:
            return None
        return best.value, *self.decisions.trace(best.decision)


def solve_graph(MeanLoss loss, const int64_t[:, ::1] edges, const int64_t[:, ::1] stages,
                double penalty, int64_t min_length=1):
    """The best model that ends in each state, starting from state 0.

    The penalty is for a change up.

    A row of `edges` is an Edge. A row of `stages` is (stop, first edge, stop edge): up to row
    `stop`, each row is entered through those edges. Each result is None, or a cost that is only
    comparable with the others, the changes, and which of them are between equal means.
    """
    n_states = int(np.max(edges[:, :2])) + 1
    cdef Program program = Program(loss, n_states, penalty, min_length - 1)
    cdef Py_ssize_t k
    cdef int64_t t = 0
    with nogil:
        for k in range(stages.shape[0]):
            while t < stages[k, 0]:
                program.step(t, <const Edge*>&edges[stages[k, 1], 0], stages[k, 2] - stages[k, 1])
                t += 1
    return [program.decode(state) for state in range(n_states)]
