"""Searching over penalties (CROPS).

The penalized cost of a model is a line in the penalty, and the optimal cost is the lower envelope
of those lines. Solving where the lines of two optimal models cross either finds an optimal model
between them or proves that there is none (Haynes, Eckley and Fearnhead, 2017).
"""

from libc.math cimport INFINITY, log
from libc.stdint cimport int8_t, int64_t
from libcpp.algorithm cimport lower_bound
from libcpp.vector cimport vector

from ..core.interrupt cimport check_interrupt
from ..core.tolerances cimport CROSSING
from ..partition.program cimport Partitioner


cdef class Prober:
    """What a search asks of a solver: a model's line, and its labels' statuses."""

    cdef int probe(self, double penalty, Line* line, int8_t* statuses) except -1 nogil:
        """Solve at a penalty from 0 to infinity."""
        raise NotImplementedError


cdef class PythonProber(Prober):
    """Calls a function of the penalty, which gives the fields of a Line and then the statuses."""

    cdef object function

    def __init__(self, function, n_labels):
        self.function, self.n_labels = function, n_labels

    cdef int probe(self, double penalty, Line* line, int8_t* statuses) except -1 nogil:
        cdef Py_ssize_t k
        with gil:
            check_interrupt()
            line.size, line.loss, line.n_changes, found = self.function(penalty)
            for k in range(self.n_labels):
                statuses[k] = found[k]
        return 0


cdef class PartitionProber(Prober):
    """Needs no GIL. Label k wants fewest[k] to most[k] changes at the rows [first[k], stop[k]).

    It repeats the comparison of `Labels.judge`, so that threads can learn side by side.
    tests/estimators/test_search.py holds the two together.
    """

    def __init__(self, Partitioner partitioner not None, first, stop, fewest, most):
        self.partitioner, self.n_labels, self.end = partitioner, len(first), partitioner.n_rows
        for a, b, low, high in zip(first.tolist(), stop.tolist(), fewest.tolist(), most.tolist()):
            self.labels.push_back(Label(a, b, low, high))

    cdef int probe(self, double penalty, Line* line, int8_t* statuses) except -1 nogil:
        cdef double loss = self.partitioner.least_loss(penalty, self.begin, self.end)
        cdef vector[int64_t] changes
        cdef Py_ssize_t k, count
        if loss == INFINITY:
            raise ValueError("The labels cannot be met.")
        for k in range(1, <Py_ssize_t>self.partitioner.segments.size()):
            changes.push_back(self.partitioner.segments[k].row)
        line[0] = Line(changes.size(), loss, changes.size())
        for k in range(self.n_labels):
            count = (
                lower_bound(changes.begin(), changes.end(), self.labels[k].stop)
                - lower_bound(changes.begin(), changes.end(), self.labels[k].first)
            )
            statuses[k] = judge(self.labels[k], count)
        return 0


cdef class Policy:
    cdef bint matters(self, Probe small, Probe large) noexcept nogil:
        """Whether to look for models between two."""
        return True


cdef class FewerChanges(Policy):
    cdef double limit

    def __init__(self, limit):
        self.limit = limit

    cdef bint matters(self, Probe small, Probe large) noexcept nogil:
        return small.line.n_changes < self.limit


cdef class Straddles(Policy):
    """Finds where the number of changes first reaches each of some counts."""

    cdef vector[int64_t] counts

    def __init__(self, counts):
        self.counts = counts

    cdef bint matters(self, Probe small, Probe large) noexcept nogil:
        cdef size_t k
        for k in range(self.counts.size()):
            if small.line.n_changes < self.counts[k] <= large.line.n_changes:
                return True
        return False


