"""Where each change may lie. doc/intervals.md gives the method."""

import math

import numpy as np

from ..._data.coordinates import search, take
from ..._data.observed import Observed
from ..._data.segmentation import Segmentation
from ..._noise import dependence
from ..._solvers.losses.base import Loss
from ..problem import LossChoice

_ENOUGH_ROWS = 100_000  # to tell how dependent the noise is


def change_intervals(result: Segmentation, level: float) -> np.ndarray:
    """The first and the last row of the signal at which each change may be."""
    if result.loss_name is None:
        raise ValueError("This result does not say which loss it is of; segment the signal again.")
    observed, is_continuous = Observed(result.signal, "omit"), result.loss_name == "continuous"
    choice = LossChoice("linear" if is_continuous else result.loss_name, result._options or {})
    loss, changes = choice.on(observed), search(observed.rows, result.indices, "left")
    bounds, tied = (
        np.concatenate([[0], changes, [len(observed)]]),
        np.zeros(len(observed), np.uint8),
    )
    tied[observed.tied_rows()] = True
    most = -2 * math.log(1 - math.sqrt(level)) * _long_run_unit(result, loss)
    if not is_continuous:
        found = loss.plausible_rows(bounds, result._min_length, most, tied)
        return _over_missing(observed, found, [-1, 0])
    found, places = np.column_stack([changes, changes]), observed.offsets()
    for k, (begin, end) in enumerate(zip(bounds, bounds[2:] + 1, strict=False)):
        prices = _bent(observed.some(slice(begin, end)), places[begin:end])
        near = begin + 1 + np.flatnonzero(prices <= prices.min() + most)
        found[k] = near.min(initial=changes[k]), near.max(initial=changes[k])
    return _over_missing(observed, found, [-1, 1])


def _over_missing(observed: Observed, found: np.ndarray, outward: list[int]) -> np.ndarray:
    """In the signal's rows, and widened over those that were not measured and so tell nothing."""
    return take(observed.rows, found + outward) - outward


def _bent(rows: Observed, places: np.ndarray) -> np.ndarray:
    """The cost with a knot at each inner row, less that of one line."""
    weights = np.ones(len(rows)) if rows.weights is None else rows.weights
    places = places - np.average(places, weights=weights)
    values = rows.values - np.average(rows.values, weights=weights)
    spread = weights @ places**2
    values = values - places * (weights @ (places * values)) / spread
    w, p, pp, x, px = np.cumsum(
        (weights * [places**0, places, places**2, values, places * values])[:, ::-1], 1
    )[:, ::-1]
    size = pp - 2 * places * p + places**2 * w
    unexplained = size - (p - places * w) ** 2 / w[0] - (pp - places * p) ** 2 / spread
    return -((px - places * x) ** 2 / np.maximum(unexplained, 1e-12 * spread))[1:-1]


def _long_run_unit(result: Segmentation, loss: Loss) -> float:
    """What noise takes off the loss for each parameter, allowing for its dependence."""
    if (series := loss.noise_series()) is not None:
        return loss.noise_unit() * dependence(series)
    start = result._cut(0, min(len(result.signal), _ENOUGH_ROWS))
    residuals = (start.signal.values - start._fitted()).reshape(len(start.signal), -1)
    factor = dependence(
        (residuals * np.sqrt(start.signal.weights)[:, None])[start.signal._counted()]
    )
    # These units are from neighbouring rows, which dependence also brings closer.
    return loss.noise_unit() * factor * (1 + factor) / 2
