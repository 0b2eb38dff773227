from libc.stdint cimport int64_t
from libcpp.vector cimport vector

ctypedef int* Reference


cdef extern from "core/trail.h" namespace "segment" nogil:
    cdef struct Link:
        int64_t row
        bint equal

    cdef cppclass Trail:
        int64_t extend(int64_t row, int64_t parent, bint equal) except +
        void clear()
        bint is_full()
        void trace(int64_t last, vector[Link]& out) except +
        void collect(const vector[Reference]& references) except +
