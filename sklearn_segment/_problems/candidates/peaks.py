"""Candidate peaks: those of the segmenter's own penalty, and weaker ones between them.

A lower penalty would break a broad domain into pieces, so its peaks count only where there is none.
"""

import numpy as np

from ..._data.coordinates import search
from ..._data.segmentation import Segmentation
from ..._numbers import median
from ..._solvers.graph.builders import Solution
from ..peaks.base import PeakProblem
from .base import Candidates, Recipe, in_blocks, log, standing

_HALVINGS = 2
_FLANKS = np.array([0.3, 1, 5, 30])[:, None]  # in widths of the peak
_CORES = np.array([0.1, 0.4, 1.5])[:, None]


class PeakCandidates(Candidates):
    problem: PeakProblem

    def __init__(self, problem: PeakProblem, recipe: Recipe, penalty: float | None) -> None:
        assert penalty is not None
        self.problem, self.context = problem, recipe.context
        self.unit = max(min(penalty * problem.size_of_a_peak(), 1e300), 1e-300)
        found = [self.peaks_at(penalty, 0)]
        for halvings in range(1, _HALVINGS + 1):
            more = self.peaks_at(penalty / 2**halvings, halvings)
            starts, ends = np.sort(np.vstack([each["peak"] for each in found]), axis=0).T
            touching = starts.searchsorted(more["peak"][:, 1], "right")
            free = (touching == ends.searchsorted(more["peak"][:, 0])) & self.unbounded(
                more["peak"]
            )
            found.append({name: column[free] for name, column in more.items()})
        order = np.argsort(np.concatenate([each["peak"][:, 0] for each in found]))
        self.table = {n: np.concatenate([each[n] for each in found])[order] for n in found[0]}
        self.rows, self.strengths = self.table["peak"], self.table["score"]
        # Its own peaks are above the penalty, and the others below, whatever their scores.
        lower, ratio = self.table["halvings"], log(self.strengths / self.unit)
        self.margins = ratio.clip(
            np.where(lower, -lower * np.log(2), 0.1),
            np.where(lower, (1 - lower) * np.log(2) - 0.1, np.inf),
        )

    def peaks_at(self, penalty: float, halvings: int) -> dict[str, np.ndarray]:
        model = self.problem.reported(self.problem.choose(penalty), penalty)
        assert model.peaks is not None
        self.are_calls = model.backgrounds is not None
        marks = {"peak": model.peaks, "halvings": np.full(len(model.peaks), halvings)}
        return self.problem.describe_peaks(model) | marks

    def features(self) -> np.ndarray:
        """In a weight of rows, which for coverage is bases. doc/supervised.md lists them."""
        observed, table, score = self.problem.observed, self.table, self.strengths
        weights = np.ones(len(observed)) if observed.weights is None else observed.weights
        floor = 0 if self.problem.loss.nonnegative else median(observed.values)
        edges = np.append(0, np.cumsum(weights))
        totals = np.append(0, np.cumsum(weights * (observed.values - floor)))

        def mean(begin: np.ndarray, end: np.ndarray) -> np.ndarray:
            begin, end = np.broadcast_arrays(begin.clip(0, edges[-1]), end.clip(0, edges[-1]))
            total = np.interp(end, edges, totals) - np.interp(begin, edges, totals)
            return total / np.maximum(end - begin, 1e-100)

        start, end = edges[self.rows].T
        top = search(observed.rows, table["summit"], "left")
        width, middle, highest = end - start, edges[top], observed.values[top] - floor
        height = np.maximum(table["height"] - floor, 1e-100)
        flanks = np.sort(
            [mean(start - _FLANKS * width, start), mean(end, end + _FLANKS * width)], 0
        )
        cores = mean(middle - _CORES * width, middle + _CORES * width)
        blocks, length = in_blocks(self.rows[:, 0], len(observed), self.context)
        limits = edges[
            (np.array([blocks, blocks + 1]) * length).astype(np.int64).clip(0, len(observed))
        ]
        around = np.maximum(mean(*limits), height / 1000)
        gaps = np.pad(start[1:] - end[:-1], 1, constant_values=np.inf)
        beside, is_left = np.pad(score, 1), gaps[:-1] < gaps[1:]
        nearest = np.minimum(gaps[:-1], gaps[1:]).clip(max=100 * width)
        sizes = np.array([score, height, highest, height * width])
        ratios = [
            score / np.maximum(standing(score, blocks)[1], 1e-300),
            highest / np.maximum(standing(highest, blocks)[1], 1e-300),
            highest / height,
            height / around,
            highest / around,
            nearest / width,
        ]
        shares = [table["background"] - floor, *flanks.reshape(-1, len(score)), *cores] / height
        neighbour = np.where(is_left, beside[:-2], beside[2:]) / np.maximum(score, 1e-100)
        return np.vstack(
            [
                log(np.vstack([sizes, sizes / self.unit, width, nearest, *ratios])),
                log(np.full(len(score), self.unit)),
                np.arcsinh(100 * np.vstack([shares, neighbour]).clip(-1e6, 1e6)),
                table["halvings"],
            ]
        ).T

    def describe(self, kept: np.ndarray, probabilities: np.ndarray) -> Segmentation:
        peaks, n_rows = self.rows[kept], len(self.problem.observed)
        changes = np.setdiff1d(peaks, [0, n_rows])
        solution = Solution(0, changes, np.zeros(len(changes), dtype=bool))
        model = self.problem.constrained_model(solution, bool((peaks == 0).any()))
        model = model._replace(peaks=peaks, probabilities=probabilities[kept])
        if self.are_calls:
            model = model._replace(backgrounds=self.table["background"][kept])
        return self.problem.describe(model, None)

    def surroundings(self, likely: np.ndarray) -> np.ndarray:
        first, stop = self.rows.T
        spare, n_rows = (stop - first) // 4 + 1, len(self.problem.observed)
        before, after = np.append(0, stop[:-1]), np.append(first[1:], n_rows)
        return np.column_stack([np.maximum(first - spare, before), np.minimum(stop + spare, after)])
