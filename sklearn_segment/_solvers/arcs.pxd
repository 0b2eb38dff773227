from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .loss cimport Loss


cdef struct Arc:
    # value + weight * (m - center)^2, for means m in [low, high]
    double low
    double high
    double weight
    double center
    double value
    int64_t row  # where the segment starts
    int64_t link  # the segment before it, on the trail


ctypedef vector[Arc] Arcs


cdef struct Bottom:
    double value
    double mean
    int64_t arc  # -1 if there is none


cdef class CappedLoss(Loss):
    cdef double threshold
    cdef double low, high
    cdef Arcs single, spare

    cdef Arc flat(self, double value, int64_t row, int64_t link) noexcept nogil
    cdef int add(self, const Arcs* function, const Arcs* term, Arcs* out) except -1 nogil
    cdef int add_row(self, Arcs* function, int64_t t) except -1 nogil
    cdef int sum_rows(self, int64_t begin, int64_t end, Arcs* out) except -1 nogil
    cdef int add_rows(self, Arcs* function, int64_t first, int64_t count, int step,
                      Bottom* bottoms) except -1 nogil


cdef Bottom bottom_of(const Arcs* function) noexcept nogil
