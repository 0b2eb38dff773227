"""The fields of BAM records that coverage needs, as the SAM specification lays them out.

A Python object for each read would take longer than all the rest of calling peaks.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libcpp.vector cimport vector

FIELDS = "contig", "start", "end", "flag", "mapq", "mate_contig", "mate_start", "template_length"

cdef enum:
    FIXED_BYTES = 36  # of a record, before its name
    SKIPPED = 3  # the operation N of a CIGAR
    ALONG_THE_REFERENCE = 0b110001101  # a bit for each of M, D, N, = and X


cdef inline uint32_t little_endian(const uint8_t* at, int n_bytes) noexcept nogil:
    cdef uint32_t number = 0
    cdef int i
    for i in range(n_bytes):
        number |= <uint32_t>at[i] << (8 * i)
    return number


def parse_records(const uint8_t[::1] data):
    """The whole records at the start of the data.

    Gives a row for each of FIELDS, the introns as (record, start, end), and the bytes used.
    """
    table = np.empty((len(FIELDS), data.shape[0] // FIXED_BYTES), np.int64)
    cdef int64_t[:, ::1] fields = table
    cdef vector[int64_t] introns
    cdef int64_t used = 0, n = 0, size, end, n_operations, i
    cdef uint32_t operation
    cdef const uint8_t* record
    while used + FIXED_BYTES <= data.shape[0]:
        record = &data[used]
        size = 4 + <int64_t><int32_t>little_endian(record, 4)
        n_operations = little_endian(record + 16, 2)
        if size < FIXED_BYTES + record[12] + 4 * n_operations:
            raise ValueError("a record is shorter than its own fields")
        if used + size > data.shape[0]:
            break
        fields[0, n] = <int32_t>little_endian(record + 4, 4)
        fields[1, n] = end = <int32_t>little_endian(record + 8, 4)
        for i in range(n_operations):
            operation = little_endian(record + FIXED_BYTES + record[12] + 4 * i, 4)
            # A CIGAR too long for its field is stored as a soft clip and one N, which is no intron.
            if operation & 15 == SKIPPED and 0 < i < n_operations - 1:
                introns.push_back(n)
                introns.push_back(end)
                introns.push_back(end + (operation >> 4))
            if ALONG_THE_REFERENCE >> (operation & 15) & 1:
                end += operation >> 4
        fields[2, n] = end
        fields[3, n] = little_endian(record + 18, 2)
        fields[4, n] = record[13]
        fields[5, n] = <int32_t>little_endian(record + 24, 4)
        fields[6, n] = <int32_t>little_endian(record + 28, 4)
        fields[7, n] = <int32_t>little_endian(record + 32, 4)
        used, n = used + size, n + 1
    return table[:, :n], np.array(introns, np.int64).reshape(-1, 3), used
