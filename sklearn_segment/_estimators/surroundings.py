"""The parts of a long signal that decide the errors on its peak labels."""

import numpy as np

from .._data.contigs import with_flanks
from .._data.observed import Observed
from .._data.samples import Sample

# Background for a model to settle on, and room for the rest of a peak that a label holds part of.
_MARGIN_ROWS = 500
_MARGIN_LABELS = 10


def surroundings(sample: Sample) -> list[Sample]:
    """A part for each group of labels that lie close together."""
    labels, signal = sample.labels, with_flanks(sample.observed.signal)
    starts = signal._edges(np.arange(len(signal)))
    margins = (labels.end - labels.start) * np.where(labels.fewest > 0, _MARGIN_LABELS, 0)
    first = np.maximum(starts.searchsorted(labels.start - margins) - _MARGIN_ROWS, 0)
    stop = np.minimum(starts.searchsorted(labels.end + margins) + _MARGIN_ROWS, len(signal))
    first, stop = np.minimum.accumulate(first[::-1])[::-1], np.maximum.accumulate(stop)
    groups = np.split(np.arange(len(labels)), np.flatnonzero(first[1:] > stop[:-1]) + 1)
    if len(groups) == 1 and stop[-1] - first[0] == len(signal):
        return [sample]
    parts = [signal._cut(first[group[0]], stop[group[-1]]) for group in groups]
    if any(np.isnan(part.values[part.weights > 0]).all() for part in parts):
        return [sample]
    return [
        Sample(Observed(part, "omit"), labels.take(group), sample.title)
        for part, group in zip(parts, groups, strict=True)
    ]
