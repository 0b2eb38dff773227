"""The loops of peak calling, over the steps of a fitted model: each has a level and a width."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from ..._solvers.losses.base cimport MeanLoss


def col_steps(const double[::1] levels):
    """For each step, the lowest one that must be crossed to reach higher ground or an end.

    That is the step itself unless it is a local maximum. Of two equal maxima the later one counts
    as the higher, so that twins with a slight dip between them make one summit.
    """
    cdef Py_ssize_t n = levels.shape[0], i, k, lowest
    result = np.empty(n, np.int64)
    cdef int64_t[::1] cols = result
    cdef bint rightwards
    # The steps that are still in sight, each with the lowest since the one before it.
    cdef vector[pair[Py_ssize_t, Py_ssize_t]] in_sight
    for rightwards in (True, False):
        in_sight.clear()
        for k in range(n):
            lowest = i = k if rightwards else n - 1 - k
            while in_sight.size() and (
                levels[in_sight.back().first] < levels[i]
                or (rightwards and levels[in_sight.back().first] == levels[i])
            ):
                if levels[in_sight.back().second] < levels[lowest]:
                    lowest = in_sight.back().second
                in_sight.pop_back()
            in_sight.push_back(pair[Py_ssize_t, Py_ssize_t](i, lowest))
            if rightwards or levels[lowest] > levels[cols[i]]:
                cols[i] = lowest
    return result


def window_quantiles(const double[::1] levels, const double[::1] edges, const double[::1] density,
                     const double[:, ::1] windows, double quantile, double least_weight,
                     double filler):
    """The weighted quantile of the levels in each (start, end) window.

    A step weighs its density times its width within the window. A window that weighs less than
    `least_weight` is made up to that with the level `filler`.
    """
    result = np.empty(windows.shape[0])
    cdef double[::1] found = result
    cdef const int64_t[::1] firsts = np.searchsorted(edges[1:], windows[:, 0]).astype(np.int64)
    cdef vector[pair[double, double]] steps
    cdef Py_ssize_t k, i
    cdef double weight, total
    for k in range(windows.shape[0]):
        steps.clear()
        total = 0
        for i in range(firsts[k], levels.shape[0]):
            if edges[i] >= windows[k, 1]:
                break
            weight = density[i] * (min(edges[i + 1], windows[k, 1]) - max(edges[i], windows[k, 0]))
            steps.push_back(pair[double, double](levels[i], weight))
            total += weight
        steps.push_back(pair[double, double](filler, max(least_weight - total, 0)))
        total = quantile * max(total, least_weight)
        sort(steps.begin(), steps.end())
        for step in steps:
            found[k] = step.first
            total -= step.second
            if total <= 0:
                break
    return result


def gain_enough(MeanLoss loss not None, const double[::1] levels, const double[::1] widths,
                const int64_t[::1] steps, const double[::1] others, double reach,
                double least_gain):
    """Whether each summit or valley, up to `reach` wide, differs that much from the other level.

    It grows from its step by whichever neighbour differs more.
    """
    result = np.zeros(steps.shape[0], bool)
    cdef uint8_t[::1] enough = result.view(np.uint8)
    cdef Py_ssize_t k, step, left, right, n = levels.shape[0]
    cdef double width, area, added, middle, sign
    for k in range(steps.shape[0]):
        step, left, right, width, area = steps[k], steps[k] - 1, steps[k] + 1, 0, 0
        sign = 1 if levels[step] > others[k] else -1
        while sign * (levels[step] - others[k]) > 0 and width < reach:
            added = min(widths[step], reach - width)
            width += added
            area += added * levels[step]
            middle = (area / width + others[k]) / 2
            if least_gain <= width * (
                loss.divergence(area / width, middle) + loss.divergence(others[k], middle)
            ):
                enough[k] = True
                break
            if left >= 0 and (right == n or sign * (levels[left] - levels[right]) >= 0):
                step, left = left, left - 1
            elif right < n:
                step, right = right, right + 1
            else:
                break
    return result


def spans_above(const double[::1] levels, const int64_t[::1] summits, const double[::1] floors):
    """The range [first, stop) of the steps around each summit that are at least at its floor."""
    result = np.empty((summits.shape[0], 2), np.int64)
    cdef int64_t[:, ::1] spans = result
    cdef Py_ssize_t k, first, stop
    for k in range(summits.shape[0]):
        first, stop = summits[k], summits[k] + 1
        while first > 0 and levels[first - 1] >= floors[k]:
            first -= 1
        while stop < levels.shape[0] and levels[stop] >= floors[k]:
            stop += 1
        spans[k, 0], spans[k, 1] = first, stop
    return result


def lowest_between(const double[::1] values, const int64_t[::1] firsts, const int64_t[::1] stops):
    """Where the values are lowest in each range; in the middle, if a run of them is."""
    result = np.empty(firsts.shape[0], np.int64)
    cdef int64_t[::1] found = result
    cdef Py_ssize_t k, i, first, last
    for k in range(firsts.shape[0]):
        first = last = firsts[k]
        for i in range(firsts[k] + 1, stops[k]):
            if values[i] < values[first]:
                first = last = i
            elif values[i] == values[first] and last == i - 1:
                last = i
        found[k] = (first + last) // 2
    return result
