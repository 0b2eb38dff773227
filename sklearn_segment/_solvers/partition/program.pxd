from cpython.ref cimport PyObject
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..core.trail cimport Link, Trail
from .layer cimport Entry, Front, Screen


cdef struct Counts:
    int64_t fewest
    int64_t most  # -1 for no limit


cdef struct Span:
    # As spans.SPAN
    int64_t last_row
    int64_t allowed
    Counts counts
    int64_t closes


cdef class LayerStack:
    cdef list owned
    cdef vector[PyObject*] layers  # the same layers, usable without the GIL
    cdef Screen screen
    cdef Trail trail
    cdef Front fronts[2]
    cdef int64_t row
    cdef readonly int64_t n_rows_solved  # those that the screen left
    cdef bint observes  # whether the best model of every prefix is wanted, and so no screen
    cdef double pooled_loss  # which the layers' costs leave out
    cdef vector[Link] segments  # of the model last finished

    cdef int start(self, int64_t row, bint observes) except -1 nogil
    cdef int run(self, int64_t stop, bint allowed, Counts counts, double penalty) except -1 nogil
    cdef int advance(self, int64_t begin, int64_t end, Entry* entry, Counts counts,
                     double penalty) except -1 nogil
    cdef void observe(self, int64_t begin, int64_t end, const Front* front) noexcept nogil
    cdef int close(self, Counts counts) except -1 nogil
    cdef double finish(self, int64_t j) except? -1 nogil
    cdef tuple result(self, double loss)


cdef class Partitioner(LayerStack):
    cdef object loss
    cdef vector[Span] spans
    cdef readonly int64_t n_rows
    cdef double* prefix_costs

    cdef double least_loss(self, double penalty, int64_t begin, int64_t end) except? -1 nogil
