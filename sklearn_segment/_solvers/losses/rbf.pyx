"""The kernel loss (Arlot, Celisse and Harchaoui, 2019): the square loss in the feature space of a
Gaussian kernel k. A segment of weight W loses the sum of w w' (1 - k) over its pairs, over W."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t
from libcpp.vector cimport vector

from ..core.interrupt cimport pace
from ..core.trail cimport Trail
from ..partition.layer cimport Entry, Front, Layer, Opening, publish
from .base cimport Loss, weight_of

from ..._noise import felt_weight

NEARBY = 40  # rows that show the noise of a place
CHANCE = 1.5  # how many times the average they may show, where the noise is the same throughout


cdef extern from "partition/kernel_sums.h" namespace "segment" nogil:
    void unlikeness(const double* columns, int64_t n_rows, int n_columns, const double* weights,
                    int64_t t, int64_t first, int64_t count, double* out)


cdef struct Start:
    int64_t row
    int64_t expiry  # as in CandidateLayer
    int64_t link  # on the trail
    double base
    double weight
    double pairs  # the sum over the pairs of its rows so far


cdef class KernelLayer(Layer):
    """Inequality pruning. Each row takes one pass back to the oldest start, and the starts are kept
    in order for that."""

    cdef Kernel loss
    cdef int64_t min_length
    cdef vector[Start] starts
    cdef vector[double] terms

    def __init__(self, Kernel loss not None, int64_t min_length):
        self.loss, self.min_length = loss, min_length

    cdef int start(self) except -1 nogil:
        self.starts.push_back(Start(0, INT64_MAX, -2, 0, 0, 0))
        return 0

    cdef void clear(self) noexcept nogil:
        self.starts.clear()

    cdef int absorb(self, Layer other) except -1 nogil:
        cdef size_t k, at
        for k in range((<KernelLayer>other).starts.size()):
            at = self.starts.size()
            while at > 0 and self.starts[at - 1].row > (<KernelLayer>other).starts[k].row:
                at -= 1
            self.starts.insert(self.starts.begin() + at, (<KernelLayer>other).starts[k])
        return 0

    cdef int advance(self, int64_t begin, int64_t end, const Entry* entry, Trail* trail,
                     Front* front) except -1 nogil:
        cdef int64_t t
        cdef Opening best, opening
        if self.starts.size() and self.starts[0].link == -2:
            self.starts[0].link = trail.extend(0, -1, False)
        for t in range(begin + 1, end + 1):
            best = Opening(INFINITY, 0, 0, -1)
            if not self.starts.empty():
                self.take_row(t - 1, &best)
            opening = publish(best, entry[0], front, t - begin - 1)
            if opening.cost < INFINITY:
                if t % 8 == 0:
                    self.prune(t, opening.cost)
                self.starts.push_back(
                    Start(t, INT64_MAX, trail.extend(t, opening.link, False), opening.cost, 0, 0)
                )
        return 0

    cdef int take_row(self, int64_t t, Opening* best) except -1 nogil:
        cdef int64_t k, first = self.starts[0].row, reached = t, last = t + 1 - self.min_length
        cdef double total = 0, weight = weight_of(self.loss, t), least = INFINITY
        cdef Start* start
        if self.terms.size() <= <size_t>(t - first):
            self.terms.resize(2 * (t - first) + 1)
        cdef double* terms = self.terms.data()
        self.loss.compare(t, first, t - first, terms)
        for k in range(<int64_t>self.starts.size() - 1, -1, -1):
            start = self.starts.data() + k
            while reached > start.row:
                reached -= 1
                total += terms[reached - first]
            start.pairs += 2 * weight * total
            start.weight += weight
            if start.pairs <= (least - start.base) * start.weight and start.row <= last:
                least, best.link = start.base + start.pairs / start.weight, start.link
        best.cost = least
        return pace(&self.work, 1 + t - first)

    cdef void prune(self, int64_t t, double opening_cost) noexcept nogil:
        cdef size_t k, kept = 0
        cdef Start start
        for k in range(self.starts.size()):
            start = self.starts[k]
            if start.pairs > (opening_cost - start.base) * start.weight:
                start.expiry = min(start.expiry, t + self.min_length)
            self.starts[kept] = start
            kept += start.expiry > t + 1
        self.starts.erase(self.starts.begin() + kept, self.starts.end())


cdef class Kernel(Loss):
    """k = exp(-d^2 / (2 bandwidth^2)). By default each column is scaled by the median distance of
    its rows, and then all by theirs."""

    cdef readonly object bandwidth
    cdef const double[:, ::1] scaled  # a row for each column, so that k = exp(-d^2)
    cdef object spectrum

    layers = {"pelt": KernelLayer}
    options = {"bandwidth": "auto"}
    multivariate = nonparametric = True
    step_cost = 0.5

    def __init__(self, rows, bandwidth):
        super().__init__(rows)
        self.bandwidth, table = bandwidth, self.values.reshape(self.n_rows, -1)
        if bandwidth == "auto":
            gaps = some_gaps(table)
            scales = np.array([typical(np.abs(column)) for column in gaps.T])
            scales *= typical(np.sqrt(((gaps / scales) ** 2).sum(axis=1)))
        else:
            scales = np.sqrt(2) * bandwidth
        self.scaled = np.ascontiguousarray(((table - np.median(table, axis=0)) / scales).T)

    cdef void compare(self, int64_t t, int64_t first, int64_t count, double* out) noexcept nogil:
        unlikeness(&self.scaled[0, 0], self.n_rows, self.n_columns, self.w, t, first, count, out)

    cdef int running_costs(self, int64_t first, int64_t count, int step, double* out) \
            except -1 nogil:
        cdef vector[double] terms
        cdef double total, pairs = 0, weight = 0
        cdef int64_t i, k, t
        terms.resize(count)
        for i in range(count):
            t, total = first + i * step, 0
            self.compare(t, first if step > 0 else t + 1, i, terms.data())
            for k in range(i):
                total += terms[k]
            pairs += 2 * weight_of(self, t) * total
            weight += weight_of(self, t)
            out[i] = pairs / weight
            pace(&self.work, i)
        return 0

    def fit_segments(self, bounds):
        cdef vector[double] costs
        cdef int64_t begin, end
        cdef double total = 0
        for begin, end in zip(bounds, bounds[1:]):
            costs.resize(end - begin)
            with nogil:
                self.running_costs(begin, end - begin, 1, costs.data())
            total += costs.back()
        table, firsts = self.values.reshape(self.n_rows, -1), bounds[:len(bounds) - 1]
        weights = np.ones((self.n_rows, 1)) if self.weights is None else self.weights[:, None]
        means = np.add.reduceat(table * weights, firsts) / np.add.reduceat(weights, firsts)
        return total, {"mean": means if self.n_columns > 1 else means[:, 0]}

    def noise_spectrum(self):
        """The variances of the noise along its axes in feature space, from neighbouring rows."""
        if self.spectrum is None:
            rows = np.arange(0, self.n_rows - 1, max(1, self.n_rows // 200))
            pairs = np.asarray(self.scaled).T[np.append(rows, rows + 1)]
            kernel = np.exp(-((pairs[:, None] - pairs) ** 2).sum(axis=2))
            steps = np.diff(np.diff(kernel.reshape(2, len(rows), 2, len(rows)), axis=0), axis=2)
            gram = steps[0, :, 0] / (2 * max(len(rows), 1))
            variances = np.append(np.linalg.eigvalsh(gram).clip(0), 1e-3)
            variances *= max(1, self.most_local_noise() / (CHANCE * variances.sum()))
            self.spectrum = variances * felt_weight(self.weights)
        return self.spectrum

    def most_local_noise(self):
        """The variance in feature space where it is greatest, as in a burst."""
        steps = -np.expm1(-(np.diff(self.scaled) ** 2).sum(axis=0))
        return np.convolve(np.append(steps, 0), np.ones(NEARBY)).max() / NEARBY

    def noise_unit(self):
        return self.noise_spectrum().max()

    def schwarz_penalty(self):
        """The tail bound of a weighted chi-square (Laurent and Massart, 2000)."""
        spectrum, tail = self.noise_spectrum(), np.log(self.n_rows)
        return spectrum.sum() + np.sqrt(tail * spectrum @ spectrum) + 2 * tail * spectrum.max()

    def noise_series(self):
        return np.asarray(self.scaled).T


def some_gaps(table):
    """Between pairs of rows, near and far."""
    sample = table[np.linspace(0, len(table) - 1, min(len(table), 200)).astype(int)]
    first, second = np.triu_indices(len(sample), 1)
    return sample[first] - sample[second]


def typical(distances):
    return np.median(distances[distances > 0]) if distances.any() else 1.0
