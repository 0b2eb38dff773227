"""The dynamic program over a graph of states, whose edges constrain the segment means.

Each state has a cost function. `graphs` builds the up-down, isotonic and labeled models.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, int64_t, uint8_t
from libc.stdlib cimport free
from libcpp.vector cimport vector

from .interrupt cimport pace
from .loss cimport MeanLoss, Point, weight_of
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


cdef struct Decision:
    int row
    int parent  # -1 for none
    bint equal  # the means on both sides of the change are the same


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
    cdef vector[Decision] decisions
    cdef size_t collect_at

    def __init__(self, MeanLoss loss not None, n_states, double penalty, int64_t lag):
        if loss.n_rows > INT32_MAX:
            raise ValueError(f"At most {INT32_MAX} rows are possible, not {loss.n_rows}.")
        self.loss, self.penalty, self.lag = loss, penalty, lag
        self.squares = not loss.nonnegative
        self.current.resize(n_states)
        self.following.resize(n_states)
        self.collect_at = 1 << 14
        cdef double lowest = loss.values.min() - loss.level
        cdef double highest = loss.values.max() - loss.level
        self.low = loss.at_mean(lowest)
        cdef Point high = loss.at_mean(highest if highest > lowest else 2 * abs(lowest) + 1)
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
        if self.decisions.size() > self.collect_at:
            self.collect()
        return 0

    cdef const Function* enter(self, Function* out, const Edge* edges, Py_ssize_t n_edges,
                               int64_t row) except NULL nogil:
        """The least cost over the edges into one state, in `out` if it has to be worked out."""
        cdef const Function* best = NULL
        cdef const Function* offer
        cdef bint adds_peak
        cdef Py_ssize_t e
        for e in range(n_edges):
            offer = &self.current[edges[e].source]
            if offer.size == 0:
                continue
            if edges[e].direction != 0:
                adds_peak = edges[e].direction > 0 or edges[e].source == edges[e].target
                running_min(self.loss, self.low, self.with_last_rows(offer, row),
                            edges[e].direction, self.penalty if adds_peak else 0, &self.entering)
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
        cdef double weight = weight_of(self.loss, row)
        cdef double x = self.loss.x[row, 0] - self.loss.level
        cdef double total = weight * x
        # Without its x^2, one far row would leave a huge offset that drowns all later costs.
        cdef double square = total * x if self.squares else 0
        cdef Piece* piece
        cdef Py_ssize_t k
        if out.capacity < function.size:
            reserve(out, function.size)
        out.size = function.size
        for k in range(function.size):
            piece = &out.pieces[k]
            if out != function:
                piece[0] = function.pieces[k]
            piece.weight += weight
            piece.total += total
            piece.offset += square
            if piece.origin != RECORDED:
                self.decisions.push_back(Decision(row, piece.decision, piece.origin == NEW_EQUAL))
                piece.decision, piece.origin = self.decisions.size() - 1, RECORDED
        return pace(&self.work, 1 + 8 * function.size)

    cdef int collect(self) except -1 nogil:
        """Drop the decisions that no piece leads back to."""
        cdef vector[int] moved  # the new index plus one, or 0 if unreachable
        cdef Py_ssize_t k
        cdef size_t s, d
        cdef int link, kept = 0
        moved.resize(self.decisions.size())
        for s in range(self.current.size()):
            for k in range(self.current[s].size):
                link = self.current[s].pieces[k].decision
                while link >= 0 and not moved[link]:
                    moved[link] = 1
                    link = self.decisions[link].parent
        for d in range(self.decisions.size()):
            if moved[d]:
                self.decisions[kept] = self.decisions[d]
                if self.decisions[kept].parent >= 0:
                    self.decisions[kept].parent = moved[self.decisions[kept].parent] - 1
                kept += 1
                moved[d] = kept
        for s in range(self.current.size()):
            for k in range(self.current[s].size):
                link = self.current[s].pieces[k].decision
                self.current[s].pieces[k].decision = moved[link] - 1 if link >= 0 else -1
        self.decisions.resize(kept)
        self.collect_at = max(self.collect_at, 3 * <size_t>kept)
        if self.collect_at > INT32_MAX // 2:
            raise MemoryError("Too many changes to keep track of; ask for fewer segments.")
        return 0

    cdef tuple decode(self, Py_ssize_t state):
        cdef Minimum best = minimize(
            self.loss, self.low, self.with_last_rows(&self.current[state], self.loss.n_rows)
        )
        if best.value == INFINITY:
            return None
        rows, equal = [], []
        cdef int64_t link = best.decision
        while link >= 0:
            rows.append(self.decisions[link].row)
            equal.append(self.decisions[link].equal)
            link = self.decisions[link].parent
        rows.reverse()
        equal.reverse()
        return best.value, np.array(rows, dtype=np.int64), np.array(equal, dtype=bool)


def solve_graph(MeanLoss loss, const int64_t[:, ::1] edges, const int64_t[:, ::1] stages,
                double penalty, int64_t min_length=1):
    """The best model that ends in each state, starting from state 0.

    The penalty is for a change up, and for any change that stays in its state.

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


def solve_schedule(MeanLoss loss, const int64_t[:, ::1] edges, const int64_t[:, ::1] stages,
                   const uint8_t[::1] schedule, double penalty):
    """The same, where row t is entered through the edges of stage `schedule[t]`."""
    n_states = int(np.max(edges[:, :2])) + 1
    cdef Program program = Program(loss, n_states, penalty, 0)
    cdef Py_ssize_t k, t
    with nogil:
        for t in range(schedule.shape[0]):
            k = schedule[t]
            program.step(t, <const Edge*>&edges[stages[k, 1], 0], stages[k, 2] - stages[k, 1])
    return [program.decode(state) for state in range(n_states)]
