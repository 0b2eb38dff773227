"""Piecewise cost functions of the last segment's mean, with min-less, min-more and min-of-two.

The operators are those of Hocking, Rigaill, Fearnhead and Bourque (2020), for any MeanLoss.
`low` is the lower end of the domain throughout.
"""

from libc.math cimport INFINITY
from libc.stdlib cimport realloc
from libc.string cimport memcpy

from .curve cimport Curve, find_root, lowest_point, slope, tie_margin, value


cdef inline Curve curve_of(const Piece* piece) noexcept nogil:
    return Curve(piece.weight, piece.total, piece.offset)


cdef inline Curve difference(const Piece* a, const Piece* b) noexcept nogil:
    return Curve(a.weight - b.weight, a.total - b.total, a.offset - b.offset)


cdef int reserve(Function* function, Py_ssize_t capacity) except -1 nogil:
    cdef Piece* grown
    if capacity > function.capacity:
        grown = <Piece*>realloc(function.pieces, 2 * capacity * sizeof(Piece))
        if grown == NULL:
            raise MemoryError("No memory for the pieces of a cost function.")
        function.pieces, function.capacity = grown, 2 * capacity
    return 0


cdef int copy(const Function* function, Function* out) except -1 nogil:
    reserve(out, function.size + 1)
    out.size = function.size
    if function.size > 0:
        memcpy(out.pieces, function.pieces, function.size * sizeof(Piece))
    return 0


cdef Minimum minimize(MeanLoss loss, Point low, const Function* function) noexcept nogil:
    cdef Minimum best = Minimum(INFINITY, -1)
    cdef const Piece* piece
    cdef Point at
    cdef Py_ssize_t k
    for k in range(function.size):
        piece = &function.pieces[k]
        at = lowest_point(loss, curve_of(piece), &low, &piece.upper)
        if value(curve_of(piece), &at) < best.value:
            best = Minimum(value(curve_of(piece), &at), piece.decision)
        low = piece.upper
    return best


cdef inline Piece* put(Piece* end, Curve curve, const Point* upper, int decision, Origin origin) \
        noexcept nogil:
    end.weight, end.total, end.offset = curve.weight, curve.total, curve.offset
    end.upper = upper[0]
    end.decision, end.origin = decision, origin
    return end + 1


cdef inline Piece* walk(MeanLoss loss, const Point* low, const Function* function, int direction,
                        double penalty, Piece* end) noexcept nogil:
    """Write the running minimum in walking order: the function itself while it falls to new lows,
    and level elsewhere."""
    cdef const Piece* first = function.pieces
    cdef const Piece* last = first + function.size - 1
    cdef const Piece* piece
    cdef const Point* near
    cdef const Point* far
    cdef const Point* bottom
    cdef Point turn, root
    cdef Curve curve
    cdef double level = INFINITY  # infinite while the result follows the function
    cdef double tolerance
    cdef Py_ssize_t i
    for i in range(function.size):
        piece = first + i if direction > 0 else last - i
        near, far = low, &piece.upper
        if piece > first:
            near = &(piece - 1).upper
        if direction < 0:
            near, far = far, near
        curve = curve_of(piece)
        if direction * slope(curve, near) >= 0:
            if level < INFINITY:
                continue
            bottom = near
        elif direction * slope(curve, far) <= 0:
            bottom = far
        else:
            turn = loss.at_mean(curve.total / curve.weight)
            bottom = &turn

        if level < INFINITY:
            tolerance = tie_margin(level, curve.offset)
            if value(curve, bottom) >= level - tolerance:
                continue
            if value(curve, near) > level + tolerance:
                root = find_root(
                    loss, Curve(curve.weight, curve.total, curve.offset - level),
                    near if direction > 0 else bottom, bottom if direction > 0 else near, tolerance
                )
                near = &root
            if direction > 0:
                (end - 1).upper = near[0]
            level = INFINITY
        curve.offset += penalty
        if near.mean != bottom.mean:
            end = put(end, curve, bottom if direction > 0 else near, piece.decision, NEW_EQUAL)
        if bottom.mean != far.mean:
            level = value(curve_of(piece), bottom)
            if direction > 0:
                bottom = &last.upper
            end = put(end, Curve(0, 0, level + penalty), bottom, piece.decision, NEW_JUMP)
    return end


