"""Change labels as constraints on the dynamic program."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from ..._data.label_checks import change_rows
from ..._data.labels import Labels
from ..._data.observed import Observed
from ..._solvers.partition.spans import NO_LIMIT, change_spans


class ChangeConstraints(NamedTuple):
    """Between fewest[i] and most[i] changes at the observed rows [first[i], stop[i])."""

    first: np.ndarray
    stop: np.ndarray
    fewest: np.ndarray
    most: np.ndarray

    @classmethod
    def of(cls, labels: Labels, observed: Observed) -> Self:
        return cls(*change_rows(labels, observed), labels.fewest, labels.most)

    def plus(self, first: Any, stop: Any, fewest: Any, most: Any) -> Self:
        return type(self)(*map(np.append, self, (first, stop, fewest, most)))

    def spans(self, n_rows: int, describe: Callable[..., str]) -> np.ndarray | None:
        """The spans for the solver, or None if the counts of one region contradict each other.

        `describe` names constraints by their indices, for errors.
        """
        first, stop, fewest, most = self
        most = np.where(most >= stop - first, np.inf, most)
        # A label that any count satisfies constrains nothing.
        index = np.flatnonzero((fewest > 0) | (most < np.inf))
        counting = index[most[index] > 0]
        if (first[counting[1:]] < stop[counting[:-1]]).any():
            counting = counting[np.lexsort((stop[counting], first[counting]))]
            counting, fewest, most = _merge_repeats(counting, first, stop, fewest, most)
            if (overlap := first[counting[1:]] < stop[counting[:-1]]).any():
                pair = counting[np.argmax(overlap) :][:2]
                raise OverlapError(
                    f"The labels {describe(*pair)} overlap. As constraints, labels that allow "
                    "changes may share one row at most; no-change labels may overlap any."
                )
            index = np.append(index[self.most[index] == 0], counting)
        if (fewest > np.minimum(most, stop - first)).any():
            return None
        limits = np.where(most < np.inf, most, NO_LIMIT)
        return change_spans(n_rows, first[index], stop[index], fewest[index], limits[index])


class OverlapError(ValueError):
    """Two constraints that count changes overlap, which the solver cannot express."""


def _merge_repeats(
    order: np.ndarray, first: np.ndarray, stop: np.ndarray, fewest: np.ndarray, most: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Keep one constraint for each range of rows, with the counts that all of them allow."""
    new = (np.diff(first[order], prepend=-1) != 0) | (np.diff(stop[order], prepend=-1) != 0)
    heads = np.flatnonzero(new)
    fewest, most = fewest.copy(), most.copy()
    fewest[order[heads]] = np.maximum.reduceat(fewest[order], heads)
    most[order[heads]] = np.minimum.reduceat(most[order], heads)
    return order[heads], fewest, most
