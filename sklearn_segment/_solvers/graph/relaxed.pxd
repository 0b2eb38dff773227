cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..losses.base cimport Point
from .function cimport Function, Piece
from .solver cimport Solver

ctypedef const Piece* PiecePointer


cdef struct Way:
    # Into a state: from which other (-1 for none), and at what price.
    Py_ssize_t source
    double penalty


cdef struct Offer:
    # The cost of a change into any mean from `start` on.
    double cost
    Point start
    int parent


@cython.final
cdef class RelaxedSolver(Solver):
    cdef vector[Offer] offers  # room for them
    cdef vector[PiecePointer] bottoms
    cdef Function rewritten

    cdef int run(self, int64_t begin, int64_t end, bint cyclic, double penalty) except -1 nogil
    cdef int enter(self, int64_t t, Py_ssize_t target, Way other, Way alike) except -1 nogil
    cdef Py_ssize_t gather(self, Way way, double direction, double before, double after,
                           double least) except -1 nogil
    cdef int accept(self, Function* state, Offer* offer, double before, int64_t t,
                    bint through_empty) except -1 nogil