cdef int running_min(MeanLoss loss, Point low, const Function* function, int direction,
                     double penalty, Function* out) except -1 nogil:
    """The min-less (direction 1) or min-more (direction -1) of a function, plus a penalty."""
    cdef Py_ssize_t i, n
    reserve(out, 2 * function.size + 1)
    if direction > 0:
        n = walk(loss, &low, function, 1, penalty, out.pieces) - out.pieces
    else:
        n = walk(loss, &low, function, -1, penalty, out.pieces) - out.pieces
        for i in range(n // 2):
            out.pieces[i], out.pieces[n - 1 - i] = out.pieces[n - 1 - i], out.pieces[i]
    out.size = n
    return 0


cdef struct Writer:
    Piece* end
    const Piece* source  # of the last piece written
    double reached


cdef inline void write(Writer* writer, const Piece* piece, const Point* upper) noexcept nogil:
    if upper.mean <= writer.reached:
        return
    if piece != writer.source:
        writer.end[0] = piece[0]
        writer.end += 1
        writer.source = piece
    (writer.end - 1).upper = upper[0]
    writer.reached = upper.mean


cdef inline void write_lower(Writer* writer, MeanLoss loss, const Piece* older, const Piece* newer,
                             Curve gap, const Point* left, const Point* right, double tolerance) \
        noexcept nogil:
    """Write the lower of two pieces that cross at most once. `gap` is newer minus older."""
    cdef double at_left = value(gap, left), at_right = value(gap, right)
    cdef Point root
    if min(at_left, at_right) >= -tolerance:
        write(writer, older, right)
    elif max(at_left, at_right) <= tolerance:
        write(writer, newer, right)
    else:
        root = find_root(loss, gap, left, right, tolerance / 2)
        write(writer, newer if at_left < 0 else older, &root)
        write(writer, older if at_left < 0 else newer, right)


cdef inline bint may_cross_twice(Curve gap, const Point* left, const Point* right,
                                 double tolerance) noexcept nogil:
    cdef double leaving = slope(gap, left), arriving = slope(gap, right)
    if leaving * arriving >= 0:
        return False
    # Turn a bump into a dip. It stays above its tangents, which often settles the matter.
    cdef double sign = 1 if gap.weight > 0 else -1
    cdef double at_left = sign * value(gap, left), at_right = sign * value(gap, right)
    cdef double width = right.natural - left.natural
    return (
        max(at_left, at_right) >= -tolerance
        and max(at_left + sign * leaving * width, at_right - sign * arriving * width) < -tolerance
    )


cdef void write_contested(Writer* writer, MeanLoss loss, const Piece* older, const Piece* newer,
                          const Point* left, const Point* right) noexcept nogil:
    cdef Curve gap = difference(newer, older)
    cdef double tolerance = tie_margin(older.offset, newer.offset)
    cdef Point turn
    if may_cross_twice(gap, left, right, tolerance):
        turn = loss.at_mean(min(max(gap.total / gap.weight, left.mean), right.mean))
        write_lower(writer, loss, older, newer, gap, left, &turn, tolerance)
        left = &turn
    write_lower(writer, loss, older, newer, gap, left, right, tolerance)


cdef int min_of_two(MeanLoss loss, Point low, const Function* older, const Function* newer,
                    Function* out) except -1 nogil:
    """The pointwise minimum of two finite functions. Ties go to the older."""
    reserve(out, 4 * (older.size + newer.size))
    cdef Writer writer = Writer(out.pieces, NULL, low.mean)
    cdef const Piece* old = older.pieces
    cdef const Piece* young = newer.pieces
    cdef const Point* left = &low
    cdef const Point* right
    cdef double high = older.pieces[older.size - 1].upper.mean
    cdef Curve gap = difference(young, old)
    cdef bint lost = value(gap, left) >= 0, loses
    while True:
        right = &old.upper if old.upper.mean <= young.upper.mean else &young.upper
        gap = difference(young, old)
        loses = value(gap, right) >= 0
        # The usual case needs no root: the newer loses at both ends and cannot dip between them.
        if lost and loses and (gap.weight <= 0 or slope(gap, left) >= 0 or slope(gap, right) <= 0):
            write(&writer, old, right)
        else:
            write_contested(&writer, loss, old, young, left, right)
        if right.mean >= high:
            break
        left, lost = right, loses
        old += old.upper.mean <= left.mean
        young += young.upper.mean <= left.mean
    out.size = writer.end - out.pieces
    return 0
