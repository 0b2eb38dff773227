"""The up-down model in which a segment may be empty, which is far quicker to solve.

Such a model needs no change between equal means, as one through an empty segment does as well. And
any change can be moved by a row. So a change up is only needed where the data rise, from a mean
below the later row to one above the earlier; and likewise down. In place of the min-less of a whole
function, a row then offers a few constants, each to one side of the target's function.

Even states are background and odd ones peaks. A state is entered from the one before, or through an
empty segment from the one before that. `relaxed_peaks` turns the results into proper models.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .curve cimport Curve, domain, find_root, lowest_point, row_curve, slope, tie_margin, value
from .decisions cimport Decisions, Reference, decide, is_full
from .interrupt cimport pace
from .loss cimport MeanLoss, Point


cdef struct Piece:
    Curve curve
    Point end
    int decision


cdef cppclass State:
    # A cost function, which is infinite before `start` and need not be continuous. The pieces go in
    # the direction of the changes into the state, so that offers only ever rewrite the last ones.
    double direction
    Point start
    Point end
    vector[Piece] pieces


cdef struct Offer:
    # The cost of a change into any mean from `start` on.
    double cost
    Point start
    int parent


cdef class Program:
    cdef MeanLoss loss
    cdef vector[State] states
    cdef Decisions decisions
    cdef Offer widest  # the best offer from means that are not beyond the earlier row
    cdef vector[Offer] narrower  # from means between the two rows
    cdef vector[Piece] rewritten
    cdef int64_t work

    def __init__(self, MeanLoss loss not None, size_t n_states):
        cdef size_t s
        self.loss, self.decisions = loss, Decisions(loss.n_rows)
        low, high = domain(loss)
        self.states.resize(n_states)
        for s in range(n_states):
            self.states[s].direction = 1 if s % 2 else -1
            self.states[s].start = self.states[s].end = high if s % 2 else low
        self.states[0].start = high
        self.states[0].pieces.push_back(Piece(Curve(0, 0, 0), low, -1))

    cdef int run(self, bint cyclic, double penalty) except -1 nogil:
        """The states are a chain, or a cycle of two in which each peak costs the penalty."""
        cdef const double* x = &self.loss.x[0, 0]
        cdef Py_ssize_t t, s, n_states = self.states.size()
        cdef bint rises, squares
        with gil:
            squares = not self.loss.nonnegative
        for t in range(self.loss.n_rows):
            if t > 0 and x[t] != x[t - 1]:
                rises = x[t] > x[t - 1]
                if cyclic:
                    self.enter(t, rises, not rises, penalty if rises else 0, rises, penalty)
                else:
                    for s in range(n_states - 1 - rises, 0, -2):
                        self.enter(t, s, s - 1, 0, s - 2, 0)
            self.take_row(row_curve(self.loss, t, squares))
        return 0

    cdef int enter(self, int64_t t, Py_ssize_t target, Py_ssize_t other, double other_penalty,
                   Py_ssize_t alike, double alike_penalty) except -1 nogil:
        """Let row t start a segment, after one of the other kind or (unless -1) one alike."""
        cdef State* state = &self.states[target]
        cdef double before = self.loss.x[t - 1, 0] - self.loss.level
        cdef double after = self.loss.x[t, 0] - self.loss.level
        cdef size_t k
        self.widest.cost = INFINITY
        self.narrower.clear()
        if alike >= 0:
            self.gather(&self.states[alike], state.direction, before, after, alike_penalty)
            drop_dearer(state, self.widest.cost)
        self.gather(&self.states[other], state.direction, before, after, other_penalty)
        if self.widest.cost < INFINITY:
            self.widest.start = self.loss.at_mean(before)
            self.accept(state, &self.widest, t)
        for k in range(self.narrower.size()):
            if self.narrower[k].cost < self.widest.cost:
                self.accept(state, &self.narrower[k], t)
        return 0

    cdef int gather(self, const State* source, double direction, double before, double after,
                    double penalty) except -1 nogil:
        """Collect the offers of a state for a change between two rows."""
        cdef Py_ssize_t i, k, n = source.pieces.size()
        cdef bint forward = source.direction == direction
        cdef const Piece* piece
        cdef const Point* near
        cdef const Point* far
        cdef Point turn
        cdef double cost, least = self.widest.cost
        for i in range(n):
            k = i if forward else n - 1 - i
            piece = &source.pieces[k]
            near, far = &source.start, &piece.end
            if k > 0:
                near = &source.pieces[k - 1].end
            if not forward:
                near, far = far, near
            if direction * (near.mean - after) >= 0:
                break
            # An optimal segment has its own mean, and not one from which its cost still falls.
            if direction * slope(piece.curve, far) < 0:
                continue
            if direction * slope(piece.curve, near) < 0:
                if direction * (piece.curve.weight * after - piece.curve.total) < 0:
                    break
                turn = self.loss.at_mean(piece.curve.total / piece.curve.weight)
                near = &turn
            cost = value(piece.curve, near) + penalty
            if cost < least:
                least = cost
                if direction * (near.mean - before) <= 0:
                    self.widest.cost, self.widest.parent = cost, piece.decision
                else:
                    self.narrower.push_back(Offer(cost, near[0], piece.decision))
        return 0

    cdef int accept(self, State* state, const Offer* offer, int64_t t) except -1 nogil:
        """Lower a function to an offer wherever it is above. Ties go to the function."""
        cdef double direction = state.direction
        cdef Py_ssize_t k, first = state.pieces.size()
        cdef Piece fresh = Piece(Curve(0, 0, offer.cost), state.start, -1)
        cdef Point near = offer.start
        cdef Point kept[2]
        cdef const Piece* piece
        cdef bint pending = False  # whether `fresh` has begun
        fresh.decision = decide(self.decisions, t, offer.parent, False)
        while first > 0 and direction * (state.pieces[first - 1].end.mean - near.mean) > 0:
            first -= 1
        self.rewritten.clear()
        if direction * (near.mean - state.start.mean) < 0:
            near, state.start, pending = state.start, near, True
        elif first < <Py_ssize_t>state.pieces.size():
            if near.mean != (state.pieces[first - 1].end.mean if first else state.start.mean):
                self.rewritten.push_back(
                    Piece(state.pieces[first].curve, near, state.pieces[first].decision)
                )
        for k in range(first, <Py_ssize_t>state.pieces.size()):
            piece = &state.pieces[k]
            if part_below(self.loss, piece.curve, offer.cost, direction, &near, &piece.end, kept):
                if pending or kept[0].mean != near.mean:
                    fresh.end = kept[0]
                    self.rewritten.push_back(fresh)
                elif k == first:
                    self.rewritten.clear()  # the piece is not cut in two after all
                self.rewritten.push_back(Piece(piece.curve, kept[1], piece.decision))
                pending = kept[1].mean != piece.end.mean
            else:
                pending = True
            near = piece.end
        if pending:
            fresh.end = state.end
            self.rewritten.push_back(fresh)
        state.pieces.resize(first)
        for k in range(<Py_ssize_t>self.rewritten.size()):
            state.pieces.push_back(self.rewritten[k])
        return 0

    cdef int take_row(self, Curve added) except -1 nogil:
        cdef size_t s, k, n, n_pieces = 0
        cdef Piece* pieces
        for s in range(self.states.size()):
            pieces, n = self.states[s].pieces.data(), self.states[s].pieces.size()
            for k in range(n):
                pieces[k].curve.weight += added.weight
                pieces[k].curve.total += added.total
                pieces[k].curve.offset += added.offset
            n_pieces += 1 + n
        if is_full(self.decisions):
            self.collect()
        return pace(&self.work, 4 * n_pieces)

    cdef int collect(self) except -1 nogil:
        cdef vector[Reference] references
        cdef size_t s, k
        for s in range(self.states.size()):
            for k in range(self.states[s].pieces.size()):
                references.push_back(&self.states[s].pieces[k].decision)
        return self.decisions.collect(references)

    cdef tuple decode(self, Py_ssize_t s):
        cdef State* state = &self.states[s]
        cdef Point at, near = state.start
        cdef Piece piece
        cdef double least = INFINITY
        cdef int last = -1
        for piece in state.pieces:
            if state.direction > 0:
                at = lowest_point(self.loss, piece.curve, &near, &piece.end)
            else:
                at = lowest_point(self.loss, piece.curve, &piece.end, &near)
            if value(piece.curve, &at) < least:
                least, last = value(piece.curve, &at), piece.decision
            near = piece.end
        return least, self.decisions.trace(last)[0]


cdef inline void drop_dearer(State* state, double ceiling) noexcept nogil:
    """Drop the first pieces while they cost more than a change through an empty segment, which can
    reach any mean. No offer would clear them away in a signal that drifts."""
    cdef size_t k = 0
    cdef const Piece* piece
    while k < state.pieces.size():
        piece = &state.pieces[k]
        if (
            value(piece.curve, &piece.end) <= ceiling + tie_margin(ceiling, piece.curve.offset)
            or state.direction * slope(piece.curve, &piece.end) > 0
        ):
            break
        state.start = piece.end
        k += 1
    if k > 0:
        state.pieces.erase(state.pieces.begin(), state.pieces.begin() + k)


cdef inline bint part_below(MeanLoss loss, Curve curve, double level, double direction,
                            const Point* near, const Point* far, Point* part) noexcept nogil:
    """Whether a curve is below a level anywhere from `near` to `far`, and the ends of that part."""
    cdef double tolerance = tie_margin(level, curve.offset)
    curve.offset -= level
    cdef double at_near = value(curve, near), at_far = value(curve, far)
    cdef Point bottom
    part[0], part[1] = near[0], far[0]
    if max(at_near, at_far) <= tolerance:
        return True
    if min(at_near, at_far) < -tolerance:
        bottom = near[0] if at_near < at_far else far[0]
    elif direction * slope(curve, near) >= 0 or direction * slope(curve, far) <= 0:
        return False
    else:
        bottom = loss.at_mean(curve.total / curve.weight)
        if value(curve, &bottom) >= -tolerance:
            return False
    if at_near > tolerance:
        part[0] = root_between(loss, curve, near, &bottom, tolerance)
    if at_far > tolerance:
        part[1] = root_between(loss, curve, &bottom, far, tolerance)
    return direction * (part[1].mean - part[0].mean) > 0


cdef Point root_between(MeanLoss loss, Curve curve, const Point* a, const Point* b,
                        double tolerance) noexcept nogil:
    if a.mean > b.mean:
        a, b = b, a
    return find_root(loss, curve, a, b, tolerance)


def solve_cycle(MeanLoss loss, double penalty):
    """A cost and the changes of the best model that ends in background, and in a peak."""
    cdef Program program = Program(loss, 2)
    with nogil:
        program.run(True, penalty)
    return [program.decode(state) for state in range(2)]


def solve_chain(MeanLoss loss, Py_ssize_t max_peaks):
    """The same for each of 1 to 2 max_peaks + 1 segments. The cost is infinite if there is none."""
    cdef Program program = Program(loss, 2 * max_peaks + 1)
    with nogil:
        program.run(False, 0)
    return [program.decode(state) for state in range(2 * max_peaks + 1)]
