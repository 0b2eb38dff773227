"""Layers that list candidate last changes, for any loss with statistics: OPART and FPOP."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t
from libcpp.vector cimport vector

from ..core.interrupt cimport pace
from ..core.trail cimport Trail
from ..losses.base cimport MEAN, N_COMMON_STATS, WEIGHT, MeanLoss, StatisticLoss, merge_means
from .envelope cimport Contender, mark_needed, next_thinning
from .layer cimport Entry, Front, Layer, Opening, Rows, publish


cdef class CandidateLayer(Layer):
    """Every candidate is kept and tried at every row: the quadratic recursion."""

    def __init__(self, StatisticLoss loss not None, int64_t min_length):
        self.loss = loss
        self.min_length = min_length
        self.width = loss.n_stats
        self.newest.resize(self.width)

    cdef int start(self) except -1 nogil:
        self.add(0, Opening(0, 0, 0, -1))
        return self.freeze()

    cdef int advance(self, int64_t begin, int64_t end, const Entry* entry, Trail* trail,
                     Front* front) except -1 nogil:
        cdef int64_t i, t
        cdef Opening best, opening
        for i in range(begin, end):
            t = self.read(entry.pooled, i)
            self.record(self.evaluate(t), trail, &best)
            opening = publish(best, entry[0], front, i - begin)
            self.prune(t, entry.allowed, opening.cost)
            if opening.cost < INFINITY:
                self.add(t, opening)
            pace(&self.work, self.width)
        return 0

    cdef int64_t read(self, const Rows* pooled, int64_t i) noexcept nogil:
        """Make row i the newest, and give the signal's row after it."""
        if pooled == NULL:
            self.loss.row(i, self.newest.data())
            return i + 1
        self.newest[WEIGHT], self.newest[MEAN] = pooled.weights[i], pooled.values[i]
        return <int64_t>pooled.ends[i]

    cdef int absorb(self, Layer other) except -1 nogil:
        cdef size_t i
        for i in range((<CandidateLayer>other).candidates.size()):
            self.candidates.push_back((<CandidateLayer>other).candidates[i])
        for i in range((<CandidateLayer>other).stats.size()):
            self.stats.push_back((<CandidateLayer>other).stats[i])
        return self.freeze()

    cdef void clear(self) noexcept nogil:
        self.candidates.clear()
        self.stats.clear()

    cdef int add(self, int64_t row, Opening opening) except -1 nogil:
        cdef int _
        self.candidates.push_back(
            Candidate(row, INT64_MAX, opening.link, -1, opening.cost, opening.cost,
                      opening.mean, opening.mean)
        )
        for _ in range(self.width):
            self.stats.push_back(0)
        return 0

    cdef int64_t evaluate(self, int64_t t) noexcept nogil:
        """Take the newest row in, and find the best candidate for the first t rows (or -1)."""
        return self.evaluate_from(0, t)

    cdef int64_t evaluate_from(self, int64_t first, int64_t t) noexcept nogil:
        cdef int64_t k, best = -1
        cdef double lowest = INFINITY
        cdef Candidate* candidate
        cdef double* stats
        for k in range(first, <int64_t>self.candidates.size()):
            candidate, stats = &self.candidates[k], &self.stats[k * self.width]
            self.loss.merge(stats, self.newest.data())
            candidate.cost = candidate.base + self.loss.cost(stats)
            if candidate.cost < lowest and candidate.row + self.min_length <= t:
                best, lowest = k, candidate.cost
        self.work += (self.candidates.size() - first) * self.width
        return best

    cdef int record(self, int64_t best, Trail* trail, Opening* out) except -1 nogil:
        if best < 0:
            out[0] = Opening(INFINITY, 0, 0, -1)
            return 0
        cdef Candidate* winner = &self.candidates[best]
        if winner.link < 0:
            winner.link = trail.extend(winner.row, winner.parent, False)
        out[0] = Opening(winner.cost, self.stats[best * self.width + MEAN], winner.row, winner.link)
        return 0

    cdef int prune(self, int64_t t, bint allowed, double opening_cost) except -1 nogil:
        """Drop what is beaten, given the cost of starting a segment at t."""
        return 0

    cdef void expire(self, Candidate* candidate, int64_t t) noexcept nogil:
        # What beats it is a change at t, which can only end a model min_length rows later.
        candidate.expiry = min(candidate.expiry, t + self.min_length)

    cdef int drop_expired(self, size_t first, int64_t t) except -1 nogil:
        cdef size_t k, kept = first
        cdef int j
        for k in range(first, self.candidates.size()):
            if self.candidates[k].expiry > t + 1:
                if kept < k:
                    self.candidates[kept] = self.candidates[k]
                    for j in range(self.width):
                        self.stats[kept * self.width + j] = self.stats[k * self.width + j]
                kept += 1
        self.candidates.resize(kept)
        self.stats.resize(kept * self.width)
        return 0


