"""The features that depend on a signal's values alone."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from .._data.observed import Observed

SIZE_FEATURE = "n.loglog"

_SOURCES = ("data", "residual", "diff")
_Function = Callable[[Any], Any]
_ELEMENTWISE: dict[str, _Function] = {"orig": np.asarray, "abs": np.abs, "square": np.square}
_STATISTICS = ("sum", "mean", "sd", *(f"quantile.{percent}%" for percent in range(0, 101, 25)))
_TRANSFORMS: dict[str, _Function] = {
    "identity": np.asarray,
    "sqrt": np.sqrt,
    "log": np.log,
    "loglog": lambda values: np.log(np.log(values)),
    "square": np.square,
}


def size_features(observed: Observed) -> dict[str, float]:
    return {SIZE_FEATURE: np.log(np.log(max(len(observed), 2)))}


def basic_features(observed: Observed) -> dict[str, float]:
    """Size, noise, spread and range, as logs, so that a change of units only shifts them."""
    values, weights = observed.values, observed.weights
    residuals = values - np.average(values, axis=0, weights=weights)
    steps = np.abs(np.diff(values, axis=0)) if len(values) > 1 else np.zeros(1)
    return size_features(observed) | {
        "weight.log": np.log(len(values) if weights is None else weights.sum()),
        "noise.log": np.log(np.median(steps) or steps.mean()),
        "roughness.log": np.log(np.mean(steps**2)) / 2,
        "sd.log": np.log(np.average(residuals**2, axis=0, weights=weights).mean()) / 2,
        "range.log": np.log(np.ptp(values, axis=0).max()),
    }


def paper_features(observed: Observed) -> dict[str, float]:
    """The 365 features of Hocking, Rigaill, Fearnhead and Bourque (2020), section 4.2.

    They are of the rows as they stand: weights play no part.
    """
    if observed.n_columns > 1:
        raise ValueError(f'features="paper" takes one column, not {observed.n_columns}.')
    values = observed.values
    features = size_features(observed)
    for name, transform in _TRANSFORMS.items():
        features.setdefault(f"n.{name}", float(transform(np.float64(len(values)))))
    sources = zip(_SOURCES, (values, values - values.mean(), np.diff(values)), strict=True)
    for (source, vector), (kind, elementwise) in product(sources, _ELEMENTWISE.items()):
        statistics = _statistics(elementwise(vector))
        if (source, kind) == ("residual", "orig"):
            statistics[:2] = 0  # by definition; anything else is rounding
        for name, transform in _TRANSFORMS.items():
            names = (f"{source} {kind}.{name}.{statistic}" for statistic in _STATISTICS)
            features.update(zip(names, transform(statistics).tolist(), strict=True))
    return features


def _statistics(vector: np.ndarray) -> np.ndarray:
    if len(vector) == 0:
        return np.full(len(_STATISTICS), np.nan)
    sd = vector.std(ddof=1) if len(vector) > 1 else np.nan
    return np.array([vector.sum(), vector.mean(), sd, *np.quantile(vector, np.linspace(0, 1, 5))])
