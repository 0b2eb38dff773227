"""The layer that runs the vector kernels."""

from libc.stdint cimport int64_t

from ..interrupt cimport pace
from ..layer cimport Entry, Front, Layer, Rows, Trail
from ..loss cimport Loss


cdef extern from "dispatch.h" namespace "segment" nogil:
    cdef cppclass Pool:
        int64_t size
        void start() except +
        void freeze()
        void absorb(Pool&) except +

    cdef cppclass Screened:
        double squares

    int best_instruction_set()
    Rows run_screen(int instruction_set, const Rows&, bint allowed, double penalty, Screened&) \
        except +
    void run_kernel(int instruction_set, Pool&, const Rows&, const Entry&, Trail&, Front*) except +


INSTRUCTION_SETS = ("portable", "avx2", "avx512")

cdef int64_t FEWEST_TO_SCREEN = 24


def usable_instruction_set(widest):
    """The name of the widest instruction set that can run here, up to the one named."""
    return INSTRUCTION_SETS[min(INSTRUCTION_SETS.index(widest), best_instruction_set())]


cdef class VectorLayer(Layer):
    """HullLayer for the square loss on one column, with no minimum length."""

    cdef Loss loss
    cdef int instruction_set
    cdef Pool pool
    cdef Screened screened

    def __init__(self, Loss loss not None, widest):
        self.loss = loss
        self.instruction_set = INSTRUCTION_SETS.index(usable_instruction_set(widest))

    cdef int start(self) except -1 nogil:
        self.pool.start()
        return 0

    cdef int advance(self, int64_t begin, int64_t end, const Entry* entry, Trail* trail,
                     Front* front) except -1 nogil:
        cdef Rows rows = self.own_rows(begin, end) if entry.pooled == NULL else entry.pooled[0]
        rows.begin, rows.end = begin, end
        run_kernel(self.instruction_set, self.pool, rows, entry[0], trail[0], front)
        return pace(&self.work, (end - begin) * (1 + self.pool.size // 8))

    cdef double screen(self, Rows* rows, bint allowed, double penalty) except? -1 nogil:
        cdef int64_t begin = rows.begin, end = rows.end
        if allowed and end - begin < FEWEST_TO_SCREEN:
            return 0
        rows[0] = run_screen(
            self.instruction_set, self.own_rows(begin, end), allowed, penalty, self.screened
        )
        pace(&self.work, end - begin)
        return self.screened.squares

    cdef Rows own_rows(self, int64_t begin, int64_t end) noexcept nogil:
        cdef const double* weights = &self.loss.w[0] if self.loss.weighted else NULL
        return Rows(&self.loss.x[0, 0], weights, NULL, self.loss.level, begin, end)

    cdef int freeze(self) except -1 nogil:
        self.pool.freeze()
        return 0

    cdef int absorb(self, Layer other) except -1 nogil:
        self.pool.absorb((<VectorLayer>other).pool)
        return 0

    cdef void clear(self) noexcept nogil:
        self.pool.size = 0
