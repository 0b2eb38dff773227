"""Comparing the models of ever higher penalties by how well noise explains what they leave over."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from .._noise import decorrelated, noise_variance
from .._numbers import MEDIAN_OF_CHI_SQUARE
from .._problems.problem import Model, Problem
from .noise_models import (
    FLOOR,
    centered,
    curve_deviance,
    drift_deviance,
    looks_independent,
    noise_deviance,
)

# In units of deviance, each of k changes in n rows costs _PLACE log(n / (k + 1)) + _SIZE, and more
# for a slope, a variance or another column. It gets back _STABLE for each factor e of the penalties
# that select its model. Against a line or a season, it need only earn _ABRUPT times that log.
_PLACE, _SIZE, _STABLE, _ABRUPT = 2.2, 3.25, 3.0, 1.5
_COLUMN, _FURTHER = 1.5, {"slope": 7.0, "variance": 1.5}
_RUNG = math.sqrt(2)
_SPIKE = 4.0  # deviations from the median of five rows
_STILL, _RARE_EVENTS = 0.7, 0.75
_NEAR = 31  # rows whose noise a spike must also stand out from


class Verdict(NamedTuple):
    """The best model of one loss. Its deviance leaves lines to the loss that has them."""

    penalty: float
    n_changes: int
    deviance: float
    price: float  # of its changes
    allowance: float  # what each must earn against a smooth rival

    @property
    def cost(self) -> float:
        return self.deviance + self.price

    def beats(self, other: "Verdict") -> bool:
        """It costs less, and not merely by smoothing over changes that are abrupt."""
        saved = other.allowance * (other.n_changes - self.n_changes)
        return self.cost < other.cost and (saved <= 0 or self.deviance - other.deviance < saved)


class _Rung(NamedTuple):
    """A model, with the least and the greatest penalty that was seen to select it."""

    model: Model
    low: float
    high: float


class Criterion:
    """Counts are taken by their square roots, which vary alike at any level."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.fitted = ("mean", "variance") if problem.loss.nonparametric else problem.loss.fitted
        self.weights, values = problem.observed.weights, problem.observed.values
        values = problem.loss.noise_series() if problem.loss.nonparametric else values
        table = values.reshape(len(values), -1).T
        self.table = np.sqrt(table) if problem.loss.nonnegative else table

    def leaves_independent_noise(self, model: Model) -> bool:
        """A quick test, which needs many rows to be trusted."""
        bounds = self.problem.bounds(model.changes)
        residuals = self.residuals(self.table, bounds)[0]
        return not fits_spikes(model) and all(looks_independent(each, bounds) for each in residuals)

    def climbs(self, model: Model) -> bool:
        """Whether most steps go on the way of the one before, as on a curve cut into stairs."""
        bounds = self.problem.bounds(model.changes)
        steps = np.diff(np.add.reduceat(self.table, bounds[:-1], axis=1) / np.diff(bounds))
        return bool(np.sign((steps[:, 1:] * steps[:, :-1]).sum(axis=0)).sum() > 0)

    def correlation(self, model: Model) -> float:
        """Of neighbouring residuals."""
        (residuals,), _ = self.residuals(self.table, self.problem.bounds(model.changes))
        return float(residuals[1:] @ residuals[:-1] / (residuals @ residuals or 1))

    def verdict(self, least: float) -> Verdict:
        """The best under noise alone, unless a smaller one does as well about a line or season."""
        deviations = np.sqrt([noise_variance(column, self.weights) for column in self.table])
        table = self.table[deviations > 0] / deviations[deviations > 0, None]
        rungs, n_rows = list(self.ladder(least / 2)), self.table.shape[1]
        flickers = [_flicker(column) for column in table]
        if min(flickers) > _RARE_EVENTS:  # they are the noise, and their rate may change
            rungs = [rung for rung in rungs if not (np.diff(rung.model.changes) == 1).any()]
        else:
            pairs = zip(table, flickers, strict=True)
            table = np.array(
                [_coarse(c) if f else without_spikes(c, self.weights) for c, f in pairs]
            )
        if n_rows > 4 * len(table):
            table = decorrelated(table, self.weights)  # so that their deviances add up
        noise, drift = np.full((2, len(rungs)), np.inf)
        for i, rung in enumerate(rungs):
            bounds = self.problem.bounds(rung.model.changes)
            residuals, constant = self.residuals(table, bounds)
            # A model below the least penalty is only there to show that the noise is independent.
            is_low = rung.high < 0.99 * least
            noise[i] = constant + sum(noise_deviance(each, bounds, is_low) for each in residuals)
            if "slope" in self.fitted and not is_low:
                noise[i] = min(noise[i], curve_deviance(residuals[0]))
            if not is_low:
                drift[i] = constant + sum(drift_deviance(each, bounds) for each in residuals)

        sizes = np.array([len(rung.model.changes) for rung in rungs])
        further = _COLUMN * (len(table) - 1) + sum(_FURTHER.get(name, 0) for name in self.fitted)
        stable = _STABLE * np.log([rung.high / rung.low for rung in rungs])
        lengths = np.log(n_rows / (sizes + 1))
        allowances = _ABRUPT * lengths + further
        prices = sizes * (_PLACE * lengths + _SIZE + further - stable)
        abrupt, smooth = (int(np.argmin(each + prices)) for each in (noise, drift))
        saved = (sizes[abrupt] - sizes[smooth]) * allowances[abrupt]
        best = smooth if saved > 0 and drift[smooth] - noise[abrupt] < saved else abrupt
        model, low, high = rungs[best]
        deviance = min(noise[best], drift[best] + 2 * math.log(n_rows))
        penalty = least if low <= 1.01 * least else math.sqrt(low * high)
        return Verdict(penalty, len(model.changes), deviance, prices[best], allowances[best])

    def ladder(self, penalty: float) -> Iterator[_Rung]:
        """The models of ever higher penalties, up to that of no change."""
        rung = _Rung(self.problem.solve(penalty), penalty, penalty)
        while len(rung.model.changes):
            model = self.problem.solve(penalty := penalty * _RUNG)
            if len(model.changes) == len(rung.model.changes):
                rung = rung._replace(high=penalty)
            else:
                yield rung
                rung = _Rung(model, penalty, penalty)
        yield rung._replace(high=2 * penalty)

    def residuals(self, table: np.ndarray, bounds: np.ndarray) -> tuple[np.ndarray, float]:
        """A row for each column, and the deviance that scaling each segment's took away."""
        weights, lengths, constant = self.weights, np.diff(bounds), 0.0
        residuals = np.array([centered(column, bounds, weights) for column in table])
        if "slope" in self.fitted:
            run = centered(self.problem.observed.offsets(), bounds, weights)
            weighted = run if weights is None else run * weights
            rise, spread = (np.add.reduceat(weighted * e, bounds[:-1]) for e in (residuals[0], run))
            residuals -= run * np.repeat(rise / np.where(spread > 0, spread, 1), lengths)
        if weights is not None:
            residuals *= np.sqrt(weights)
        if "variance" in self.fitted:
            # With one row of the usual variance, so that two close rows do not make a segment.
            for column in residuals:
                squares = np.add.reduceat(column**2, bounds[:-1])
                variances = (squares + (squares.sum() / lengths.sum() or 1)) / (lengths + 1)
                column /= np.repeat(np.sqrt(variances), lengths)
                constant += float(lengths @ np.log(variances))
        return residuals, constant


