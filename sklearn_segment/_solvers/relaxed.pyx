"""The up-down model in which a segment may be empty, which is far quicker to solve.

Such a model needs no change between equal means, as one through an empty segment does as well. And
any change can be moved by a row. So a change up is only needed where the data rise, from a mean
below the later row to one above the earlier; and likewise down. In place of the min-less of a whole
function, a row then offers a few constants, each to one side of the target's function.

Even states are background and odd ones peaks. A state is entered from the one before, or through an
empty segment from the one before that. `relaxed_peaks` turns the results into proper models.
"""

cimport cython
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


ctypedef const Piece* PiecePointer


cdef cppclass State:
    # A cost function, which need not be continuous. The pieces go in the direction of the changes
    # into the state, so that offers rewrite the last ones. Piece 0 stands for infinity.
    double direction
    Point end
    vector[Piece] pieces


cdef struct Offer:
    # The cost of a change into any mean from `start` on.
    double cost
    Point start
    int parent


@cython.final
cdef class Program:
    cdef MeanLoss loss
    cdef vector[State] states
    cdef Decisions decisions
    cdef vector[Offer] offers
    cdef vector[PiecePointer] bottoms
    cdef vector[Piece] rewritten
    cdef bint squares
    cdef int64_t work

    def __init__(self, MeanLoss loss not None, size_t n_states):
        cdef size_t s
        self.loss, self.decisions = loss, Decisions(loss.n_rows)
        self.squares = not loss.nonnegative
        low, high = domain(loss)
        self.states.resize(n_states)
        for s in range(n_states):
            self.states[s].direction = 1 if s % 2 else -1
            self.states[s].end = high if s % 2 else low
            self.states[s].pieces.push_back(Piece(Curve(0, 0, INFINITY), self.states[s].end, -1))
        self.states[0].pieces[0].end = high
        self.states[0].pieces.push_back(Piece(Curve(0, 0, 0), low, -1))

    cdef int run(self, bint cyclic, double penalty) except -1 nogil:
        """The states are a chain, or a cycle of two in which each peak costs the penalty."""
        cdef const double* x = &self.loss.x[0, 0]
        cdef Py_ssize_t t, s, n_states = self.states.size()
        cdef bint rises
        for t in range(self.loss.n_rows):
            if t > 0 and x[t] != x[t - 1]:
                rises = x[t] > x[t - 1]
                if cyclic:
                    self.enter(t, rises, not rises, penalty if rises else 0, rises, penalty)
                else:
                    for s in range(n_states - 1 - rises, 0, -2):
                        self.enter(t, s, s - 1, 0, s - 2, 0)
            self.take_row(row_curve(self.loss, t, self.squares))
        return 0

    cdef int enter(self, int64_t t, Py_ssize_t target, Py_ssize_t other, double other_penalty,
                   Py_ssize_t alike, double alike_penalty) except -1 nogil:
        """Let row t start a segment, after one of the other kind or (unless -1) one alike."""
        cdef State* state = &self.states[target]
        cdef double direction = state.direction
        cdef double before = self.loss.x[t - 1, 0] - self.loss.level
        cdef double after = self.loss.x[t, 0] - self.loss.level
        cdef double covered = INFINITY  # from here on, in the direction, an offer has been made
        cdef Py_ssize_t k
        # Through an empty segment any mean can be reached, so nothing dearer can be optimal.
        cdef Offer ceiling = Offer(INFINITY, state.end, -1)
        if alike >= 0:
            self.gather(&self.states[alike], direction, before, after, alike_penalty, INFINITY)
            if not self.offers.empty():
                ceiling = self.offers.back()
                drop_dearer(state, ceiling.cost)
        self.gather(&self.states[other], direction, before, after, other_penalty, ceiling.cost)
        # The cheapest first, so that no root is found for a piece that is then overwritten.
        for k in range(<Py_ssize_t>self.offers.size() - 1, -1, -1):
            self.accept(state, self.offers[k], before, t)
            covered = direction * self.offers[k].start.mean
        if ceiling.cost < INFINITY:
            if max(direction * before, direction * ceiling.start.mean) < covered:
                self.accept(state, ceiling, before, t)
        return 0

    cdef int gather(self, const State* source, double direction, double before, double after,
                    double penalty, double least) except -1 nogil:
        """List a state's offers below `least` for a change between two rows. Each is cheaper than
        the one before, and starts further on."""
        cdef Py_ssize_t k, n_bottoms
        cdef const Piece* piece
        cdef Offer offer
        cdef bint forward = source.direction == direction
        if self.bottoms.size() < source.pieces.size():
            self.bottoms.resize(2 * source.pieces.size())
        if forward:
            n_bottoms = find_bottoms(source, 1, direction, after, self.bottoms.data())
        else:
            n_bottoms = find_bottoms(source, -1, direction, after, self.bottoms.data())
        self.offers.clear()
        for k in range(n_bottoms):
            piece = self.bottoms[k]
            offer.start = (piece - forward).end
            if direction * slope(piece.curve, &offer.start) < 0:
                if direction * (piece.curve.weight * after - piece.curve.total) < 0:
                    break
                offer.start = self.loss.at_mean(piece.curve.total / piece.curve.weight)
            offer.cost, offer.parent = value(piece.curve, &offer.start) + penalty, piece.decision
            if offer.cost < least:
                least = offer.cost
                if direction * (offer.start.mean - before) <= 0:
                    self.offers.clear()  # all of these start at the earlier row
                self.offers.push_back(offer)
        return 0

    cdef int accept(self, State* state, Offer offer, double before, int64_t t) except -1 nogil:
        """Lower a function to an offer wherever it is above. Ties go to the function."""
        cdef double direction = state.direction
        if direction * (offer.start.mean - before) < 0:
            offer.start = self.loss.at_mean(before)
        cdef Py_ssize_t k, n = state.pieces.size(), first = first_above(state, &offer)
        cdef Piece* pieces = state.pieces.data()
        cdef const Point* near = &pieces[first - 1].end
        cdef Point start = pieces[0].end
        cdef Point kept[2]
        # Whether a fresh piece has begun, whose end is not yet known.
        cdef bint pending = direction * (offer.start.mean - start.mean) < 0
        if first == n and not pending:
            return 0
        cdef Piece fresh = Piece(
            Curve(0, 0, offer.cost), state.end, decide(self.decisions, t, offer.parent, False)
        )
        if self.rewritten.size() < <size_t>(2 * n + 1):
            self.rewritten.resize(4 * n)
        cdef Piece* out = self.rewritten.data()
        if pending:
            first, near, pieces[0].end = 1, &start, offer.start
        elif direction * (offer.start.mean - near.mean) > 0:
            near = &offer.start
            out = put(out, &pieces[first], near)
        for k in range(first, n):
            if part_below(
                self.loss, pieces[k].curve, offer.cost, direction, near, &pieces[k].end, kept
            ):
                if pending or kept[0].mean != near.mean:
                    out = put(out, &fresh, &kept[0])
                elif k == first:
                    out = self.rewritten.data()  # the piece is not cut in two after all
                out = put(out, &pieces[k], &kept[1])
                pending = kept[1].mean != pieces[k].end.mean
            else:
                pending = True
            near = &pieces[k].end
        if pending:
            out = put(out, &fresh, &state.end)
        state.pieces.erase(state.pieces.begin() + first, state.pieces.end())
        state.pieces.insert(state.pieces.end(), self.rewritten.data(), out)
        return 0

    cdef int take_row(self, Curve added) except -1 nogil:
        cdef size_t s, k, n, n_pieces = 0
        cdef Piece* pieces
        for s in range(self.states.size()):
            pieces, n = self.states[s].pieces.data(), self.states[s].pieces.size()
            for k in range(1, n):
                pieces[k].curve.weight += added.weight
                pieces[k].curve.total += added.total
                pieces[k].curve.offset += added.offset
            n_pieces += n
        if is_full(self.decisions):
            self.collect()
        return pace(&self.work, 4 * n_pieces)

    cdef int collect(self) except -1 nogil:
        cdef vector[Reference] references
        cdef size_t s, k
        for s in range(self.states.size()):
            for k in range(1, self.states[s].pieces.size()):
                references.push_back(&self.states[s].pieces[k].decision)
        return self.decisions.collect(references)

    cdef tuple decode(self, Py_ssize_t s):
        cdef State* state = &self.states[s]
        cdef Point at, near
        cdef Piece piece
        cdef size_t k
        cdef double least = INFINITY
        cdef int last = -1
        for k in range(1, state.pieces.size()):
            piece, near = state.pieces[k], state.pieces[k - 1].end
            if state.direction > 0:
                at = lowest_point(self.loss, piece.curve, &near, &piece.end)
            else:
                at = lowest_point(self.loss, piece.curve, &piece.end, &near)
            if value(piece.curve, &at) < least:
                least, last = value(piece.curve, &at), piece.decision
        return least, self.decisions.trace(last)[0]


