"""The biweight loss, w min((x - m)^2, K^2): a row further than K from the mean cannot pull it."""

import numpy as np

from ..arcs cimport CappedLoss

from ..noise import noise_variance, schwarz_penalty


cdef class Biweight(CappedLoss):
    cdef double noise

    options = ("outlier_threshold",)

    def __init__(self, values, weights, outlier_threshold="auto"):
        self.noise = noise_variance(values, weights)
        if outlier_threshold == "auto":
            outlier_threshold = 3 * np.sqrt(noise_variance(values, None)) or 1.0
        super().__init__(values, weights, outlier_threshold)

    def auto_penalty(self):
        # Even a short signal should not pay two changes to fit one outlier.
        cap = self.threshold**2 * (np.median(self.weights) if self.weighted else 1)
        return max(schwarz_penalty(3 * self.noise, self.n_rows), cap if self.noise else 0)
