from libc.stdint cimport int64_t

from ..core.trail cimport Trail


cdef extern from "partition/layer.h" namespace "segment" nogil:
    enum: CHUNK
    enum: BATCH

    cdef struct Rows:
        const double* values
        const double* weights
        const double* ends
        double level
        int64_t begin
        int64_t end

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

    cdef struct Opening:
        double cost
        double mean
        double start
        int64_t link

    Opening publish(Opening best, const Entry& entry, Front* front, int64_t i)


cdef class Screen:
    cdef double apply(self, Rows* rows, bint allowed, double penalty) except? -1 nogil


cdef class Layer:
    cdef int64_t work
    cdef public Screen screen
    cdef readonly int64_t bytes_per_row  # of a segment, if it keeps a candidate for each

    cdef int start(self) except -1 nogil
    cdef int advance(self, int64_t begin, int64_t end, const Entry* entry, Trail* trail,
                     Front* front) except -1 nogil
    cdef int freeze(self) except -1 nogil
    cdef int absorb(self, Layer other) except -1 nogil
    cdef void clear(self) noexcept nogil
