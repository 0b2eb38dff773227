"""Checking labels against their signal and each other."""

import numpy as np

from .labels import Kind, Labels
from .observed import Observed


def fit_to_signal(labels: Labels, observed: Observed, peaks: bool | None) -> Labels:
    """The labels in the signal's coordinates, once they are known to be inside it.

    `peaks` says which family of labels is wanted, if it matters.
    """
    if len(labels) == 0:
        return labels
    if peaks is not None and labels.about_peaks != peaks:
        wanted = "peaks: noPeaks, peaks, peakStart or peakEnd" if peaks else "changes"
        raise ValueError(f"This estimator takes labels about {wanted}; got {labels.describe(0)}.")
    signal = observed.signal
    labels = labels.comparable_with(observed.positions, signal._zone)
    ends = np.array([0, len(signal)])
    first, end = signal._edges(ends)
    # Where rows sample a longer axis, a label may well reach past the first or the last.
    if signal._positions is None:
        outside = (labels.start < first) | (labels.end > end)
    else:
        outside = (labels.end <= first) | (labels.start >= end)
    if signal._zero_until is not None:  # where nothing is covered, there is no change or peak
        outside &= (labels.fewest > 0) | (labels.start >= signal._zero_until)
    if outside.any():
        first, end = signal._locate(ends)
        raise ValueError(
            f"The label {labels.describe(*np.flatnonzero(outside))} lies outside the signal, "
            f"which runs from {first} to {end}."
        )
    return labels


def change_rows(labels: Labels, observed: Observed) -> tuple[np.ndarray, np.ndarray]:
    """For each label, the range [first, stop) of observed rows at which a change counts."""
    first, stop = labels.locate(observed.positions, observed.positions)
    return np.maximum(first, 1), np.maximum(stop, 1)


def check_consistent(labels: Labels, observed: Observed) -> None:
    """Raise if a label asks for more than its region, or another label around it, allows."""
    if len(labels) == 0:
        return
    if not labels.about_peaks:
        first, stop = change_rows(labels, observed)
        if (cramped := labels.fewest > stop - first).any():
            row = int(np.argmax(cramped))
            raise ValueError(
                f"The label {labels.describe(row)} cannot be met: "
                f"its observed rows have room for {stop[row] - first[row]} changes."
            )
    if not labels.overlap:
        return
    for outer in np.flatnonzero(labels.most < labels.fewest.max()):
        begin = labels.start.searchsorted(labels.start[outer])
        inner = labels.take(slice(begin, labels.start.searchsorted(labels.end[outer])))
        comparable = (inner.kind == labels.kind[outer]) | (labels.kind[outer] == Kind.OVERLAPS)
        clash = comparable & (inner.end <= labels.end[outer]) & (inner.fewest > labels.most[outer])
        if clash.any():
            pair = labels.describe(int(outer), int(begin + np.argmax(clash)))
            raise ValueError(f"The labels {pair} conflict.")