cdef class Sketch(Policy):
    """Places the steps of an error curve within `resolution`, where the errors are few.

    Penalties whose models agree on every label are taken to agree in between, once they are within
    a factor of four. A resolution of 0 places every step that is seen exactly.
    """

    cdef vector[int] bounded  # for each label, whether it can be a false positive
    cdef double resolution
    cdef bint nested, exhaustive
    cdef Py_ssize_t fewest_errors

    def __init__(self, bounded, resolution, nested, exhaustive):
        self.bounded, self.resolution, self.fewest_errors = bounded, resolution, len(bounded)
        self.nested, self.exhaustive = nested, exhaustive

    cdef bint matters(self, Probe small, Probe large) noexcept nogil:
        cdef Py_ssize_t errors = 0, errors_after = 0
        cdef bint agree = True, saturated = small.line.size > 0
        cdef size_t k
        for k in range(self.bounded.size()):
            errors += small.statuses[k] != 0
            errors_after += large.statuses[k] != 0
            agree &= small.statuses[k] == large.statuses[k]
            saturated &= small.statuses[k] == FALSE_POSITIVE or not self.bounded[k]
        errors = min(errors, errors_after)
        self.fewest_errors = min(self.fewest_errors, errors)
        if self.nested and agree:  # between nested models a count moves only one way
            return False
        if self.exhaustive or (self.resolution == 0 and not agree):
            return True
        if large.penalty == 0:  # go down until no label can err anew, or sizes no longer double
            return not (agree and saturated) and 2 * small.line.size < large.line.size + 2
        # A step matters the less, the more errors it has above the best.
        cdef double width = log(small.penalty / large.penalty)
        return width > (log(4) if agree else self.resolution * (errors - self.fewest_errors + 1))


cdef class Search:
    """The optimal models that are known so far, by number. Each search goes on from the last.

    Model 0 is that of the highest penalty, and model 1 that of the lowest.
    """

    def __init__(self, Prober prober not None, double high=INFINITY, double low=0):
        self.prober = prober
        with nogil:
            self.solve(high, 1)
            self.solve(low, -1)

    cdef int solve(self, double penalty, Py_ssize_t larger) except -1 nogil:
        cdef Py_ssize_t number = self.probes.size(), n_labels = self.prober.n_labels
        cdef Line line
        self.statuses.resize((number + 1) * n_labels)
        self.prober.probe(penalty, &line, self.statuses.data() + number * n_labels)
        self.probes.push_back(Probe(penalty, line, number, larger, larger < 0, NULL))
        return 0

    cdef Probe at(self, Py_ssize_t number) noexcept nogil:
        cdef Probe probe = self.probes[number]
        probe.statuses = self.statuses.data() + number * self.prober.n_labels
        return probe

    cdef bint split(self, Probe small) except -1 nogil:
        """Look for a model between this one and the next, and tell whether there is one."""
        if small.settled:
            return False
        cdef Line large = self.probes[small.larger].line
        cdef double penalty = crossing(small.line, large)
        if penalty > 0 and large.size - small.line.size > 1:
            self.solve(penalty, small.larger)
            if small.line.size < self.probes.back().line.size < large.size:
                self.probes[small.number].larger = self.probes.back().number
                return True
        self.probes[small.number].settled = True
        return False

    def explore(self, Policy policy not None):
        """Fill in the gaps that matter, from the smallest model on."""
        cdef Py_ssize_t number = 0, larger
        with nogil:
            while (larger := self.probes[number].larger) >= 0:
                if not (
                    policy.matters(self.at(number), self.at(larger)) and self.split(self.at(number))
                ):
                    number = larger

    def status(self, Py_ssize_t number):
        """Of each label, under a model."""
        cdef Probe probe = self.at(self.probes.at(number).number)
        return [probe.statuses[k] for k in range(self.prober.n_labels)]

    def onset(self, int64_t n_changes):
        """The penalty below which the known models have so many changes; 0 if none has."""
        cdef Probe probe = self.probes[0]
        while probe.larger >= 0 and self.probes[probe.larger].line.n_changes < n_changes:
            probe = self.probes[probe.larger]
        return 0.0 if probe.larger < 0 else crossing(probe.line, self.probes[probe.larger].line)

    def envelope(self):
        """The known models that some penalty alone selects, in order of size: for each its number,
        the greatest such penalty, and its false positives and negatives."""
        cdef vector[Py_ssize_t] numbers = [0]
        cdef vector[double] onsets = [INFINITY]
        cdef Py_ssize_t number = 0
        cdef double onset
        cdef size_t k
        while (number := self.probes[number].larger) >= 0:
            while True:
                onset = crossing(self.probes[numbers.back()].line, self.probes[number].line)
                if numbers.size() == 1 or onset < onsets.back() * (1 - CROSSING):
                    break
                numbers.pop_back()
                onsets.pop_back()
            if onset > 0:
                numbers.push_back(number)
                onsets.push_back(onset)
        rows = []
        for k in range(numbers.size()):
            status = self.status(numbers[k])
            errors = status.count(FALSE_POSITIVE), status.count(FALSE_NEGATIVE)
            rows.append((numbers[k], onsets[k], *errors))
        return rows
