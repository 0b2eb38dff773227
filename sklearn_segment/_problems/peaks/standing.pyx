"""The test of `Prominence`, which learning makes at every penalty that it tries."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from ..._solvers.losses.base cimport MeanLoss


def standing(MeanLoss loss not None, const double[::1] means, const double[::1] weights,
             const int64_t[:, ::1] peaks, double reach, double fold, double least_gain):
    """Which peaks, each a range of the segments, stand out from their higher side."""
    result = np.zeros(peaks.shape[0], bool)
    cdef uint8_t[::1] kept = result.view(np.uint8)
    cdef double width, total, height, side, middle, lowest = means[0]
    cdef double typical = typical_background(means, weights, peaks)
    cdef Py_ssize_t k, i, first, stop, n = means.shape[0]
    for i in range(n):
        lowest = min(lowest, means[i])
    for k in range(peaks.shape[0]):
        first, stop, width, total = peaks[k, 0], peaks[k, 1], 0, 0
        for i in range(first, stop):
            width += weights[i]
            total += weights[i] * means[i]
        height = total / width
        side = max(means[first - 1] if first > 0 else lowest, means[stop] if stop < n else lowest)
        if width > reach:  # between two gaps both sides are empty, and tell nothing
            width, side = reach, max(side, typical)
        if height > side and (fold == 1 or height >= fold * side):
            middle = (height + side) / 2
            kept[k] = (
                width * (loss.divergence(height, middle) + loss.divergence(side, middle))
                >= least_gain
            )
    return result


cdef double typical_background(const double[::1] means, const double[::1] weights,
                               const int64_t[:, ::1] peaks) except? -1:
    """The median, by weight, of the means of the segments that begin no peak."""
    cdef vector[pair[double, double]] others
    cdef Py_ssize_t i, k = 0
    cdef double half = 0
    for i in range(means.shape[0]):
        if k < peaks.shape[0] and peaks[k, 0] == i:
            k += 1
        else:
            others.push_back(pair[double, double](means[i], weights[i]))
            half += weights[i] / 2
    sort(others.begin(), others.end())
    for other in others:
        if (half := half - other.second) <= 0:
            return other.first
    return means[0]