@cython.final
cdef class HullLayer(CandidateLayer):
    """Functional pruning for a MeanLoss, without roots.

    Between two segment means there is a threshold such that rows above it prefer the higher
    mean. So a change upward is only optimal if every run of rows that ends at it averages less
    than every run that starts at it; otherwise moving it costs nothing. `rise_above` is the
    highest such average before the change, and becomes infinite once a later average fails the
    test. `fall_below` is the same for a change downward. A candidate that can be neither is
    optimal for no mean. doc/exactness.md has the proof.

    A tie fails the test, but only by moving the change to the right. The optimal model whose
    changes are furthest right thus passes every test, and no two prunings can excuse each other.
    A frozen candidate cannot be moved across the edge of a label, so it has bounds that no average
    fails, and is no place to move a later change to. Frozen ones are thinned by their envelope.
    """

    cdef size_t thin_at
    cdef int64_t n_taken

    cdef void clear(self) noexcept nogil:
        CandidateLayer.clear(self)
        self.thin_at = next_thinning(0)

    cdef int absorb(self, Layer other) except -1 nogil:
        cdef vector[Contender] contenders
        cdef const double* stats
        cdef int64_t t = (<HullLayer>other).n_taken
        cdef size_t k
        CandidateLayer.absorb(self, other)
        if self.candidates.size() < self.thin_at:
            return 0
        for k in range(self.candidates.size()):
            stats = &self.stats[k * self.width]
            contenders.push_back(Contender(stats[WEIGHT], stats[MEAN], self.candidates[k].cost,
                                           self.candidates[k].row + self.min_length > t + 1))
        mark_needed(<MeanLoss>self.loss, contenders)
        for k in range(contenders.size()):
            if not contenders[k].needed:
                self.candidates[k].expiry = t
        self.drop_expired(0, t)
        self.thin_at = next_thinning(self.candidates.size())
        return 0

    cdef int freeze(self) except -1 nogil:
        cdef size_t k
        for k in range(self.candidates.size()):
            if self.stats[k * self.width + WEIGHT] > 0:
                self.exact_cost(k)
            self.candidates[k].rise_above = -INFINITY
            self.candidates[k].fall_below = INFINITY
        return 0

    cdef int64_t evaluate(self, int64_t t) noexcept nogil:
        """A cost grows by at least that of the row alone. Only where that bound could be the least
        is the cost worked out, which spares most logarithms."""
        cdef int64_t k, best = -1, size = self.candidates.size()
        cdef const double* newest = self.newest.data()
        cdef double alone = self.loss.cost(newest), lowest = INFINITY
        cdef Candidate* candidates = self.candidates.data()
        for k in range(size):
            if self.width == N_COMMON_STATS:
                merge_means(&self.stats[k * N_COMMON_STATS], newest)
            else:
                self.loss.merge(&self.stats[k * self.width], newest)
            candidates[k].cost += alone
            if candidates[k].cost < lowest and candidates[k].row + self.min_length <= t:
                best, lowest = k, candidates[k].cost
        self.work += size * self.width
        if best < 0:
            return best
        lowest = self.exact_cost(best)
        for k in range(size):
            if candidates[k].cost <= lowest and k != best:
                if candidates[k].row + self.min_length <= t and (
                    self.exact_cost(k) < lowest or (candidates[k].cost == lowest and k < best)
                ):
                    best, lowest = k, candidates[k].cost
        return best

    cdef inline double exact_cost(self, int64_t k) noexcept nogil:
        cdef Candidate* candidate = &self.candidates[k]
        candidate.cost = candidate.base + self.loss.cost(&self.stats[k * self.width])
        return candidate.cost

    cdef int add(self, int64_t row, Opening opening) except -1 nogil:
        cdef double mean, highest = opening.mean, lowest = opening.mean
        cdef size_t k
        for k in range(self.candidates.size()):
            # Only a row that the change could be moved back to: in this label, and leaving the
            # segment before it long enough.
            if (
                self.candidates[k].rise_above > -INFINITY
                and self.candidates[k].row >= opening.start + self.min_length
            ):
                mean = self.stats[k * self.width + MEAN]
                highest, lowest = max(highest, mean), min(lowest, mean)
        CandidateLayer.add(self, row, opening)
        self.candidates.back().rise_above = highest
        self.candidates.back().fall_below = lowest
        return 0

    cdef int prune(self, int64_t t, bint allowed, double opening_cost) except -1 nogil:
        cdef Candidate* candidate
        cdef double mean
        cdef size_t k
        self.n_taken = t
        for k in range(self.candidates.size() if allowed else 0):
            candidate, mean = &self.candidates[k], self.stats[k * self.width + MEAN]
            if mean <= candidate.rise_above:
                candidate.rise_above = INFINITY
            if mean >= candidate.fall_below:
                candidate.fall_below = -INFINITY
            if candidate.cost > opening_cost or (
                candidate.rise_above == INFINITY and candidate.fall_below == -INFINITY
            ):
                self.expire(candidate, t)
        return self.drop_expired(0, t)
