"""The automatic penalty of a peak. doc/peaks.md gives the method."""

import numpy as np

from .._data.observed import Observed
from .._noise import Variances, without_far_levels
from .._numbers import median
from ._fragment_noise import fragment_noise

# The log likelihood that a peak must gain, in fragments.
SHARP_FRAGMENTS, BROAD_FRAGMENTS = 14.4, 120.0
# Independent rows give chance more places to make a peak than overlapping fragments do.
_INDEPENDENT = 22.0


def peak_penalty(
    observed: Observed, variances: Variances, multiple: float, guarded: bool = True
) -> float | None:
    """What `multiple` fragments gain; None if the signal moves too seldom to show its noise."""
    observed = observed.with_values(without_far_levels(observed.values))
    if (least := _least_clean_step(observed, variances)) is not None:
        return least / 8
    if noise := fragment_noise(observed, variances, guarded):
        return max(multiple * noise.excess, _INDEPENDENT * noise.of_rows)
    area = _lone_fragment_area(observed)
    return None if area is None else multiple * area / variances(np.ones(1))[0]


def _least_clean_step(observed: Observed, variances: Variances) -> float | None:
    """If the signal is flat bumps on one level, about what the least of their edges gains."""
    firsts = np.append(0, np.flatnonzero(np.diff(observed.values)) + 1)
    levels = observed.values[firsts]
    floor = levels.min()
    if len(levels) < 3 or (levels[int(levels[0] > floor) :: 2] != floor).any():
        return None
    if observed.in_bases and floor == 0:  # fragments that do not overlap
        return None
    n_rows = np.diff(firsts, append=len(observed))
    if not observed.is_runs and n_rows.min() == 1:  # rare events
        return None
    weights = n_rows if observed.weights is None else np.add.reduceat(observed.weights, firsts)
    expected = variances((levels[1:] + levels[:-1]) / 2)
    gains = np.minimum(weights[1:], weights[:-1]) * np.diff(levels) ** 2 / (4 * expected)
    return float(gains.min())


def _lone_fragment_area(observed: Observed) -> float | None:
    """On a scaffold with a handful of fragments, those of depth 1 between zeros are the noise."""
    if not observed.in_bases or observed.weights is None:
        return None
    depth = np.pad(observed.values, 1)
    lone = (depth[1:-1] == 1) & (np.minimum(depth[:-2], depth[2:]) == 0)
    return median(observed.weights[lone]) if lone.any() and (depth[1:-1] == 0).any() else None
