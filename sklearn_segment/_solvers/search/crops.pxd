from libc.math cimport fabs
from libc.stdint cimport int8_t, int64_t
from libcpp.vector cimport vector

from ..core.tolerances cimport SUM
from ..partition.program cimport Partitioner


cdef enum:
    # A label's status, as in the data model.
    FALSE_NEGATIVE = -1
    CORRECT = 0
    FALSE_POSITIVE = 1


cdef struct Line:
    # A model's penalized cost is loss + penalty * size.
    double size
    double loss
    int64_t n_changes


cdef struct Probe:
    double penalty  # one at which the model is optimal
    Line line
    Py_ssize_t number  # in the order of solving
    Py_ssize_t larger  # the next model that is known, or -1
    bint settled  # no model lies between this one and the next
    const int8_t* statuses  # only while it is looked at


cdef struct Label:
    # It wants `fewest` to `most` changes at the rows [first, stop).
    int64_t first
    int64_t stop
    double fewest
    double most


cdef class Prober:
    cdef Py_ssize_t n_labels

    cdef int probe(self, double penalty, Line* line, int8_t* statuses) except -1 nogil


cdef class PartitionProber(Prober):
    cdef Partitioner partitioner
    cdef vector[Label] labels
    cdef int64_t begin, end  # the rows to solve


cdef class Search:
    cdef Prober prober
    cdef vector[Probe] probes
    cdef vector[int8_t] statuses  # a row for each probe

    cdef int solve(self, double penalty, Py_ssize_t larger) except -1 nogil
    cdef Probe at(self, Py_ssize_t number) noexcept nogil
    cdef bint split(self, Probe small) except -1 nogil


cdef inline double crossing(Line small, Line large) noexcept nogil:
    """The penalty at which two models cost the same, or 0 if the larger one is never better."""
    cdef double gain = small.loss - large.loss
    if large.size <= small.size or gain <= SUM * fabs(small.loss):
        return 0
    return gain / (large.size - small.size)


cdef inline int8_t judge(Label label, int64_t count) noexcept nogil:
    if count > label.most:
        return FALSE_POSITIVE
    return FALSE_NEGATIVE if count < label.fewest else CORRECT
