"""What a search over penalties asks of a solver: a model's line, and its labels' statuses."""

from libc.math cimport INFINITY
from libcpp.algorithm cimport lower_bound
from libcpp.vector cimport vector

from .interrupt cimport check_interrupt
from .partition cimport Partitioner


cdef class Prober:
    cdef int probe(self, double penalty, Line* line, int8_t* statuses) except -1 nogil:
        """Solve at a penalty from 0 to infinity."""
        return 0


cdef class PythonProber(Prober):
    """Calls a function of the penalty, which gives the fields of a Line and then the statuses."""

    cdef object function

    def __init__(self, function, n_labels):
        self.function, self.n_labels = function, n_labels

    cdef int probe(self, double penalty, Line* line, int8_t* statuses) except -1 nogil:
        cdef Py_ssize_t k
        with gil:
            check_interrupt()
            line.size, line.loss, line.n_changes, found = self.function(penalty)
            for k in range(self.n_labels):
                statuses[k] = found[k]
        return 0


cdef class PartitionProber(Prober):
    """Needs no GIL. Label k wants fewest[k] to most[k] changes at the rows [first[k], stop[k])."""

    cdef Partitioner partitioner
    cdef vector[int64_t] first, stop
    cdef vector[double] fewest, most

    def __init__(self, Partitioner partitioner not None, first, stop, fewest, most):
        self.partitioner, self.n_labels = partitioner, len(first)
        self.first, self.stop = first.tolist(), stop.tolist()
        self.fewest, self.most = fewest.tolist(), most.tolist()

    cdef int probe(self, double penalty, Line* line, int8_t* statuses) except -1 nogil:
        cdef double loss = self.partitioner.least_loss(penalty, NULL)
        cdef vector[int64_t]* changes = &self.partitioner.changes
        cdef Py_ssize_t k, count
        if loss == INFINITY:
            raise ValueError("The labels cannot be met.")
        line[0] = Line(changes.size(), loss, changes.size())
        for k in range(self.n_labels):
            count = (
                lower_bound(changes.begin(), changes.end(), self.stop[k])
                - lower_bound(changes.begin(), changes.end(), self.first[k])
            )
            statuses[k] = (
                FALSE_POSITIVE if count > self.most[k] else
                FALSE_NEGATIVE if count < self.fewest[k] else
                CORRECT
            )
        return 0
