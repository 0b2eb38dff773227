"""From the p-values of a sample's peaks to their q-values."""

import numpy as np


def minus_log10_q(minus_log10_p: np.ndarray, widths: np.ndarray, length: float) -> np.ndarray:
    """Benjamini and Hochberg's. The peaks were picked from all of the sample's `length`, so every
    stretch as wide as the median peak counts as a test, with p = 1 if it has no peak."""
    if len(widths) == 0:
        return np.empty(0)
    n_tests = max(len(widths), length / np.median(widths))
    order, found = np.argsort(-minus_log10_p), np.empty(len(widths))
    adjusted = minus_log10_p[order] - np.log10(n_tests / np.arange(1, len(order) + 1))
    found[order] = np.maximum(np.maximum.accumulate(adjusted[::-1])[::-1], 0)
    return found
