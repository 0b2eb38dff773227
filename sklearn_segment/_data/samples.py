"""X and y: one signal or many, each with its labels."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import issparse

from .containers import as_pandas, is_foreign
from .label_checks import check_consistent, fit_to_signal
from .label_forms import Table, as_table, is_one_state_per_row, parse_labels, regions_of_states
from .labels import NO_LABELS, Labels
from .observed import Observed
from .signal import Signal

_CONTAINERS = (np.ndarray, pd.Series, pd.DataFrame, Signal)
_NAMED = (Signal, pd.Series)


@dataclass(frozen=True, eq=False)
class Sample:
    """One entry of X, with its labels and its name in errors."""

    observed: Observed
    labels: Labels
    title: str


class naming:
    """A context that says which signal an error is about."""

    def __init__(self, title: str) -> None:
        self.title = title

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        if isinstance(error, ValueError):
            raise ValueError(f"{self.title}: {error}") from None


def title_of(index: int, item: Any) -> str:
    name = item.name if isinstance(item, _NAMED) else None
    if name is None:
        return f"Signal {index}"
    sample = item.sample if isinstance(item, Signal) else None
    of_sample = "" if sample is None or str(name).startswith(sample) else f" of {sample!r}"
    return f"Signal {index} ({name!r}{of_sample})"


def object_array(items: Sequence[Any]) -> np.ndarray:
    """A 1-D array of the items, even if they are arrays of one length."""
    array = np.empty(len(items), dtype=object)
    for i, item in enumerate(items):
        array[i] = item
    return array


def split_signals(X: Any) -> tuple[list[Any], bool]:
    """The signals of X, not yet converted, and whether X is many."""
    if is_foreign(X):
        return [X], False
    if isinstance(X, Mapping) and not issparse(X):
        raise TypeError("X is a mapping; pass list(X.values()), or Signals with names.")
    if isinstance(X, Iterator):
        raise TypeError("X is an iterator, which can be read only once; pass list(X).")
    is_sequence = isinstance(X, list | tuple) or (
        isinstance(X, np.ndarray | pd.Series) and X.dtype == object and X.ndim == 1
    )
    first = next(iter(X), None) if is_sequence else None
    if (isinstance(first, _CONTAINERS) or is_foreign(first)) and getattr(first, "ndim", 1) > 0:
        return list(X), True
    if isinstance(first, list | tuple):
        lengths = {len(item) if isinstance(item, list | tuple) else None for item in X}
        nested = len(first) > 0 and isinstance(first[0], list | tuple)
        if len(lengths) > 1 or nested or not isinstance(X, list | tuple):
            return list(X), True
    return [X], False


def as_signal(item: Any) -> Signal:
    return item if isinstance(item, Signal) else Signal(item)


def split_labels(y: Any, n_signals: int, many: bool) -> list[Any]:
    """The labels of each signal, not yet converted."""
    if y is None or not many:
        return [y] * n_signals
    if isinstance(as_pandas(y), pd.DataFrame | Mapping) or not hasattr(y, "__len__"):
        raise ValueError(
            f"X holds {n_signals} signals, so y must be a list of as many label tables."
        )
    if len(y) != n_signals:
        raise ValueError(f"X holds {n_signals} signals, but y holds {len(y)} label tables.")
    return list(y)


def label_table(y: Any, observed: Observed, peaks: bool) -> Table:
    """The labels of one signal, in any form, as a table."""
    return regions_of_states(y, observed, peaks) if is_one_state_per_row(y) else as_table(y)


def read_samples(X: Any, y: Any, nan_policy: str, peaks: bool) -> tuple[list[Sample], bool]:
    """Check and convert X and y. Also tells whether X is many."""
    items, many = split_signals(X)
    converted: dict[int, Observed] = {}
    samples = []
    unlabeled = NO_LABELS
    for i, (item, table) in enumerate(zip(items, split_labels(y, len(items), many), strict=True)):
        title = title_of(i, item)
        with naming(title):
            if id(item) not in converted:
                converted[id(item)] = Observed(as_signal(item), nan_policy)
            observed, labels = converted[id(item)], unlabeled
            if table is not None:
                is_parsed = isinstance(table, Labels)
                labels = table if is_parsed else parse_labels(label_table(table, observed, peaks))
                labels = fit_to_signal(labels, observed, peaks)
                check_consistent(labels, observed)
        samples.append(Sample(observed, labels, title))
    return samples, many


def distinct_samples(samples: list[Sample]) -> tuple[list[Sample], list[int]]:
    """The distinct signals with their labels united, and which of them each sample is.

    Samples are one signal if their content, names and samples are equal. Names matter because
    real data sets hold copies of a signal that were labeled apart, in ways that conflict.
    """
    # Most signals are told apart at a glance, without reading them through.
    glances = [_glance(sample.observed) for sample in samples]
    counts = Counter(glances)
    if len(counts) == len(samples):
        return samples, list(range(len(samples)))
    numbers: dict[Hashable, int] = {}
    which = [
        numbers.setdefault((glance, counts[glance] > 1 and s.observed.fingerprint), len(numbers))
        for glance, s in zip(glances, samples, strict=True)
    ]
    groups: list[list[Sample]] = [[] for _ in numbers]
    for sample, number in zip(samples, which, strict=True):
        groups[number].append(sample)
    return [_united(group) for group in groups], which


def _glance(observed: Observed) -> Hashable:
    values = observed.values
    return (
        observed.signal.name,
        observed.signal._sample_key,
        values.shape,
        values.item(0),
        values.item(-1),
    )


def _united(group: list[Sample]) -> Sample:
    first, last = group[0], group[-1]
    if len(group) == 1:
        return first
    title = first.title
    if last.observed is not first.observed:
        title += f", pooled with the equal {last.title} (different names would keep them apart)"
    return Sample(first.observed, Labels.union([sample.labels for sample in group]), title)
