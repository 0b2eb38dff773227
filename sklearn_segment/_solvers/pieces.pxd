from libc.stdint cimport int64_t

from .loss cimport MeanLoss, Point


cdef enum Origin:
    RECORDED  # the piece's last change is the decision that it points to
    NEW_EQUAL  # a change since that decision, with the constraint active
    NEW_JUMP  # a change since that decision, between different means


cdef struct Piece:
    # A Curve, from the piece before up to `upper`
    double weight
    double total
    double offset
    Point upper
    int decision
    Origin origin


cdef struct Function:
    # In order of mean, covering the whole domain. With no piece, the function is infinite.
    Piece* pieces
    Py_ssize_t size
    Py_ssize_t capacity


cdef struct Minimum:
    double value
    int64_t decision


cdef int reserve(Function* function, Py_ssize_t capacity) except -1 nogil
cdef int copy(const Function* function, Function* out) except -1 nogil
cdef int running_min(MeanLoss loss, Point low, const Function* function, int direction,
                     double penalty, Function* out) except -1 nogil
cdef int min_of_two(MeanLoss loss, Point low, const Function* older, const Function* newer,
                    Function* out) except -1 nogil
cdef Minimum minimize(MeanLoss loss, Point low, const Function* function) noexcept nogil
