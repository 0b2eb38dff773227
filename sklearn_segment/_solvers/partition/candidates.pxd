from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..core.trail cimport Trail
from ..losses.base cimport StatisticLoss
from .layer cimport Layer, Opening, Rows


cdef struct Candidate:
    int64_t row
    int64_t expiry  # from this row on, another candidate is known to do as well
    int64_t parent
    int64_t link  # on the trail, or -1 until the candidate is first the best
    double base  # the cost of all before the segment, with the penalty
    double cost
    double rise_above  # the hull test: see HullLayer
    double fall_below


cdef class CandidateLayer(Layer):
    cdef StatisticLoss loss
    cdef int64_t min_length
    cdef int width
    cdef vector[Candidate] candidates
    cdef vector[double] stats  # `width` for each candidate
    cdef vector[double] newest  # of the row being taken in

    cdef int64_t read(self, const Rows* pooled, int64_t i) noexcept nogil
    cdef int add(self, int64_t row, Opening opening) except -1 nogil
    cdef int64_t evaluate(self, int64_t t) noexcept nogil
    cdef int64_t evaluate_from(self, int64_t first, int64_t t) noexcept nogil
    cdef int record(self, int64_t best, Trail* trail, Opening* out) except -1 nogil
    cdef int prune(self, int64_t t, bint allowed, double opening_cost) except -1 nogil
    cdef void expire(self, Candidate* candidate, int64_t t) noexcept nogil
    cdef int drop_expired(self, size_t first, int64_t t) except -1 nogil
