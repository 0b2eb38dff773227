from libc.stdint cimport int8_t, int64_t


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


cdef class Prober:
    cdef Py_ssize_t n_labels

    cdef int probe(self, double penalty, Line* line, int8_t* statuses) except -1 nogil
