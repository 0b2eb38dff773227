"""Cross-validation that holds out labels, not signals."""

from typing import Any

import numpy as np
import pandas as pd

from ._data.label_forms import parse_table
from ._data.observed import Observed
from ._data.samples import (
    as_signal,
    label_table,
    naming,
    object_array,
    split_labels,
    split_signals,
    title_of,
)

__all__ = ["one_label_per_sample"]


def one_label_per_sample(X: Any, y: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Repeat each signal once for each of its labels, so that any splitter splits the labels.

    Segmenters take samples that hold the same signal as one signal: their labels are united and
    it is solved once. No data is copied.

    Parameters
    ----------
    X : one signal or many
        The signals.
    y : label table, or one for each signal
        Their labels. States for each row are taken to be about changes, not peaks.

    Returns
    -------
    X : object array of shape (n_labels,)
        The signal of each label, in the order of the input. Unlabeled signals are left out.
    y : object array of shape (n_labels,)
        Tables of one label.
    groups : ndarray of shape (n_labels,)
        The number of each label's signal, for splitters that keep signals together.

    Examples
    --------
    >>> X1, y1, groups = one_label_per_sample(
    ...     [np.zeros(9), np.ones(9)], [[(0, 4, 0), (4, 9, 1)], [(2, 7, 0)]]
    ... )
    >>> groups
    array([0, 0, 1])
    """
    items, many = split_signals(X)
    signals, tables, groups = [], [], []
    for i, (item, labels) in enumerate(zip(items, split_labels(y, len(items), many), strict=True)):
        with naming(title_of(i, item)):
            signal = as_signal(item)
            table = label_table(labels, Observed(signal, "omit"), peaks=False)
            n_labels = len(parse_table(table))
        frame = pd.DataFrame(table)
        signals += [signal] * n_labels
        tables += [frame.iloc[row : row + 1] for row in range(n_labels)]
        groups += [i] * n_labels
    return object_array(signals), object_array(tables), np.array(groups, dtype=np.int64)
