from libc.stdint cimport int64_t


cdef int check_interrupt() except -1


cdef inline int pace(int64_t* work, int64_t steps) except -1 nogil:
    """Count inner-loop steps, and answer Ctrl-C every few hundredths of a second."""
    work[0] += steps
    if work[0] > 4_000_000:
        work[0] = 0
        with gil:
            check_interrupt()
    return 0
