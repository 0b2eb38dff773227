"""The interface between the dynamic program in `program` and the pruning algorithms."""


cdef class Screen:
    cdef double apply(self, Rows* rows, bint allowed, double penalty) except? -1 nogil:
        """If it can, replace the signal's rows [begin, end) by fewer that have the same optimum,
        and give the loss which that leaves out. Removing a change there saves `penalty`."""
        return 0


cdef class Layer:
    """The candidates for the last segment, among models with one count of changes in a label.

    One that has a `screen` can take the rows that this leaves.
    """

    cdef int start(self) except -1 nogil:
        """Add the segment that begins the signal."""
        return 0

    cdef int advance(self, int64_t begin, int64_t end, const Entry* entry, Trail* trail,
                     Front* front) except -1 nogil:
        """Take in rows [begin, end). After each, write the best model to `front`, unless that is
        null, and let a segment start as `entry` says. Best models are recorded on `trail`."""
        return 0

    cdef int freeze(self) except -1 nogil:
        """Note the edge of a label: no change so far may be moved to a later row, or back."""
        return 0

    cdef int absorb(self, Layer other) except -1 nogil:
        """Add the candidates of another layer. Both are frozen."""
        return 0

    cdef void clear(self) noexcept nogil:
        """Drop every candidate."""
