from cpython.ref cimport PyObject
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .layer cimport Entry, Front, Trail


cdef struct Counts:
    int64_t fewest
    int64_t most  # -1 for no limit


cdef class Program:
    cdef list owned
    cdef vector[PyObject*] layers  # the same layers, usable without the GIL
    cdef Trail trail
    cdef Front fronts[2]
    cdef int64_t row
    cdef bint screens  # whether only the optimum of the whole signal is wanted
    cdef double pooled_loss  # which the layers' costs leave out
    cdef vector[int64_t] changes  # of the model last finished

    cdef int start(self, bint screens) except -1 nogil
    cdef int run(self, int64_t stop, bint allowed, Counts counts, double penalty,
                 double* costs) except -1 nogil
    cdef int advance(self, int64_t begin, int64_t end, Entry* entry, Counts counts,
                     double penalty, double* costs) except -1 nogil
    cdef int close(self, Counts counts) except -1 nogil
    cdef double finish(self, int64_t j) except? -1 nogil
    cdef tuple result(self, double loss)


cdef class Partitioner(Program):
    cdef const int64_t[:, ::1] spans

    cdef double least_loss(self, double penalty, double* costs) except? -1 nogil
