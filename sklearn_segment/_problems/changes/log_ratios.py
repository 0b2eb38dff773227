"""Bins of copy number that say less than their values claim.

A failed probe, or a bin without a read, gives a log ratio far from all its neighbours. And below
some level a log ratio says only that there is no copy: from there down to the placeholder of a bin
with no reads, stray reads make all the difference.
"""

from collections.abc import Callable

import numpy as np

from ..._data.observed import Observed
from ..._noise import noise_variance
from ..problem import Model

_NO_COPY = -3.0  # an eighth of the usual depth
# A contig is absent if this share of its bins has no copy. The rest resemble some other contig.
_ABSENT = 0.8
_FAR = 3  # deviations of the noise, beyond both neighbours


def tamed(observed: Observed) -> Observed:
    """Without the artefacts, or the automatic penalty would rise until it hid them and all else."""
    values = observed.values
    values = np.maximum(values, _NO_COPY) if _are_log_ratios(observed) else values
    around = np.pad(values, 1, "reflect")
    held = values.clip(np.minimum(around[:-2], around[2:]), np.maximum(around[:-2], around[2:]))
    is_far = np.abs(values - held) > _FAR * np.sqrt(noise_variance(values, None))
    return observed.with_values(np.where(is_far, held, values))


def _are_log_ratios(observed: Observed) -> bool:
    """Whether they are, and not copies or depths."""
    sample = observed.signal._excerpt or observed.signal
    return bool(np.nanmedian(sample.values) < 1 and observed.values.min() < 0)


def model_without_artefacts(observed: Observed, solve: Callable[[np.ndarray], Model]) -> Model:
    """`solve` gives the best model of other values at the same rows."""
    if not _are_log_ratios(observed):
        return _without_lone_bins(observed.values, solve)[0]
    if np.mean(observed.values < _NO_COPY) >= _ABSENT:
        return solve(np.full(len(observed), _NO_COPY))
    model, values = _without_lone_bins(observed.values, solve)
    firsts = np.append(0, model.changes)
    lengths = np.diff(firsts, append=len(values))
    means = np.add.reduceat(values, firsts) / lengths
    is_lost = means < _NO_COPY
    if not (is_lost[1:] & is_lost[:-1]).any():
        return model
    # Each stretch without a copy gets one value, so that the solver has no reason to divide it.
    stretches = np.repeat(np.cumsum(np.diff(is_lost, prepend=False)), lengths)
    levels = np.bincount(stretches, values) / np.maximum(np.bincount(stretches), 1)
    values = np.where(np.repeat(is_lost, lengths), levels[stretches], values)
    return _without_lone_bins(values, solve)[0]


def _without_lone_bins(
    values: np.ndarray, solve: Callable[[np.ndarray], Model]
) -> tuple[Model, np.ndarray]:
    """While an outlying bin is a segment, it takes the value of its nearer neighbour."""
    while True:
        model = solve(values)
        bounds = np.concatenate([[0], model.changes, [len(values)]])
        lone = bounds[:-1][np.diff(bounds) == 1] if len(values) > 2 else bounds[:0]
        around = np.pad(values, 1, "reflect")[[lone, lone + 2]]
        held = values[lone].clip(around.min(axis=0), around.max(axis=0))
        moves = np.flatnonzero(held != values[lone])
        if len(moves) == 0:
            return model, values
        # Two neighbours that both moved would swap their values for ever.
        moves = moves[np.diff(lone[moves], prepend=-2) > 1]
        values = values.copy()
        values[lone[moves]] = held[moves]
