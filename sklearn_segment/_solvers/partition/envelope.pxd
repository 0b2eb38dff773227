# Functional pruning by roots, for the frozen candidates that the hull test must spare.

from cpython.ref cimport PyObject
from libc.math cimport INFINITY, fabs
from libcpp.algorithm cimport swap
from libcpp.vector cimport vector

from ..graph.curve cimport Frame, at_mean, cancelled, curve_about
from ..graph.function cimport Function, make_curve, make_infinite, pieces_of
from ..graph.operators cimport min_of_two
from ..losses.base cimport MeanLoss, Point


cdef struct Contender:
    double weight  # of its last segment
    double mean
    double cost
    bint needed  # if it is from the start, it is not compared


cdef inline size_t next_thinning(size_t kept) noexcept nogil:
    """At how many candidates the roots pay again."""
    return 2 * kept + 16


cdef inline int mark_needed(MeanLoss loss, vector[Contender]& contenders) except -1 nogil:
    """Mark those that cost the least for some mean. All have taken in the same rows."""
    cdef Contender best = Contender(0, 0, INFINITY, False)
    cdef double scale = 0
    cdef Py_ssize_t k, n = contenders.size()
    for k in range(n):
        scale = max(scale, fabs(contenders[k].cost))
        if contenders[k].weight > 0 and contenders[k].cost < best.cost:
            best = contenders[k]
    cdef Frame frame = Frame(<PyObject*>loss, loss.level_near(loss.level + best.mean))
    cdef double origin = best.mean if frame.level != 0 else -loss.level
    cdef Function lowest, single, merged
    cdef Point own
    cdef double mean
    make_infinite(&lowest, frame, 1)
    make_infinite(&single, frame, 1)
    for k in range(n):
        mean = contenders[k].mean if contenders[k].weight > 0 else best.mean
        own = at_mean(frame, mean - origin)
        # A far one would blur the comparison, and fails the inequality soon enough.
        if contenders[k].needed or contenders[k].weight * cancelled(&own) > 100 * scale:
            contenders[k].needed = True
            continue
        make_curve(&single, curve_about(&own, contenders[k].weight, contenders[k].cost), k)
        if lowest.size == 1:
            lowest = single
        else:
            min_of_two(&lowest, &single, &merged)
            swap[Function](lowest, merged)
    for k in range(1, lowest.size):
        contenders[pieces_of(&lowest)[k].link].needed = True
    return 0
