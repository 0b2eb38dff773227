from libc.stdint cimport int64_t
from libcpp.vector cimport vector


cdef struct Decision:
    int row
    int parent  # -1 for none
    bint equal  # the means on both sides of the change are the same


ctypedef int* Reference


cdef class Decisions:
    cdef vector[Decision] made
    cdef size_t collect_at

    cdef int collect(self, const vector[Reference]& references) except -1 nogil
    cdef tuple trace(self, int last)


cdef inline int decide(Decisions decisions, int64_t row, int parent, bint equal) except -1 nogil:
    decisions.made.push_back(Decision(row, parent, equal))
    return decisions.made.size() - 1


cdef inline bint is_full(Decisions decisions) noexcept nogil:
    return decisions.made.size() > decisions.collect_at