def fits_spikes(model: Model) -> bool:
    """Whether segments of a row or two are common in it."""
    return bool(np.count_nonzero(np.diff(model.changes) <= 2) > len(model.changes) // 20)


def _flicker(column: np.ndarray) -> float:
    """If the series mostly stands still, the share of its moves that go out and straight back."""
    moves = np.diff(column) != 0
    if not 0 < moves.mean() < 1 - _STILL:
        return 0.0
    return 2 * np.count_nonzero(moves[:-1] & (column[:-2] == column[2:])) / np.count_nonzero(moves)


def _coarse(column: np.ndarray) -> np.ndarray:
    """In units where the variance of its rounding is the floor, so that a tick proves little."""
    steps = np.abs(np.diff(column))
    return column * (math.sqrt(12 * FLOOR) / steps[steps > 0].min())


def without_spikes(column: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    """A row or two far from their neighbours are the tails of the noise, whose deviation is 1."""
    roots = 1 if weights is None else np.sqrt(weights)
    around = median_filter(column, 5, mode="mirror")
    off = np.abs(column - around) * roots
    if not (off > _SPIKE).any():
        return column
    steps = np.abs(np.diff(column, prepend=column[1])) * roots
    nearby = median_filter(steps, _NEAR, mode="mirror") / math.sqrt(2 * MEDIAN_OF_CHI_SQUARE)
    # So few rows show their noise only roughly, and count where it is plainly higher.
    return np.where(off > _SPIKE * np.where(nearby > 2, nearby, 1), around, column)
