"""The changes that the pieces of cost functions lead back through."""

import numpy as np

from libc.stdint cimport INT32_MAX


cdef class Decisions:
    def __init__(self, int64_t n_rows):
        if n_rows > INT32_MAX:
            raise ValueError(f"At most {INT32_MAX} rows are possible, not {n_rows}.")
        self.collect_at = 1 << 14

    cdef int collect(self, const vector[Reference]& references) except -1 nogil:
        """Drop the decisions that no reference leads back to, and renumber the references."""
        cdef vector[int] moved  # the new index plus one, or 0 if unreachable
        cdef size_t k
        cdef int link, kept = 0
        moved.resize(self.made.size())
        for k in range(references.size()):
            link = references[k][0]
            while link >= 0 and not moved[link]:
                moved[link] = 1
                link = self.made[link].parent
        for k in range(self.made.size()):
            if moved[k]:
                self.made[kept] = self.made[k]
                if self.made[kept].parent >= 0:
                    self.made[kept].parent = moved[self.made[kept].parent] - 1
                kept += 1
                moved[k] = kept
        for k in range(references.size()):
            link = references[k][0]
            references[k][0] = moved[link] - 1 if link >= 0 else -1
        self.made.resize(kept)
        self.collect_at = max(self.collect_at, 3 * <size_t>kept)
        if self.collect_at > INT32_MAX // 2:
            raise MemoryError("Too many changes to keep track of; ask for fewer segments.")
        return 0

    cdef tuple trace(self, int last):
        """The changes up to a decision, and which of them are between equal means."""
        rows, equal = [], []
        while last >= 0:
            rows.append(self.made[last].row)
            equal.append(self.made[last].equal)
            last = self.made[last].parent
        rows.reverse()
        equal.reverse()
        return np.array(rows, dtype=np.int64), np.array(equal, dtype=bool)
