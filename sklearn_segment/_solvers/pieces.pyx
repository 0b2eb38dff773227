"""Piecewise cost functions of the last segment's mean, with min-less, min-more and min-of-two.

The operators are those of Hocking, Rigaill, Fearnhead and Bourque (2020), for any MeanLoss.
`low` is the lower end of the domain throughout.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.stdlib cimport realloc
from libc.string cimport memcpy

# Costs closer than this, relatively, are tied. Without it rounding would breed slivers.
cdef double TIE = 1e-14


cdef struct Curve:
    # The coefficients of a piece, or of the difference of two.
    double weight
    double total
    double offset


cdef inline Curve curve_of(const Piece* piece) noexcept nogil:
    return Curve(piece.weight, piece.total, piece.offset)


cdef inline double value(Curve curve, const Point* at) noexcept nogil:
    return curve.weight * at.partition - curve.total * at.natural + curve.offset


cdef inline double slope(Curve curve, const Point* at) noexcept nogil:
    """With respect to the natural parameter, in which a curve of positive weight is convex."""
    return curve.weight * at.mean - curve.total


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


cdef Point find_root(MeanLoss loss, Curve curve, Point left, Point right, double tolerance) \
        noexcept nogil:
    """Where a curve crosses zero between two points of opposite sign.

    Each step solves the curve's quadratic model, or bisects if that would leave the bracket.
    """
    cdef double height = value(curve, &left), other = value(curve, &right)
    cdef double sign = -1 if height > 0 else 1  # of the slope at the root
    cdef double gradient, variance, discriminant, target
    cdef Point at = left
    cdef int _
    if fabs(other) < fabs(height) or curve.total == 0:
        at, height = right, other
    for _ in range(200):
        gradient, variance = slope(curve, &at), loss.variance(at.mean)
        discriminant = gradient * gradient - 2 * height * curve.weight * variance
        if discriminant > 0 and curve.total != 0:
            target = at.natural - 2 * height / (gradient + sign * sqrt(discriminant))
            if not left.natural < target < right.natural:
                target = (left.natural + right.natural) / 2
            at = loss.at_natural(target)
        else:
            # Far from the root, or on a run of zeros, the curve is straighter in the mean.
            target = at.mean - height * variance / gradient
            if not left.mean < target < right.mean:
                target = (left.mean + right.mean) / 2
            at = loss.at_mean(target)
        if not left.mean < at.mean < right.mean:
            return left if at.mean <= left.mean else right
        height = value(curve, &at)
        if fabs(height) <= tolerance:
            break
        if height * sign < 0:
            left = at
        else:
            right = at
    return at


cdef inline Point lowest_point(MeanLoss loss, Curve curve, const Point* left, const Point* right) \
        noexcept nogil:
    if slope(curve, left) >= 0:
        return left[0]
    if slope(curve, right) <= 0:
        return right[0]
    return loss.at_mean(curve.total / curve.weight)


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


cdef int running_min(MeanLoss loss, Point low, const Function* function, int direction,
                     double penalty, Function* out) except -1 nogil:
    """The min-less (direction 1) or min-more (direction -1) of a function, plus a penalty.

    Walking in that direction, the result follows the function while it falls to new lows, and
    is level elsewhere.
    """
    cdef Py_ssize_t i, k, n = function.size
    reserve(out, 2 * n + 1)
    cdef Piece* end = out.pieces
    cdef const Piece* piece
    cdef const Point* left
    cdef const Point* near
    cdef const Point* far
    cdef Point start, bottom
    cdef Curve curve
    cdef double level = INFINITY  # infinite while the result follows the function
    cdef double tolerance
    for i in range(n):
        k = i if direction > 0 else n - 1 - i
        piece = &function.pieces[k]
        curve = curve_of(piece)
        left = &function.pieces[k - 1].upper if k > 0 else &low
        near, far = left, &piece.upper
        if direction < 0:
            near, far = far, near
        if direction * slope(curve, near) >= 0:
            if level < INFINITY:
                continue
            bottom = near[0]
        elif direction * slope(curve, far) <= 0:
            bottom = far[0]
        else:
            bottom = loss.at_mean(curve.total / curve.weight)

        start = near[0]
        if level < INFINITY:
            tolerance = TIE * (fabs(level) + fabs(curve.offset))
            if value(curve, &bottom) >= level - tolerance:
                continue
            if value(curve, near) > level + tolerance:
                start = find_root(
                    loss, Curve(curve.weight, curve.total, curve.offset - level),
                    start if direction > 0 else bottom, bottom if direction > 0 else start,
                    tolerance
                )
            if direction > 0:
                (end - 1).upper = start
            level = INFINITY
        if start.mean != bottom.mean:
            end[0] = Piece(curve.weight, curve.total, curve.offset + penalty,
                           bottom if direction > 0 else start, piece.decision, NEW_EQUAL)
            end += 1
        if bottom.mean != far.mean:
            level = value(curve, &bottom)
            end[0] = Piece(0, 0, level + penalty,
                           function.pieces[n - 1].upper if direction > 0 else bottom,
                           piece.decision, NEW_JUMP)
            end += 1
    out.size = end - out.pieces
    if direction < 0:
        for i in range(out.size // 2):
            out.pieces[i], (end - 1 - i)[0] = (end - 1 - i)[0], out.pieces[i]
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
        root = find_root(loss, gap, left[0], right[0], tolerance / 2)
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


cdef int min_of_two(MeanLoss loss, Point low, const Function* older, const Function* newer,
                    Function* out) except -1 nogil:
    """The pointwise minimum of two finite functions. Ties go to the older."""
    reserve(out, 4 * (older.size + newer.size))
    cdef Writer writer = Writer(out.pieces, NULL, low.mean)
    cdef const Piece* old = older.pieces
    cdef const Piece* young = newer.pieces
    cdef const Point* left = &low
    cdef const Point* right
    cdef Point turn
    cdef Curve gap
    cdef double tolerance
    while old < older.pieces + older.size and young < newer.pieces + newer.size:
        right = &old.upper if old.upper.mean <= young.upper.mean else &young.upper
        gap = Curve(young.weight - old.weight, young.total - old.total, young.offset - old.offset)
        tolerance = TIE * (fabs(old.offset) + fabs(young.offset))
        if may_cross_twice(gap, left, right, tolerance):
            turn = loss.at_mean(min(max(gap.total / gap.weight, left.mean), right.mean))
            write_lower(&writer, loss, old, young, gap, left, &turn, tolerance)
            left = &turn
        write_lower(&writer, loss, old, young, gap, left, right, tolerance)
        left = right
        old += old.upper.mean <= left.mean
        young += young.upper.mean <= left.mean
    out.size = writer.end - out.pieces
    return 0
