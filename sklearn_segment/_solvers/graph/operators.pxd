# Min-less, min-more and min-of-two (Hocking, Rigaill, Fearnhead and Bourque, 2020), for functions
# in one frame that go upward and are finite throughout.

from libc.math cimport INFINITY

from ..losses.base cimport Point
from .curve cimport Curve, Frame, at_mean, find_root, slope, tie_margin, value
from .function cimport NEW_EQUAL, NEW_JUMP, Function, Piece, begin_like, pieces_of, put


cdef inline Curve difference(const Piece* a, const Piece* b) noexcept nogil:
    return Curve(a.curve.weight - b.curve.weight, a.curve.total - b.curve.total,
                 a.curve.offset - b.curve.offset)


cdef inline Piece* walk(const Function* function, int direction, double penalty, bint may_jump,
                        Piece* out) noexcept nogil:
    """Write the running minimum in walking order: the function itself while it falls to new lows,
    and level elsewhere."""
    cdef const Piece* first = pieces_of(function) + 1
    cdef const Piece* last = first + function.size - 2
    cdef const Piece* piece
    cdef const Point* near
    cdef const Point* far
    cdef const Point* bottom
    cdef Point turn, root
    cdef Curve curve
    cdef double level = INFINITY  # infinite while the result follows the function
    cdef double tolerance
    cdef Py_ssize_t i
    for i in range(function.size - 1):
        piece = first + i if direction > 0 else last - i
        near, far = &(piece - 1).end, &piece.end
        if direction < 0:
            near, far = far, near
        curve = piece.curve
        if may_jump and i > 0 and level == INFINITY:
            level = value((piece - direction).curve, near)
            if value(curve, near) > level + tie_margin(level, curve.offset):
                out = put(out, Curve(0, 0, level + penalty), &last.end if direction > 0 else near,
                          (piece - direction).link, NEW_JUMP)
            else:
                level = INFINITY
        if direction * slope(curve, near) >= 0:
            if level < INFINITY and not may_jump:
                continue
            bottom = near
        elif direction * slope(curve, far) <= 0:
            bottom = far
        else:
            turn = at_mean(function.frame, curve.total / curve.weight)
            bottom = &turn

        if level < INFINITY:
            tolerance = tie_margin(level, curve.offset)
            if value(curve, bottom) >= level - tolerance:
                continue
            if value(curve, near) > level + tolerance:
                root = find_root(
                    function.frame, Curve(curve.weight, curve.total, curve.offset - level),
                    near if direction > 0 else bottom, bottom if direction > 0 else near, tolerance
                )
                near = &root
            if direction > 0:
                (out - 1).end = near[0]
            level = INFINITY
        curve.offset += penalty
        if near.mean != bottom.mean:
            out = put(out, curve, bottom if direction > 0 else near, piece.link, NEW_EQUAL)
        if bottom.mean != far.mean:
            level = value(piece.curve, bottom)
            if direction > 0:
                bottom = &last.end
            out = put(out, Curve(0, 0, level + penalty), bottom, piece.link, NEW_JUMP)
    return out


cdef inline int running_min(const Function* function, int direction, double penalty, bint may_jump,
                            Function* out) except -1 nogil:
    """The min-less (direction 1) or min-more (direction -1) of a function, plus a penalty."""
    cdef Py_ssize_t i, n
    cdef Piece* pieces = begin_like(out, function, 2 * function.size)
    if direction > 0:
        n = walk(function, 1, penalty, may_jump, pieces) - pieces
    else:
        n = walk(function, -1, penalty, may_jump, pieces) - pieces
        for i in range(n // 2):
            pieces[i], pieces[n - 1 - i] = pieces[n - 1 - i], pieces[i]
    out.size = n + 1
    return 0


cdef struct Writer:
    Piece* out
    const Piece* source  # of the last piece written
    double reached


cdef inline void write(Writer* writer, const Piece* piece, const Point* upper) noexcept nogil:
    if upper.mean <= writer.reached:
        return
    if piece != writer.source:
        writer.out[0] = piece[0]
        writer.out += 1
        writer.source = piece
    (writer.out - 1).end = upper[0]
    writer.reached = upper.mean


cdef inline void write_lower(Writer* writer, Frame frame, const Piece* older, const Piece* newer,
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
        root = find_root(frame, gap, left, right, tolerance / 2)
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


cdef inline void write_contested(Writer* writer, Frame frame, const Piece* older,
                                 const Piece* newer, const Point* left, const Point* right) \
        noexcept nogil:
    cdef Curve gap = difference(newer, older)
    cdef double tolerance = tie_margin(older.curve.offset, newer.curve.offset)
    cdef Point turn
    if may_cross_twice(gap, left, right, tolerance):
        turn = at_mean(frame, min(max(gap.total / gap.weight, left.mean), right.mean))
        write_lower(writer, frame, older, newer, gap, left, &turn, tolerance)
        left = &turn
    write_lower(writer, frame, older, newer, gap, left, right, tolerance)


cdef inline int min_of_two(const Function* older, const Function* newer, Function* out) \
        except -1 nogil:
    """The pointwise minimum of two finite functions. Ties go to the older."""
    cdef const Piece* old = pieces_of(older) + 1
    cdef const Piece* young = pieces_of(newer) + 1
    cdef const Point* left = &(old - 1).end
    cdef Writer writer = Writer(
        begin_like(out, older, 4 * (older.size + newer.size)), NULL, left.mean
    )
    cdef const Point* right
    cdef double high = older.end.mean
    cdef Curve gap
    while True:
        right = &old.end if old.end.mean <= young.end.mean else &young.end
        gap = difference(young, old)
        # The usual case needs no root: the newer loses at both ends and cannot dip between them.
        if min(value(gap, left), value(gap, right)) >= 0 and (
            gap.weight <= 0 or slope(gap, left) >= 0 or slope(gap, right) <= 0
        ):
            write(&writer, old, right)
        else:
            write_contested(&writer, older.frame, old, young, left, right)
        if right.mean >= high:
            break
        left = right
        old += old.end.mean <= left.mean
        young += young.end.mean <= left.mean
    out.size = writer.out - pieces_of(out)
    return 0
