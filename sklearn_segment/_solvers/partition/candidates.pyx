"""Layers that list candidate last changes, for any loss with statistics: OPART, FPOP and PELT."""

from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from ..core.interrupt cimport pace
from ..core.trail cimport Trail
from ..losses.base cimport MEAN, WEIGHT, MeanLoss, StatisticLoss
from .envelope cimport Contender, mark_needed, next_thinning
from .layer cimport Entry, Front, Layer, Opening, publish


cdef enum:
    GROUP = 16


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
    """Every candidate is kept and tried at every row: the quadratic recursion."""

    cdef StatisticLoss loss
    cdef int64_t min_length
    cdef int width
    cdef vector[Candidate] candidates
    cdef vector[double] stats  # `width` for each candidate
    cdef vector[double] newest  # of the row being taken in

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
        cdef int64_t t
        cdef Opening best, opening
        for t in range(begin + 1, end + 1):
            self.loss.row(t - 1, self.newest.data())
            self.record(self.evaluate(t), trail, &best)
            opening = publish(best, entry[0], front, t - begin - 1)
            self.prune(t, entry.allowed, opening.cost)
            if opening.cost < INFINITY:
                self.add(t, opening)
            pace(&self.work, (1 + self.candidates.size()) * self.width)
        return 0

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

    cdef int drop_expired(self, int64_t t) except -1 nogil:
        cdef size_t k, kept = 0
        cdef int j
        for k in range(self.candidates.size()):
            if self.candidates[k].expiry > t + 1:
                if kept < k:
                    self.candidates[kept] = self.candidates[k]
                    for j in range(self.width):
                        self.stats[kept * self.width + j] = self.stats[k * self.width + j]
                kept += 1
        self.candidates.resize(kept)
        self.stats.resize(kept * self.width)
        return 0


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
        self.drop_expired(t)
        self.thin_at = next_thinning(self.candidates.size())
        return 0

    cdef int freeze(self) except -1 nogil:
        cdef size_t k
        for k in range(self.candidates.size()):
            self.candidates[k].rise_above = -INFINITY
            self.candidates[k].fall_below = INFINITY
        return 0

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
        return self.drop_expired(t)


cdef class InequalityLayer(CandidateLayer):
    """Inequality pruning (PELT), which also skips the candidates that cannot be the best yet.

    Now and then all candidates are settled: brought up to date and pruned. Until the next time,
    a settled candidate costs at least what it did then plus the cost of the rows since, and is
    only evaluated if that bound beats the best so far.
    """

    cdef vector[double] floors  # the cost of each settled candidate when it was settled
    cdef vector[double] group_floors  # the least of each GROUP of those
    cdef vector[double] recent  # the statistics of the rows since
    cdef vector[double] scratch
    cdef int64_t n_recent
    cdef int64_t leader  # the settled candidate that was last the best

    def __init__(self, StatisticLoss loss not None, int64_t min_length):
        super().__init__(loss, min_length)
        self.recent.resize(self.width)
        self.scratch.resize(self.width)

    cdef int freeze(self) except -1 nogil:
        self.catch_up()
        return 0

    cdef void clear(self) noexcept nogil:
        self.catch_up()
        CandidateLayer.clear(self)

    cdef int64_t evaluate(self, int64_t t) noexcept nogil:
        cdef int64_t k, group, n_settled = self.floors.size()
        cdef int64_t best = self.evaluate_from(n_settled, t)
        self.n_recent += 1
        if n_settled == 0:
            return best
        self.loss.merge(self.recent.data(), self.newest.data())
        cdef double recent_cost = self.loss.cost(self.recent.data())
        best = self.challenge(self.leader, best, t)
        cdef double bar = INFINITY if best < 0 else self.candidates[best].cost - recent_cost
        cdef const double* floors = self.floors.data()
        for group in range(<int64_t>self.group_floors.size()):
            if self.group_floors[group] < bar:
                for k in range(group * GROUP, min((group + 1) * GROUP, n_settled)):
                    if floors[k] < bar and k != self.leader and self.challenge(k, best, t) == k:
                        best, bar = k, self.candidates[k].cost - recent_cost
        if 0 <= best < n_settled:
            self.leader = best
        return best

    cdef int64_t challenge(self, int64_t k, int64_t best, int64_t t) noexcept nogil:
        """The better of the settled candidate k and `best`; the older on a tie."""
        cdef Candidate* candidate = &self.candidates[k]
        if candidate.row + self.min_length > t:
            return best
        memcpy(self.scratch.data(), &self.stats[k * self.width], self.width * sizeof(double))
        self.loss.merge(self.scratch.data(), self.recent.data())
        candidate.cost = candidate.base + self.loss.cost(self.scratch.data())
        if best < 0 or candidate.cost < self.candidates[best].cost:
            return k
        return k if k < best and candidate.cost == self.candidates[best].cost else best

    cdef int prune(self, int64_t t, bint allowed, double opening_cost) except -1 nogil:
        cdef size_t k
        # Settling costs a step per candidate; waiting costs a step per row waited, each row.
        if self.n_recent < 4 or <size_t>(self.n_recent * self.n_recent) < self.candidates.size():
            return 0
        self.catch_up()
        for k in range(self.candidates.size()):
            if self.candidates[k].cost > opening_cost:
                self.expire(&self.candidates[k], t)
        self.drop_expired(t)
        for k in range(self.candidates.size()):
            self.floors.push_back(self.candidates[k].cost)
            if k % GROUP == 0:
                self.group_floors.push_back(INFINITY)
            self.group_floors[k // GROUP] = min(self.group_floors[k // GROUP], self.floors[k])
            if self.floors[k] < self.floors[self.leader]:
                self.leader = k
        return 0

    cdef void catch_up(self) noexcept nogil:
        """Give the settled candidates the recent rows, after which none counts as settled."""
        cdef size_t k
        cdef double* stats
        for k in range(self.floors.size() if self.recent[WEIGHT] > 0 else 0):
            stats = &self.stats[k * self.width]
            self.loss.merge(stats, self.recent.data())
            self.candidates[k].cost = self.candidates[k].base + self.loss.cost(stats)
        self.floors.clear()
        self.group_floors.clear()
        memset(self.recent.data(), 0, self.width * sizeof(double))
        self.n_recent = self.leader = 0


# What a loss may name as its `layers`.
INEQUALITY_PRUNING = {"pelt": InequalityLayer, "opart": CandidateLayer}
FUNCTIONAL_PRUNING = {"fpop": HullLayer} | INEQUALITY_PRUNING
