"""A row of features for each change of each model on a ladder."""

from collections.abc import Collection

import numpy as np

from ...problem import Problem
from .ladder import Rung, climb
from .models import Fit
from .places import Places
from .series import Features, Series, ratio

_SAME_PLACE = 2  # rows by which a change may move from one model to another


class Description:
    """`rungs` begin with the model that has no change."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.reference = problem, problem.reference_penalty()
        self.rungs = climb(problem, self.reference)
        self.places = Places(Series(problem))
        self.empty = Fit(problem, self.places.series, self.rungs[0].changes)
        self.deviances = {0: self.empty.deviances()}  # by the number of the rung
        self.about_a_sine = self.places.series.squares_about_a_sine()
        loss = problem.loss
        self.of_series = self.places.series.features() | {
            "loss with outliers": hasattr(loss, "outlier_threshold"),
            "loss with slopes": "slope" in loss.fitted,
            "loss with variances": "variance" in loss.fitted,
            "loss of a kernel": loss.nonparametric,
            "loss of counts": loss.nonnegative,
            "lines that meet": problem.is_continuous,
        }

    def features(self, number: int) -> Features:
        """Of the changes of one rung. The rungs must be asked for in order."""
        changes = self.rungs[number].changes
        fit = Fit(self.problem, self.places.series, changes)
        of_places = self.places.features(changes, fit.jumps)
        of_fit = fit.of_model() | fit.of_changes() | self._evidence(number, fit)
        return self.of_series | of_fit | of_places | self._ladder(number)

    def _evidence(self, number: int, fit: Fit) -> Features:
        """What each change adds to the likelihood, against simpler accounts of the signal."""
        self.deviances[number] = own = fit.deviances()
        n_rows, n_changes = fit.series.n_rows, len(fit.changes)
        n_new = np.maximum([n_changes - len(rung.changes) for rung in self.rungs[:number]], 1)
        of_line = np.log(self.empty.squares_about_lines() / (fit.squares.sum() + 1e-8))
        of_sine = np.log(self.about_a_sine / (fit.squares.sum() + 1e-8))
        found: Features = {
            "evidence against a sine": np.arcsinh(n_rows * of_sine / n_changes),
            "fit over that of a sine": of_sine,
            "evidence against a line": np.arcsinh(n_rows * of_line / n_changes),
            "fit over that of a line": of_line,
            "fit over that of no change": ratio(self.empty.deviation, fit.deviation),
        }
        for noise, deviance in own.items():
            gains = (np.array([self.deviances[i][noise] for i in range(number)]) - deviance) / n_new
            found[f"evidence in {noise} noise"] = np.arcsinh(gains[0])
            found[f"least evidence in {noise} noise"] = np.arcsinh(gains.min())
        return found

    def table(self, number: int, names: Collection[str]) -> np.ndarray:
        """A stored classifier asks for its features by name. So add new ones, and change none."""
        features = self.features(number)
        table = np.empty((len(names), len(self.rungs[number].changes)), np.float32)
        for row, name in zip(table, names, strict=True):
            row[:] = features[name]
        table[np.abs(table) < 1e-9] = 0  # so that rounding, and with it the units, decide nothing
        return table.T

    def _ladder(self, number: int) -> Features:
        """A real change outlasts many penalties, and far fewer follow it than follow noise."""
        rungs, own = self.rungs, self.rungs[number]
        outlasts = np.full(len(own.changes), own.high)
        for higher in rungs[number - 1 : 0 : -1]:
            outlasts[_distances(own.changes, higher) <= _SAME_PLACE] = higher.high
        lower = [next((r for r in rungs if r.low <= own.high / by), rungs[-1]) for by in (2, 4)]
        return {
            "least penalty": np.log(own.low / self.reference),
            "greatest penalty": np.log(own.high / self.reference),
            "range of penalties": np.log(own.high / own.low),
            "penalty that the change outlasts": np.log(outlasts / self.reference),
            "the same over the model's": np.log(outlasts / own.high),
            "changes over those a rung above": _growth(rungs[number - 1], own),
            "changes at half the penalty": _growth(own, lower[0]),
            "changes at a quarter of the penalty": _growth(own, lower[1]),
            "changes at the lowest penalty": _growth(own, rungs[-1]),
            "moved at a quarter of the penalty": np.log1p(_distances(own.changes, lower[1])),
        }


def _growth(smaller: Rung, larger: Rung) -> float:
    return np.log((len(larger.changes) + 1) / (len(smaller.changes) + 1))


def _distances(changes: np.ndarray, rung: Rung) -> np.ndarray:
    """To the nearest change of another model."""
    after = rung.changes.searchsorted(changes)
    return np.abs(rung.changes.take([after - 1, after], mode="clip") - changes).min(axis=0)
