"""Columns count alike in the square loss, so a noisy one can hide the changes of another."""

import warnings

import numpy as np

from .._data.samples import Sample
from .._noise import noise_variance

_MOST_RATIO = 5  # of deviations; beyond it, a step of five is lost in the other column's noise
_FEWEST_ROWS = 30


def warn_of_drowned_columns(samples: list[Sample]) -> None:
    for sample in (each for each in samples if len(each.observed) >= _FEWEST_ROWS):
        values, weights = sample.observed.values, sample.observed.weights
        noise = np.sqrt([noise_variance(column, weights) for column in values.T])
        if len(drowned := np.flatnonzero((noise > 0) & (_MOST_RATIO * noise < noise.max()))):
            names = sample.observed.signal._columns or range(len(noise))
            warnings.warn(
                f"{sample.title}: column {names[noise.argmax()]!r} is "
                f"{noise.max() / noise[drowned].min():.3g} times as noisy as "
                f"{', '.join(repr(names[i]) for i in drowned[:5])}, whose changes it may hide. "
                "Scale the columns, as with PerSignal(StandardScaler()), or segment them apart.",
                stacklevel=4,
            )
            return
