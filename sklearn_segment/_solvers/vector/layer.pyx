"""The layer that runs the vector kernels."""

from libc.stdint cimport int64_t

from ..interrupt cimport pace
from ..layer cimport Entry, Front, Layer, Trail
from ..loss cimport Loss


cdef extern from "dispatch.h" namespace "segment" nogil:
    cdef cppclass Pool:
        int64_t size
        void start() except +
        void freeze()
        void absorb(Pool&) except +

    cdef struct Rows:
        const double* values
        const double* weights
        double level
        int64_t begin
        int64_t end

    int best_instruction_set()
    void run_kernel(int instruction_set, Pool&, const Rows&, const Entry&, Trail&, Front*) except +


INSTRUCTION_SETS = ("portable", "avx2", "avx512")


def usable_instruction_set(widest):
    """The name of the widest instruction set that can run here, up to the one named."""
    return INSTRUCTION_SETS[min(INSTRUCTION_SETS.index(widest), best_instruction_set())]


cdef class VectorLayer(Layer):
    """HullLayer for the square loss on one column, with no minimum length."""

    cdef Loss loss
    cdef int instruction_set
    cdef Pool pool

    def __init__(self, Loss loss not None, widest):
        self.loss = loss
        self.instruction_set = INSTRUCTION_SETS.index(usable_instruction_set(widest))

    cdef int start(self) except -1 nogil:
        self.pool.start()
        return 0

    cdef int advance(self, int64_t begin, int64_t end, const Entry* entry, Trail* trail,
                     Front* front) except -1 nogil:
        cdef const double* weights = &self.loss.w[0] if self.loss.weighted else NULL
        cdef Rows rows = Rows(&self.loss.x[0, 0], weights, self.loss.level, begin, end)
        run_kernel(self.instruction_set, self.pool, rows, entry[0], trail[0], front)
        return pace(&self.work, (end - begin) * (1 + self.pool.size // 8))

    cdef int freeze(self) except -1 nogil:
        self.pool.freeze()
        return 0

    cdef int absorb(self, Layer other) except -1 nogil:
        self.pool.absorb((<VectorLayer>other).pool)
        return 0

    cdef void clear(self) noexcept nogil:
        self.pool.size = 0
