"""The up-down model in which a segment may be empty, which is far quicker to solve.

Such a model needs no change between equal means, as one through an empty segment does as well. And
any change can be moved by a row. So a change up is only needed where the data rise, from a mean
below the later row to one above the earlier; and likewise down. In place of the min-less of a whole
function, a row then offers a few constants, each to one side of the target's function.

Even states are background and odd ones peaks. A state is entered from the one before, or through an
empty segment from the one before that. `shortcut` turns the results into proper models.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memmove

from ..losses.base cimport MeanLoss, Point
from .curve cimport Curve, Frame, at_mean, find_root, slope, tie_margin, value
from .function cimport RECORDED, Function, Piece, pieces_of, put, reserve
from .solver cimport Solver, add_row


@cython.final
cdef class RelaxedSolver(Solver):
    """Its functions need not be continuous. Their pieces go in the direction of the changes into
    the state, so that offers rewrite the last ones."""

    def __init__(self, MeanLoss loss not None, n_states):
        super().__init__(loss, [1 if s % 2 else -1 for s in range(n_states)])

    cdef int run(self, int64_t begin, int64_t end, bint cyclic, double penalty) except -1 nogil:
        """The states are a chain, or a cycle of two in which each peak costs the penalty."""
        cdef const double* x = self.loss.x
        cdef Py_ssize_t t, s, n_states = self.states.size()
        for t in range(begin, end):
            if t > 0 and x[t] != x[t - 1]:
                if not cyclic:
                    for s in range(n_states - 1 - (x[t] > x[t - 1]), 0, -2):
                        self.enter(t, s, Way(s - 1, 0), Way(s - 2, 0))
                elif x[t] > x[t - 1]:
                    self.enter(t, 1, Way(0, penalty), Way(1, penalty))
                else:
                    self.enter(t, 0, Way(1, 0), Way(0, penalty))
            for s in range(n_states):
                add_row(self, t, &self.states[s], &self.states[s])
            if self.trail.is_full():
                self.collect()
        return 0

    cdef int enter(self, int64_t t, Py_ssize_t target, Way other, Way alike) except -1 nogil:
        """Let row t start a segment, after one of the other kind or one alike."""
        cdef Function* state = &self.states[target]
        cdef double direction = state.direction
        cdef double before = self.loss.x[t - 1] - state.frame.level
        cdef double after = self.loss.x[t] - state.frame.level
        cdef double covered = INFINITY  # from here on, in the direction, an offer has been made
        cdef Py_ssize_t k, n_offers
        # Through an empty segment any mean can be reached, so nothing dearer can be optimal.
        cdef Offer ceiling = Offer(INFINITY, state.end, -1)
        if alike.source >= 0:
            if n_offers := self.gather(alike, direction, before, after, INFINITY):
                ceiling = self.offers[n_offers - 1]
                drop_dearer(state, ceiling.cost)
        n_offers = self.gather(other, direction, before, after, ceiling.cost)
        # The cheapest first, so that no root is found for a piece that is then overwritten.
        for k in range(n_offers - 1, -1, -1):
            covered = direction * self.offers[k].start.mean
            self.accept(state, &self.offers[k], before, t, False)
        if ceiling.cost < INFINITY:
            if max(direction * before, direction * ceiling.start.mean) < covered:
                self.accept(state, &ceiling, before, t, True)
        return 0

    cdef Py_ssize_t gather(self, Way way, double direction, double before, double after,
                           double least) except -1 nogil:
        """List and count a state's offers below `least` for a change between two rows. Each is
        cheaper than the one before, and starts further on."""
        cdef const Function* source = &self.states[way.source]
        cdef Py_ssize_t k, n_bottoms, n_offers = 0
        cdef const Piece* piece
        cdef Offer offer
        cdef bint forward = source.direction == direction
        if self.bottoms.size() < <size_t>source.size:
            self.bottoms.resize(2 * source.size)
            self.offers.resize(2 * source.size)
        if forward:
            n_bottoms = find_bottoms(source, 1, direction, after, self.bottoms.data())
        else:
            n_bottoms = find_bottoms(source, -1, direction, after, self.bottoms.data())
        for k in range(n_bottoms):
            piece = self.bottoms[k]
            offer.start = (piece - forward).end  # the end at which the direction enters it
            if direction * slope(piece.curve, &offer.start) < 0:
                if direction * (piece.curve.weight * after - piece.curve.total) < 0:
                    break
                offer.start = at_mean(source.frame, piece.curve.total / piece.curve.weight)
            offer.cost, offer.parent = value(piece.curve, &offer.start) + way.penalty, piece.link
            if offer.cost < least:
                least = offer.cost
                if direction * (offer.start.mean - before) <= 0:
                    n_offers = 0  # all of these start at the earlier row
                self.offers[n_offers] = offer
                n_offers += 1
        return n_offers

    cdef int accept(self, Function* state, Offer* offer, double before, int64_t t,
                    bint through_empty) except -1 nogil:
        """Lower a function to an offer wherever it is above. Ties go to the function.

        The pieces before `first` stay. In the loop, `rewritten` holds the new function from there
        up to `near`, except that its last part, if `pending`, is the offer and is not yet written.
        Each old piece is convex, so what stays of it is one interval, `kept`.
        """
        cdef double direction = state.direction
        if direction * (offer.start.mean - before) < 0:
            offer.start = self.own
        cdef Py_ssize_t k, n = state.size, first = first_above(state, offer)
        cdef Piece* pieces = pieces_of(state)
        cdef const Point* near = &pieces[first - 1].end
        cdef Point start = pieces[0].end
        cdef Point kept[2]
        cdef bint pending = direction * (offer.start.mean - start.mean) < 0  # where it is infinite
        if first == n and not pending:
            return 0
        cdef Curve fresh = Curve(0, 0, offer.cost)
        if through_empty:
            offer.parent = self.trail.extend(t, offer.parent, True)
        cdef int link = self.trail.extend(t, offer.parent, False)
        reserve(&self.rewritten, 2 * n + 1)
        cdef Piece* out = pieces_of(&self.rewritten)
        if pending:
            first, near, pieces[0].end = 1, &start, offer.start
        elif direction * (offer.start.mean - near.mean) > 0:
            near = &offer.start
            out = put(out, pieces[first].curve, near, pieces[first].link, RECORDED)
        for k in range(first, n):
            if part_below(
                state.frame, pieces[k].curve, offer.cost, direction, near, &pieces[k].end, kept
            ):
                if pending or kept[0].mean != near.mean:
                    out = put(out, fresh, &kept[0], link, RECORDED)
                elif k == first:
                    out = pieces_of(&self.rewritten)  # the piece is not cut in two after all
                out = put(out, pieces[k].curve, &kept[1], pieces[k].link, RECORDED)
                pending = kept[1].mean != pieces[k].end.mean
            else:
                pending = True
            near = &pieces[k].end
        if pending:
            out = put(out, fresh, &state.end, link, RECORDED)
        state.size = first + (out - pieces_of(&self.rewritten))
        reserve(state, state.size)
        memcpy(pieces_of(state) + first, pieces_of(&self.rewritten),
               (state.size - first) * sizeof(Piece))
        return 0


cdef inline Py_ssize_t find_bottoms(const Function* state, int step, double direction, double limit,
                                    PiecePointer* out) noexcept nogil:
    """List, in a direction and up to a limit, the pieces in which the function stops falling. Only
    they can offer, as an optimal segment has its own mean. The loop avoids branches."""
    cdef Py_ssize_t count = 0, n = state.size - 1
    cdef const Piece* piece = pieces_of(state) + (1 if step > 0 else n)
    cdef const Piece* stop = piece + step * n
    cdef double far, near = direction * (piece - (step > 0)).end.mean, total
    cdef bint falls, fell = True
    limit *= direction
    while piece != stop and near < limit:
        far, total = direction * (piece - (step < 0)).end.mean, direction * piece.curve.total
        falls = piece.curve.weight * far < total
        out[count] = piece
        # It falls into the piece or at its start, and no longer at its far end.
        count += (fell | (piece.curve.weight * near < total)) > falls
        near, fell = far, falls
        piece += step
    return count


cdef inline Py_ssize_t first_above(const Function* state, const Offer* offer) noexcept nogil:
    """Before this piece, the function is nowhere above the offer."""
    cdef const Piece* pieces = pieces_of(state)
    cdef Py_ssize_t k = state.size - 1, first = k + 1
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


cdef inline void drop_dearer(Function* state, double ceiling) noexcept nogil:
    """Drop the first pieces while they are too dear. In a signal that drifts, no offer would."""
    cdef Py_ssize_t k = 0
    cdef const Piece* piece
    while k + 1 < state.size:
        piece = pieces_of(state) + k + 1
        if (
            value(piece.curve, &piece.end) <= ceiling + tie_margin(ceiling, piece.curve.offset)
            or state.direction * slope(piece.curve, &piece.end) > 0
        ):
            break
        k += 1
    if k > 0:
        state.size -= k
        memmove(pieces_of(state), pieces_of(state) + k, state.size * sizeof(Piece))


cdef inline bint part_below(Frame frame, Curve curve, double level, double direction,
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
        bottom = at_mean(frame, curve.total / curve.weight)
        if value(curve, &bottom) >= -tolerance:
            return False
    if at_near > tolerance:
        part[0] = root_between(frame, curve, near, &bottom, tolerance)
    if at_far > tolerance:
        part[1] = root_between(frame, curve, &bottom, far, tolerance)
    return direction * (part[1].mean - part[0].mean) > 0


cdef Point root_between(Frame frame, Curve curve, const Point* a, const Point* b,
                        double tolerance) noexcept nogil:
    if a.mean > b.mean:
        a, b = b, a
    return find_root(frame, curve, a, b, tolerance)


def solve_cycle(MeanLoss loss, double penalty):
    """The best model that ends in background, and in a peak; or None where there is none."""
    return solve(RelaxedSolver(loss, 2), True, penalty)


def solve_chain(MeanLoss loss, Py_ssize_t max_peaks):
    """The same for each of 1 to 2 max_peaks + 1 segments."""
    return solve(RelaxedSolver(loss, 2 * max_peaks + 1), False, 0)


cdef list solve(RelaxedSolver solver, bint cyclic, double penalty):
    cdef size_t s
    with nogil:
        solver.run(0, solver.loss.n_rows, cyclic, penalty)
    return [solver.decode(&solver.states[s]) for s in range(solver.states.size())]
