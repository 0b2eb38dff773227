"""Inequality pruning (PELT), with tiers that make it near linear where nothing changes."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport make_heap
from libcpp.vector cimport vector

from ..losses.base cimport WEIGHT, StatisticLoss
from .candidates cimport Candidate, CandidateLayer


cdef enum:
    MOST_YOUNG = 8  # candidates in no tier
    GROWTH = 3  # a tier has at least so many times the candidates of all younger ones


cdef extern from *:
    """
    struct Floor {
        double cost;
        int64_t candidate;
        bool operator<(const Floor& other) const { return cost > other.cost; }
    };
    """
    # A candidate's cost when it was settled. The least is on top of a heap.
    struct Floor:
        double cost
        int64_t candidate


cdef struct Tier:
    # Candidates [first, stop), which were settled at one row. Their floors have those places too.
    int64_t first
    int64_t stop
    int64_t credit  # how many more evaluations make it worth settling again


@cython.final
cdef class InequalityLayer(CandidateLayer):
    """A candidate that is settled is brought up to date, pruned, and then left alone.

    Splitting a segment never raises its cost, so from then on it costs at least its floor plus the
    cost of the rows since. That bound falls short by the gain of one split, however many rows have
    passed, while a candidate in a quiet stretch trails the best by nearly a whole penalty. So one
    evaluation mostly rules out a whole tier. Tiers grow geometrically, and there are about log n.
    """

    cdef vector[Tier] tiers  # oldest first
    cdef vector[Floor] floors
    cdef vector[double] since  # for each tier, the statistics of the rows since it was settled
    cdef vector[double] scratch
    cdef int64_t patience  # evaluations of each candidate before its tier is settled again
    cdef int64_t leader  # the best at the row before: trying it first spares most others
    cdef int64_t best  # so far, at the row being taken in
    cdef double lowest
    cdef readonly int64_t n_challenges

    def __init__(self, StatisticLoss loss not None, int64_t min_length):
        super().__init__(loss, min_length)
        self.scratch.resize(self.width)
        # A vector that grows is there twice while it is copied.
        self.bytes_per_row = 2 * (sizeof(Candidate) + sizeof(Floor) + self.width * sizeof(double))
        # Fewer rows than the loss needs are fitted so well that they bound nothing.
        self.patience = 2 * loss.min_rows

    cdef int freeze(self) except -1 nogil:
        self.unsettle(0)
        return 0

    cdef void clear(self) noexcept nogil:
        self.forget_tiers(0, 0)
        CandidateLayer.clear(self)

    cdef int64_t evaluate(self, int64_t t) noexcept nogil:
        cdef size_t tier
        self.best = self.evaluate_from(self.floors.size(), t)
        self.lowest = INFINITY if self.best < 0 else self.candidates[self.best].cost
        for tier in range(self.tiers.size()):
            self.loss.merge(&self.since[tier * self.width], self.newest.data())
            if self.tiers[tier].first <= self.leader < self.tiers[tier].stop:
                self.challenge(tier, self.leader, t)
        for tier in range(self.tiers.size()):
            self.search(tier, 0, self.loss.cost(&self.since[tier * self.width]), t)
        self.leader = self.best
        return self.best

    cdef void search(self, size_t number, int64_t node, double cost_since, int64_t t) \
            noexcept nogil:
        """Evaluate those at and below a node of a tier's heap whose bound beats the best."""
        cdef Tier* tier = &self.tiers[number]
        while tier.first + node < tier.stop:
            if not self.floors[tier.first + node].cost + cost_since < self.lowest:
                return
            if self.floors[tier.first + node].candidate != self.leader:
                tier.credit -= 1
                self.challenge(number, self.floors[tier.first + node].candidate, t)
            self.search(number, 2 * node + 1, cost_since, t)
            node = 2 * node + 2

    cdef void challenge(self, size_t tier, int64_t k, int64_t t) noexcept nogil:
        """Make candidate k the best if it is; the older wins a tie."""
        cdef Candidate* candidate = &self.candidates[k]
        self.work += self.width
        self.n_challenges += 1
        if candidate.row + self.min_length > t:
            return
        memcpy(self.scratch.data(), &self.stats[k * self.width], self.width * sizeof(double))
        self.loss.merge(self.scratch.data(), &self.since[tier * self.width])
        candidate.cost = candidate.base + self.loss.cost(self.scratch.data())
        if candidate.cost < self.lowest or (candidate.cost == self.lowest and k < self.best):
            self.best, self.lowest = k, candidate.cost

    cdef int prune(self, int64_t t, bint allowed, double opening_cost) except -1 nogil:
        cdef int64_t size = self.candidates.size()
        cdef size_t tier = 0
        while tier < self.tiers.size() and self.tiers[tier].credit > 0:
            tier += 1
        if tier == self.tiers.size() and size - <int64_t>self.floors.size() < MOST_YOUNG:
            return 0
        while tier > 0 and (
            self.tiers[tier - 1].stop - self.tiers[tier - 1].first
            < GROWTH * (size - self.tiers[tier - 1].stop)
        ):
            tier -= 1
        return self.settle(tier, t, opening_cost)

    cdef int settle(self, size_t tier, int64_t t, double opening_cost) except -1 nogil:
        """Make one tier of this one and all that is younger."""
        self.unsettle(tier)
        cdef int64_t k, first = self.floors.size()
        for k in range(first, <int64_t>self.candidates.size()):
            if self.candidates[k].cost > opening_cost:
                self.expire(&self.candidates[k], t)
            self.leader -= k < self.best and self.candidates[k].expiry <= t + 1
        self.drop_expired(first, t)
        cdef int64_t stop = self.candidates.size()
        if stop == first:
            return 0
        for k in range(first, stop):
            self.floors.push_back(Floor(self.candidates[k].cost, k))
        make_heap(self.floors.begin() + first, self.floors.end())
        self.tiers.push_back(Tier(first, stop, self.patience * (stop - first + 4)))
        self.since.resize(self.tiers.size() * self.width)
        return 0

    cdef void unsettle(self, size_t oldest) noexcept nogil:
        """Give a tier and the younger ones their rows, after which they are tiers no more."""
        cdef size_t tier
        cdef int64_t k
        cdef double* stats
        cdef const double* since
        if oldest == self.tiers.size():
            return
        for tier in range(oldest, self.tiers.size()):
            since = &self.since[tier * self.width]
            for k in range(self.tiers[tier].first, self.tiers[tier].stop if since[WEIGHT] else 0):
                stats = &self.stats[k * self.width]
                self.loss.merge(stats, since)
                self.candidates[k].cost = self.candidates[k].base + self.loss.cost(stats)
        self.work += (self.floors.size() - self.tiers[oldest].first) * self.width
        self.forget_tiers(oldest, self.tiers[oldest].first)

    cdef void forget_tiers(self, size_t n_tiers, size_t n_settled) noexcept nogil:
        self.floors.resize(n_settled)
        self.tiers.resize(n_tiers)
        self.since.resize(n_tiers * self.width)
