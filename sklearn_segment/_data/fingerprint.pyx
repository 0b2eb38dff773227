"""A 256-bit checksum that runs at the speed of memory, for recognising a signal by content.

Fitted estimators store its results, so it must never change.
"""

from libc.stdint cimport uint64_t


cdef inline uint64_t mix(uint64_t state, uint64_t word) noexcept nogil:
    state = (state ^ word) * 0x9E3779B97F4A7C15ULL
    state = (state ^ (state >> 32)) * 0xD6E8FEB86659FD93ULL
    return state ^ (state >> 29)


cdef inline uint64_t canonical(uint64_t bits) noexcept nogil:
    """One bit pattern for both zeros and one for every NaN."""
    cdef uint64_t magnitude = bits & 0x7FFFFFFFFFFFFFFFULL
    if magnitude > 0x7FF0000000000000ULL:
        return 0x7FF8000000000000ULL
    return bits if magnitude else 0


def checksum(const uint64_t[::1] words, bint floats):
    """Four integers. If `floats`, the words are the bits of doubles."""
    cdef uint64_t a = 1, b = 2, c = 3, d = 4
    cdef Py_ssize_t i
    with nogil:
        for i in range(words.shape[0]):
            a, b, c, d = b, c, d, mix(a, canonical(words[i]) if floats else words[i])
    return a, b, c, d
