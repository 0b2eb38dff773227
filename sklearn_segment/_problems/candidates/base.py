"""What candidate changes and candidate peaks share."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..._data.labels import Labels
from ..._data.segmentation import Segmentation
from ..problem import Problem


class Recipe(NamedTuple):
    """How candidates are found and described. A model stores its fields."""

    generosity: int = 0  # how often the penalty of changes is halved beyond the usual
    clips_spikes: bool = True
    follows_penalty: bool = False  # whether the changes above it are just those that it selects
    context: float = np.inf  # the most rows within which a candidate is compared with the others


class Candidates(ABC):
    """In order along the signal. Together they meet the problem's labels.

    Attributes
    ----------
    rows : of the problem, at each change, or at the start and the end of each peak
    strengths : which of those in a label is the likeliest to be what it asks for
    margins : the log of the penalty that would remove each, over the segmenter's own
    """

    problem: Problem
    rows: np.ndarray
    strengths: np.ndarray
    margins: np.ndarray

    @abstractmethod
    def features(self) -> np.ndarray:
        """A row for each. Stored models read the columns by number, so they must never change."""

    @abstractmethod
    def describe(self, kept: np.ndarray, probabilities: np.ndarray) -> Segmentation:
        """The model of those that are kept."""

    @abstractmethod
    def surroundings(self, likely: np.ndarray) -> np.ndarray:
        """For each, the rows [first, stop) of a label that would hold it and no likely other."""

    def located(self, labels: Labels, rows: np.ndarray) -> np.ndarray:
        """For each label, the range of these changes or peaks that it counts."""
        if len(rows) == 0 or len(labels) == 0:
            return np.zeros((len(labels), 2), dtype=np.int64)
        observed = self.problem.observed
        places = observed.signal._edges(observed.signal_rows(rows))
        return np.transpose(labels.locate(*(places.T if places.ndim == 2 else (places, places))))

    def counted_by(self, labels: Labels) -> list[np.ndarray]:
        """For each label those that it counts, the strongest first."""
        ranges = self.located(labels, self.rows)
        return [a + np.argsort(-self.strengths[a:b], kind="stable") for a, b in ranges]

    def unbounded(self, rows: np.ndarray) -> np.ndarray:
        """Which of these no label of the problem counts that could then have too many."""
        labels, free = self.problem.labels, np.ones(len(rows), dtype=bool)
        for first, stop in self.located(labels.take(labels.most < np.inf), rows):
            free[first:stop] = False
        return free

    def obeying(self, probabilities: np.ndarray) -> np.ndarray:
        """With certainty for the likeliest of those that each of the problem's labels asks for."""
        labels, certain = self.problem.labels, probabilities.copy()
        for counted, fewest in zip(self.counted_by(labels), labels.fewest, strict=True):
            certain[counted[np.argsort(-probabilities[counted], kind="stable")[: int(fewest)]]] = 1
        return certain


def in_blocks(rows: np.ndarray, n_rows: int, context: float) -> tuple[np.ndarray, float]:
    """The number of each row's block, and their length. A long signal is described as if it were
    several of the length that the classifier knows."""
    length = n_rows / max(np.ceil(n_rows / context), 1)
    return (rows // length).astype(np.int64), length


def standing(values: np.ndarray, blocks: np.ndarray) -> tuple[np.ndarray, ...]:
    """Within each one's block: its rank from 1, the greatest, the median, and their number."""
    order = np.lexsort((-values, blocks))
    first, stop = blocks.searchsorted(blocks), blocks.searchsorted(blocks, "right")
    ranks = np.empty(len(values))
    ranks[order] = np.arange(len(values)) - first + 1
    return ranks, values[order[first]], values[order[(first + stop) // 2]], stop - first


def log(values: np.ndarray | float) -> np.ndarray:
    """Finite, whatever the units."""
    return np.log(np.clip(values, 1e-30, 1e300))
