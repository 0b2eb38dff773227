"""Changes between equal means: where an empty segment needs one, and the means that they leave."""

import numpy as np

from libc.math cimport fabs
from libc.stdint cimport int64_t, uint8_t
from libcpp.algorithm cimport upper_bound
from libcpp.vector cimport vector

from ..core.tolerances cimport REPRESENTATION, SAFE_SUM
from ..losses.base cimport Loss

from .builders import Solution


def fit_constrained(Loss loss not None, solution, const int64_t[::1] directions):
    """The cost and the means. Segments joined by an active constraint share that of all their rows.

    Means that differ by rounding alone, or in the wrong direction, are joined as well, so that
    `means[i] == means[i + 1]` tells exactly where a constraint is active.
    """
    is_strict = ~solution.equal
    cdef uint8_t[::1] strict = is_strict.view(np.uint8)
    cdef const int64_t[::1] bounds
    cdef const double[::1] means
    cdef Py_ssize_t k, level
    cdef double before, after
    cdef bint joined = True
    while joined:
        bounds = np.concatenate([[0], solution.changes[is_strict], [loss.n_rows]])
        total, parameters = loss.fit_segments(bounds)
        means, level, joined = parameters["mean"], 0, False
        after = rounding(loss, 0, bounds[1], means[0])
        for k in range(strict.shape[0]):
            if strict[k]:
                level += 1
                before = after
                after = rounding(loss, bounds[level], bounds[level + 1], means[level])
                strict[k] = (means[level] - means[level - 1]) * directions[k] > max(before, after)
                joined |= not strict[k]
    return total, parameters["mean"][np.concatenate([[0], is_strict]).cumsum()]


cdef double rounding(Loss loss, int64_t begin, int64_t end, double mean) noexcept:
    cdef double low = loss.x[begin], high = low
    cdef int64_t t
    for t in range(begin, end):
        low, high = min(low, loss.x[t]), max(high, loss.x[t])
    return SAFE_SUM * (high - low) + REPRESENTATION * fabs(mean)


def fill_empty(Loss loss not None, relaxed, vector[int64_t] stops):
    """Give each empty peak some rows of its higher neighbour, and each empty background some of its
    lower one; or None if there are too few. No change moves past one of the `stops`."""
    all_bounds = np.concatenate([[0], relaxed.changes, [loss.n_rows]])
    if (all_bounds[2:] > all_bounds[1:len(all_bounds) - 1]).all():  # a peak may open the signal
        return relaxed
    # Changes at one row are one change between levels, unless all are between equal means.
    all_levels = np.concatenate([[0], relaxed.changes[~relaxed.equal], [loss.n_rows]])
    all_levels = np.unique(all_levels)
    is_equal = all_levels[all_levels.searchsorted(relaxed.changes)] != relaxed.changes
    cdef const int64_t[::1] given = all_bounds.copy(), levels = all_levels
    cdef const double[::1] means = loss.fit_segments(levels)[1]["mean"]
    cdef int64_t[::1] bounds = all_bounds
    cdef uint8_t[::1] equal = is_equal.view(np.uint8)
    cdef Py_ssize_t k, stage, earlier = 0, later, last = means.shape[0] - 1
    cdef int64_t row, first
    cdef bint takes_earlier
    for k in range(1, given.shape[0] - 1):
        if (row := given[k]) < given[k + 1]:
            continue
        while earlier < last and levels[earlier + 1] < row:
            earlier += 1
        later = earlier + (earlier < last and levels[earlier + 1] == row)
        takes_earlier = means[earlier] >= means[later] if k % 2 else means[earlier] <= means[later]
        stage = upper_bound(stops.begin(), stops.end(), row) - stops.begin()
        first = max(bounds[k - 1], stops[stage - 1] - 1)
        if takes_earlier and row - first > 1:
            bounds[k], equal[k - 1] = first_turn(loss, first, row, k % 2), True
        elif not takes_earlier and row + 1 < min(bounds[k + 2], stops[stage]):
            bounds[k + 1], equal[k] = row + 1, True
        else:
            return None
    return Solution(relaxed.cost, all_bounds[1:len(all_bounds) - 1], is_equal)


cdef int64_t first_turn(Loss loss, int64_t begin, int64_t end, bint upward) noexcept:
    """The first row that goes in the direction, or the second row. Any row would cost the same."""
    cdef int64_t t
    for t in range(begin + 1, end):
        if loss.x[t] != loss.x[t - 1] and (loss.x[t] > loss.x[t - 1]) == upward:
            return t
    return begin + 1
