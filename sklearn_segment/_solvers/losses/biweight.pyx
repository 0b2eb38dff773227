"""The biweight loss, w min((x - m)^2, K^2): a row further than K from the mean cannot pull it."""

import numpy as np

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..partition.arcs cimport Arcs, Bottom, Capped, add_rows, bottom_of, capped, flat, sum_rows
from .base cimport Loss

from ..._noise import held_values, noise_variance, schwarz_penalty
from ..._numbers import exact_level
from ..partition.arc_layer import ArcLayer


cdef class Biweight(Loss):
    cdef readonly double outlier_threshold

    layers = {"fpop": ArcLayer}
    options = {"outlier_threshold": "auto"}

    def __init__(self, rows, outlier_threshold):
        super().__init__(rows)
        if outlier_threshold == "auto":
            held = held_values(self.values)  # their rows would look noiseless
            measured = self.values if held is None else self.values[held]
            outlier_threshold = 3 * np.sqrt(noise_variance(measured, None)) or 1.0
        self.outlier_threshold, self.level = outlier_threshold, exact_level(self.values)
        self.find_extremes()

    def schwarz_penalty(self):
        noise = noise_variance(self.values, self.weights)
        # Even a short signal should not pay two changes to fit one outlier.
        cap = self.outlier_threshold**2 * (1 if self.weights is None else np.median(self.weights))
        return max(schwarz_penalty(3 * noise, self.n_rows), cap if noise else 0)

    def fit_segments(self, const int64_t[::1] bounds):
        cdef Capped rows = capped(self, self.outlier_threshold)
        cdef Py_ssize_t k
        cdef Arcs function
        cdef Bottom bottom
        cdef double total = 0
        cdef vector[double] means
        with nogil:
            for k in range(bounds.shape[0] - 1):
                sum_rows(&rows, bounds[k], bounds[k + 1], &function)
                bottom = bottom_of(&function)
                total += bottom.value
                means.push_back(bottom.mean + self.level)
        return total, {"mean": np.array(means)}

    cdef int running_costs(self, int64_t first, int64_t count, int step, double* out) \
            except -1 nogil:
        cdef Capped rows = capped(self, self.outlier_threshold)
        cdef Arcs function
        cdef vector[Bottom] bottoms
        cdef int64_t i
        function.push_back(flat(&rows, 0, 0, -1))
        bottoms.resize(count)
        add_rows(&rows, &function, first, count, step, bottoms.data())
        for i in range(count):
            out[i] = bottoms[i].value
        return 0