cdef inline Py_ssize_t find_bottoms(const State* state, int step, double direction, double limit,
                                    PiecePointer* out) noexcept nogil:
    """List, in a direction and up to a limit, the pieces in which the function stops falling. Only
    they can offer, as an optimal segment has its own mean. The loop avoids branches."""
    cdef Py_ssize_t count = 0, n = state.pieces.size() - 1
    cdef const Piece* piece = state.pieces.data() + (1 if step > 0 else n)
    cdef const Piece* stop = piece + step * n
    cdef double far, near = direction * (piece - (step > 0)).end.mean, total
    cdef bint falls, fell = True
    limit *= direction
    while piece != stop and near < limit:
        far, total = direction * (piece - (step < 0)).end.mean, direction * piece.curve.total
        falls = piece.curve.weight * far < total
        out[count] = piece
        count += (fell | (piece.curve.weight * near < total)) > falls
        near, fell = far, falls
        piece += step
    return count


cdef inline Piece* put(Piece* out, const Piece* piece, const Point* end) noexcept nogil:
    out.curve, out.end, out.decision = piece.curve, end[0], piece.decision
    return out + 1


cdef inline Py_ssize_t first_above(const State* state, const Offer* offer) noexcept nogil:
    """Before this piece, the function is nowhere above the offer."""
    cdef const Piece* pieces = state.pieces.data()
    cdef Py_ssize_t k = state.pieces.size() - 1, first = k + 1
    cdef double start = state.direction * offer.start.mean
    while k > 0 and state.direction * pieces[k - 1].end.mean >= start:
        if is_above(&pieces[k], &pieces[k - 1].end, offer.cost):
            first = k
        k -= 1
    if k > 0 and state.direction * pieces[k].end.mean > start:
        return k if is_above(&pieces[k], &offer.start, offer.cost) else first
    return first


cdef inline bint is_above(const Piece* piece, const Point* near, double level) noexcept nogil:
    return max(value(piece.curve, near), value(piece.curve, &piece.end)) > level


cdef inline void drop_dearer(State* state, double ceiling) noexcept nogil:
    """Drop the first pieces while they are too dear. In a signal that drifts, no offer would."""
    cdef size_t k = 0
    cdef const Piece* piece
    while k + 1 < state.pieces.size():
        piece = &state.pieces[k + 1]
        if (
            value(piece.curve, &piece.end) <= ceiling + tie_margin(ceiling, piece.curve.offset)
            or state.direction * slope(piece.curve, &piece.end) > 0
        ):
            break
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
