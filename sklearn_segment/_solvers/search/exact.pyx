"""Exact error curves, from only the models that some label can tell apart, and only the rows that
can affect a label. doc/exactness.md has the arguments."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int8_t, int64_t
from libcpp.vector cimport vector

from ..core.tolerances cimport SAFE_SUM, SUM
from ..losses.base cimport StatisticLoss
from ..partition.program cimport Partitioner
from .crops cimport (
    CORRECT,
    FALSE_POSITIVE,
    Label,
    PartitionProber,
    Probe,
    Search,
    crossing,
    judge,
)

cdef int64_t FEWEST_TO_CUT = 100  # rows
cdef double LADDER = 1.3  # the ratio of the penalties at which cutting is tried


cdef struct Doubt:
    # A label whose status may change within a gap between two models.
    Py_ssize_t label
    double depth  # its rival is tried once the gap is no deeper


cdef class Window(PartitionProber):
    """Some labels, and rows around them that no optimal segment leaves below the penalty `high`."""

    cdef vector[Py_ssize_t] numbers  # of the labels, among all
    cdef double high

    def __init__(self, Partitioner partitioner, int64_t begin, int64_t end, double high):
        self.partitioner, self.begin, self.end, self.high = partitioner, begin, end, high

    cdef int take(self, Label label, Py_ssize_t number) except -1:
        self.labels.push_back(label)
        self.numbers.push_back(number)
        self.n_labels += 1
        return 0

    cdef double work(self):
        return (self.end - self.begin) * (1. + self.n_labels)


cdef class Cutter:
    """Knows for each row a penalty below which every optimal model changes there."""

    cdef vector[double] forced

    def __init__(self, StatisticLoss loss not None):
        cdef vector[double] earlier, later
        cdef double before, after, both
        cdef int64_t t
        earlier.resize(loss.n_stats)
        later.resize(loss.n_stats)
        self.forced.resize(loss.n_rows)
        with nogil:
            loss.row(0, earlier.data())
            before = loss.cost(earlier.data())
            for t in range(1, loss.n_rows):
                loss.row(t, later.data())
                loss.merge(earlier.data(), later.data())
                after, both = loss.cost(later.data()), loss.cost(earlier.data())
                # Three changes give the two rows a segment each.
                both -= SAFE_SUM * (fabs(before) + fabs(after) + fabs(both))
                self.forced[t], before = (both - before - after) / 3, after
                earlier.swap(later)

    cdef tuple cut(self, Window window):
        """A penalty below which smaller windows halve the work, those windows, and the statuses of
        the labels that need none. The penalty is 0 if there is none."""
        cdef double penalty = 0, work, last
        cdef int64_t t
        if window.end - window.begin >= FEWEST_TO_CUT:
            for t in range(window.begin + 1, window.end):
                penalty = max(penalty, self.forced[t])
        penalty = min(penalty, window.high)
        last = penalty * SAFE_SUM
        while (penalty := penalty / LADDER) > last:
            windows, statuses = self.cut_at(window, penalty)
            work = 0
            for each in windows:
                work += (<Window>each).work()
            if 2 * work <= window.work():
                return penalty, windows, statuses
        return 0, [], []

    cdef tuple cut_at(self, Window window, double penalty):
        cdef Window last = None
        cdef Label label
        cdef int64_t t, count, begin, end
        cdef Py_ssize_t k
        windows, statuses = [], []
        for k in range(window.n_labels):  # in order of their first rows
            label, count = window.labels[k], 0
            for t in range(label.first, label.stop):
                count += self.forced[t] > penalty
            if judge(label, count) == judge(label, label.stop - label.first):
                statuses.append(judge(label, count))
                continue
            begin, end = label.first - 1, label.stop
            while begin > window.begin and self.forced[begin] <= penalty:
                begin -= 1
            while end < window.end and self.forced[end] <= penalty:
                end += 1
            if last is None or begin >= last.end:
                windows.append(last := Window(window.partitioner, begin, end, penalty))
            last.end = max(last.end, end)
            last.take(label, window.numbers[k])
        return windows, statuses


cdef class ExactSearch(Search):
    """Suppose that two optimal models give a label the same status. The cost of the best model that
    gives it another, its rival, is concave in the penalty. If the rival is no cheaper than the two
    where their lines cross, it is no cheaper anywhere between them."""

    cdef Window window
    cdef object rivals

    def __init__(self, Window window, double low, rivals):
        Search.__init__(self, window, window.high, low)
        self.window, self.rivals = window, rivals

    cdef int explore_exactly(self) except -1 nogil:
        cdef vector[vector[Doubt]] doubts  # in the gap after each model
        cdef Py_ssize_t k, large, small = 0
        doubts.resize(1)
        for k in range(self.window.n_labels):
            doubts[0].push_back(Doubt(k, INFINITY))
        while (large := self.probes[small].larger) >= 0:
            if doubts[small].empty() or not self.split(self.at(small)):
                small = large
                continue
            doubts.resize(self.probes.size())
            self.dispel(&doubts[small], self.at(small), self.at(self.probes[small].larger),
                        self.at(large))
            doubts[self.probes[small].larger] = doubts[small]
        return 0

    cdef int dispel(self, vector[Doubt]* doubts, Probe small, Probe middle, Probe large) \
            except -1 nogil:
        """Drop the doubts that rivals settle. Where the outer lines cross, `middle` wins."""
        cdef size_t k, kept = 0
        cdef Doubt doubt
        for k in range(<size_t>self.window.n_labels):
            if not small.statuses[k] == middle.statuses[k] == large.statuses[k]:
                return 0
        if large.line.size - small.line.size <= 2 + doubts.size():
            return 0  # listing the models is cheaper
        cdef double cost, penalty = crossing(small.line, large.line)
        cdef double ceiling = small.line.loss + penalty * small.line.size
        cdef double optimum = middle.line.loss + penalty * middle.line.size
        for k in range(doubts.size()):
            doubt = doubts[0][k]
            if ceiling - optimum <= doubt.depth:
                cost = self.rival(doubt.label, small.statuses[doubt.label], penalty)
                if cost >= ceiling - SUM * fabs(ceiling):
                    continue
                # Try again once the gap is as shallow as the rival's lead, or a thirtieth as deep:
                # sooner, its solve would mostly fail again.
                doubt.depth = max(cost - optimum, (ceiling - optimum) / 30)
            doubts[0][kept] = doubt
            kept += 1
        doubts.resize(kept)
        return 0

    cdef double rival(self, Py_ssize_t label, int8_t status, double penalty) except? -1 with gil:
        """Its penalized cost, or minus infinity if that cannot be found."""
        cdef Partitioner each
        cdef double loss, least = INFINITY
        partitioners = self.rivals(self.window.numbers[label], status)
        if partitioners is None:
            return -INFINITY
        for each in partitioners:
            with nogil:
                loss = each.least_loss(penalty, self.window.begin, self.window.end)
                least = min(least, loss + penalty * (<double>each.segments.size() - 1))
        return least


def exact_steps(PartitionProber prober not None, rivals, StatisticLoss loss):
    """Penalties, each with how the false positives and negatives change on falling below it.

    `rivals(label, status)` gives the partitioners of the models that give the label another status,
    or None. If `loss` is given, any row may be a segment, and the signal is cut into windows.
    """
    cdef Cutter cutter = None if loss is None else Cutter(loss)
    cdef Window window = Window(prober.partitioner, 0, prober.end, INFINITY)
    cdef ExactSearch search
    cdef Py_ssize_t k
    for _, k in sorted([(prober.labels[k].first, k) for k in range(prober.n_labels)]):
        window.take(prober.labels[k], k)
    pending, steps = [window], []
    while pending:
        window = pending.pop()
        low, windows, statuses = (0, [], []) if cutter is None else cutter.cut(window)
        search = ExactSearch(window, low, rivals)
        with nogil:
            search.explore_exactly()
        fp = fn = 0
        for _, onset, next_fp, next_fn in search.envelope():
            steps.append((min(max(onset, low), window.high), next_fp - fp, next_fn - fn))
            fp, fn = next_fp, next_fn
        next_fp = statuses.count(FALSE_POSITIVE)
        steps.append((low, next_fp - fp, len(statuses) - statuses.count(CORRECT) - next_fp - fn))
        pending += windows
    return [step for step in steps if step[0] > 0]
