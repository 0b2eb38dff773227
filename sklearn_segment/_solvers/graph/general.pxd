from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .function cimport Function
from .solver cimport Solver


cdef struct Edge:
    int64_t source
    int64_t target
    int direction  # 1 for a change up, -1 for one down, 0 for none


cdef struct Stage:
    int64_t stop
    vector[Edge] edges  # sorted by target
    bint is_free


cdef class GeneralSolver(Solver):
    cdef double penalty
    cdef int64_t lag
    cdef bint may_jump  # whether the functions may be discontinuous
    cdef vector[Function] following
    cdef Function entering, merged, padded

    cdef list solve(self, graph)
    cdef int cross(self, int64_t begin, const Stage* stage) except -1 nogil
    cdef int step(self, int64_t t, const Stage* stage, bint takes_row) except -1 nogil
    cdef const Function* enter(self, Function* out, const Edge* edges, Py_ssize_t n_edges,
                               int64_t row) except? NULL nogil
    cdef const Function* with_last_rows(self, const Function* function, int64_t end) \
        except NULL nogil
    cdef int record_changes(self, Function* function, int64_t row) except -1 nogil
