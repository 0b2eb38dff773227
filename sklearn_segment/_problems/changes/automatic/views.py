"""Shorter or tamer forms of a signal, on which a ladder is quick and its features are finite."""

import numpy as np

from ...._data.observed import Observed
from ...._data.signal import Signal
from ...._noise import without_far_levels


def near_levels(observed: Observed) -> Observed:
    """A fill value would take all the digits of the sums that describe the rest."""
    table = observed.values.reshape(len(observed), -1).T
    columns = [without_far_levels(column) for column in table]
    if all(map(np.shares_memory, columns, table)):
        return observed
    return observed.with_values(np.transpose(columns).reshape(observed.values.shape))


def averaged(observed: Observed, size: int) -> Observed:
    """A row for each block of rows, with its mean and its weight. A change gains what it did."""
    firsts = np.arange(0, len(observed), size)
    if (weights := observed.weights) is None:
        totals, sums = np.diff(firsts, append=len(observed)).astype(float), observed.values.T
    else:
        totals, sums = np.add.reduceat(weights, firsts), observed.values.T * weights
    means = (np.add.reduceat(sums, firsts, -1) / totals).T
    places = observed.some(slice(None, None, size)).offsets()
    signal = Signal(totals, positions=places, weights=totals)
    return Observed(signal._with(values=np.ascontiguousarray(means)), "omit")
