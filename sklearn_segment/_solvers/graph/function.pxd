# The cost of the best model as a piecewise function of its last mean.

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy
from libcpp.vector cimport vector

from ..core.trail cimport Reference
from ..losses.base cimport MeanLoss, Point
from .curve cimport Curve, Frame, at_mean, slope, value


cdef enum Origin:
    RECORDED  # the piece's last change is its link
    NEW_EQUAL  # a change since that link, with the constraint active
    NEW_JUMP  # a change since that link, between different means


cdef struct Piece:
    Curve curve  # from the end of the piece before
    Point end
    int link  # on the trail, or -1
    Origin origin


cdef cppclass Function:
    # The pieces go up the means or, if `direction` is -1, down them, as far as `end`. Piece 0
    # stands for the part where the function is infinite, and may have no width.
    vector[Piece] storage
    Py_ssize_t size
    Frame frame
    double direction
    Point end


cdef inline Piece* pieces_of(const Function* function) noexcept nogil:
    return <Piece*>function.storage.const_data()


cdef inline int reserve(Function* function, size_t size) except -1 nogil:
    if function.storage.size() < size:
        function.storage.resize(2 * size)
    return 0


cdef inline Piece* put(Piece* out, Curve curve, const Point* end, int link, Origin origin) \
        noexcept nogil:
    out.curve, out.end, out.link, out.origin = curve, end[0], link, origin
    return out + 1


cdef inline Point domain_end(Frame frame, double direction) noexcept nogil:
    """The greatest or the least mean that a segment can have; apart, if the signal is constant."""
    (<MeanLoss>frame.loss).find_extremes()
    cdef double low = (<MeanLoss>frame.loss).lowest, high = (<MeanLoss>frame.loss).highest
    if high == low:
        high += fabs(low) + 1
    return at_mean(frame, (high if direction > 0 else low) - frame.level)


cdef inline int make_infinite(Function* function, Frame frame, double direction) except -1 nogil:
    reserve(function, 2)
    function.frame, function.direction = frame, direction
    function.end, function.size = domain_end(frame, direction), 1
    put(pieces_of(function), Curve(0, 0, INFINITY), &function.end, -1, RECORDED)
    return 0


cdef inline void make_curve(Function* function, Curve curve, int link) noexcept nogil:
    """Of a function that has its frame and direction."""
    pieces_of(function).end = domain_end(function.frame, -function.direction)
    put(pieces_of(function) + 1, curve, &function.end, link, RECORDED)
    function.size = 2


cdef inline Piece* begin_like(Function* out, const Function* function, size_t size) \
        except NULL nogil:
    """Make room for so many pieces on the same domain, and give the first to write."""
    reserve(out, size)
    out.frame, out.direction, out.end = function.frame, function.direction, function.end
    pieces_of(out)[0] = pieces_of(function)[0]
    return pieces_of(out) + 1


cdef inline int copy(const Function* function, Function* out) except -1 nogil:
    begin_like(out, function, function.size)
    memcpy(pieces_of(out), pieces_of(function), function.size * sizeof(Piece))
    out.size = function.size
    return 0


cdef inline double minimum(const Function* function, int* link) noexcept nogil:
    cdef const Piece* piece
    cdef double least = INFINITY, direction = function.direction
    cdef Point at
    cdef Py_ssize_t k
    link[0] = -1
    for k in range(1, function.size):
        piece = pieces_of(function) + k
        if direction * slope(piece.curve, &(piece - 1).end) >= 0:
            at = (piece - 1).end
        elif direction * slope(piece.curve, &piece.end) <= 0:
            at = piece.end
        else:
            at = at_mean(function.frame, piece.curve.total / piece.curve.weight)
        if value(piece.curve, &at) < least:
            least, link[0] = value(piece.curve, &at), piece.link
    return least


cdef inline int list_links(Function* function, vector[Reference]* links) except -1 nogil:
    cdef Py_ssize_t k
    for k in range(1, function.size):
        links.push_back(&pieces_of(function)[k].link)
    return 0


cdef inline void move_level(Function* function, double level) noexcept nogil:
    """Count the means from another level. Pieces that it leaves no width are dropped."""
    cdef Frame old = function.frame, frame = Frame(function.frame.loss, level)
    cdef double shift = level - old.level, direction = function.direction
    cdef double old_start = domain_end(old, -direction).mean, old_end = function.end.mean, mean
    cdef Point start = domain_end(frame, -direction)
    # Each curve keeps its value at one mean, which is not 0 since counts have no logarithm there.
    cdef double anchor = level if level != 0 else old.level
    cdef Point before = at_mean(old, anchor - old.level), after = at_mean(frame, anchor - level)
    cdef Piece piece
    cdef Piece* pieces = pieces_of(function)
    cdef Py_ssize_t k, kept = 0
    function.frame, function.end = frame, domain_end(frame, direction)
    for k in range(function.size):
        piece, mean = pieces[k], pieces[k].end.mean - shift
        if piece.end.mean == old_end and (k == function.size - 1 or old_end != old_start):
            piece.end = function.end
        elif piece.end.mean == old_start or direction * (mean - start.mean) <= 0:
            piece.end = start
        elif direction * (mean - function.end.mean) >= 0:
            piece.end = function.end
        else:
            piece.end = at_mean(frame, mean)
        if k > 0:
            piece.curve.total -= piece.curve.weight * shift
            piece.curve.offset = 0
            piece.curve.offset = value(pieces[k].curve, &before) - value(piece.curve, &after)
        if k == 0 or piece.end.mean != pieces[kept - 1].end.mean or (
            kept == 1 and k + 1 == function.size
        ):
            pieces[kept] = piece
            kept += 1
    function.size = kept
