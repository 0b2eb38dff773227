from libc.stdint cimport int64_t
from libcpp.vector cimport vector


cdef extern from "layer.h" namespace "segment" nogil:
    enum: CHUNK
    enum: BATCH

    cdef struct Rows:
        const double* values
        const double* weights
        const double* ends
        double level
        int64_t begin
        int64_t end

    cdef struct Link:
        int64_t row
        int64_t parent

    cdef struct Front:
        double cost[CHUNK]
        double mean[CHUNK]
        double start[CHUNK]
        double link[CHUNK]

    cdef struct Entry:
        bint allowed
        const Front* source
        double source_penalty
        double own_penalty
        const Rows* pooled


ctypedef vector[Link] Trail


cdef struct Opening:
    # The cheapest way to start a segment at some row, and the segment that it ends.
    double cost
    double mean
    double start
    int64_t link


cdef class Layer:
    cdef int64_t work

    cdef int start(self) except -1 nogil
    cdef int advance(self, int64_t begin, int64_t end, const Entry* entry, Trail* trail,
                     Front* front) except -1 nogil
    cdef double screen(self, Rows* rows, bint allowed, double penalty) except? -1 nogil
    cdef int freeze(self) except -1 nogil
    cdef int absorb(self, Layer other) except -1 nogil
    cdef void clear(self) noexcept nogil


cdef inline int64_t extend(Trail* trail, int64_t row, int64_t parent) except -1 nogil:
    trail.push_back(Link(row, parent))
    return trail.size() - 1


cdef inline Opening publish(Opening best, const Entry* entry, Front* front, int64_t i) \
        noexcept nogil:
    """Put a layer's best model on its front, and give the cheapest way to start a segment next."""
    cdef const Front* source = entry.source
    if front != NULL:
        front.cost[i], front.mean[i] = best.cost, best.mean
        front.start[i], front.link[i] = best.start, best.link
    best.cost += entry.own_penalty
    if source != NULL and source.cost[i] + entry.source_penalty <= best.cost:
        return Opening(
            source.cost[i] + entry.source_penalty,
            source.mean[i],
            source.start[i],
            <int64_t>source.link[i],
        )
    return best
