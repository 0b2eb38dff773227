"""The screen, and the layer that runs the vector kernels."""

import os

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ...core.interrupt cimport pace
from ...core.trail cimport Trail
from ...losses.base cimport MeanLoss
from ..envelope cimport Contender, mark_needed, next_thinning
from ..layer cimport Entry, Front, Layer, Rows, Screen


cdef extern from "partition/vector/dispatch.h" namespace "segment" nogil:
    enum:
        COST, MEAN, WEIGHT

    cdef cppclass Candidates:
        int64_t size
        double* operator[](int field)
        void start() except +
        void freeze()
        void absorb(Candidates&) except +
        void move(int64_t source, int64_t target)

    cdef cppclass Workspace:
        double squares

    cdef struct Family:
        double linear
        double quadratic

    int best_instruction_set()
    Rows run_screen(int instruction_set, const Rows&, bint allowed, double penalty, const Family*,
                    Workspace&) except +
    void run_kernel(int instruction_set, Candidates&, const Rows&, const Entry&, Trail&, Front*) \
        except +


INSTRUCTION_SETS = ("portable", "avx2", "avx512")

cdef int64_t FEWEST_TO_SCREEN = 24


def instruction_set():
    """The widest that can run here, up to the limit that $SKLEARN_SEGMENT_SIMD sets."""
    name = os.environ.get("SKLEARN_SEGMENT_SIMD") or INSTRUCTION_SETS[2]
    if name not in INSTRUCTION_SETS:
        raise ValueError(f"SKLEARN_SEGMENT_SIMD must be one of {INSTRUCTION_SETS}, not {name!r}.")
    return INSTRUCTION_SETS[min(INSTRUCTION_SETS.index(name), best_instruction_set())]


cdef inline Rows own_rows(MeanLoss loss, int64_t begin, int64_t end) noexcept nogil:
    return Rows(loss.x, loss.w, NULL, loss.level, begin, end)


cdef class VectorScreen(Screen):
    """For the square loss on one column or, given its `variance_terms`, for another family."""

    cdef MeanLoss loss
    cdef readonly int kernel
    cdef bint is_square
    cdef Family family
    cdef Workspace workspace
    cdef int64_t work

    def __init__(self, MeanLoss loss not None, variance_terms=None):
        self.loss, self.kernel = loss, INSTRUCTION_SETS.index(instruction_set())
        self.is_square = variance_terms is None
        self.family.linear, self.family.quadratic = variance_terms or (0, 0)

    cdef double apply(self, Rows* rows, bint allowed, double penalty) except? -1 nogil:
        cdef int64_t begin = rows.begin, end = rows.end
        cdef const Family* family = <Family*>NULL if self.is_square else &self.family
        if allowed and end - begin < FEWEST_TO_SCREEN:
            return 0
        rows[0] = run_screen(
            self.kernel, own_rows(self.loss, begin, end), allowed, penalty, family, self.workspace
        )
        pace(&self.work, end - begin)
        # The others leave out the terms in x, and so see only the weight and the mean of rows.
        return self.workspace.squares if self.is_square else 0


cdef class VectorLayer(Layer):
    """HullLayer for the square loss on one column, with no minimum length."""

    cdef MeanLoss loss
    cdef int kernel
    cdef Candidates live
    cdef size_t thin_at

    def __init__(self, MeanLoss loss not None):
        self.screen = screen = VectorScreen(loss)
        self.loss, self.kernel = loss, screen.kernel

    cdef int start(self) except -1 nogil:
        self.live.start()
        return 0

    cdef int advance(self, int64_t begin, int64_t end, const Entry* entry, Trail* trail,
                     Front* front) except -1 nogil:
        cdef Rows rows = own_rows(self.loss, 0, 0) if entry.pooled == NULL else entry.pooled[0]
        rows.begin, rows.end = begin, end
        run_kernel(self.kernel, self.live, rows, entry[0], trail[0], front)
        return pace(&self.work, (end - begin) * (1 + self.live.size // 8))

    cdef int freeze(self) except -1 nogil:
        self.live.freeze()
        return 0

    cdef int absorb(self, Layer other) except -1 nogil:
        cdef vector[Contender] contenders
        cdef int64_t k, kept = 0
        self.live.absorb((<VectorLayer>other).live)
        if <size_t>self.live.size < self.thin_at:
            return 0
        for k in range(self.live.size):
            contenders.push_back(
                Contender(self.live[WEIGHT][k], self.live[MEAN][k], self.live[COST][k], False)
            )
        mark_needed(self.loss, contenders)
        for k in range(self.live.size):
            self.live.move(k, kept)
            kept += contenders[k].needed
        self.live.size, self.thin_at = kept, next_thinning(kept)
        return 0

    cdef void clear(self) noexcept nogil:
        self.live.size, self.thin_at = 0, next_thinning(0)
