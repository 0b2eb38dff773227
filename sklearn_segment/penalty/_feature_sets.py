"""The named sets of features, and those of them that depend on a signal's values alone."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._data.observed import Observed
from .._numbers import median

SIZE_FEATURE = "n.loglog"
AUTO_FEATURE = "auto_penalty.log"
FORMAT = 3

Row = dict[str, float]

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


def no_features(observed: Observed) -> Row:
    return {}


def size_features(observed: Observed) -> Row:
    return {SIZE_FEATURE: np.log(np.log(max(len(observed), 2)))}


def basic_features(observed: Observed) -> Row:
    """Size, noise, spread and range, as logs, so that a change of units only shifts them."""
    values, weights = observed.values, observed.weights
    weight = len(values) if weights is None else weights.sum()

    def average(rows: np.ndarray) -> Any:
        return (rows.T if weights is None else rows.T * weights).sum(axis=-1) / weight

    steps = np.abs(values[1:] - values[:-1]).ravel() if len(values) > 1 else np.zeros(1)
    return size_features(observed) | {
        "weight.log": np.log(weight),
        "noise.log": np.log(median(steps) or steps.mean()),
        "roughness.log": np.log((steps**2).sum() / len(steps)) / 2,
        "sd.log": np.log(average((values - average(values)) ** 2).sum() / observed.n_columns) / 2,
        "range.log": np.log((values.max(axis=0) - values.min(axis=0)).max()),
    }


def relative_features(observed: Observed) -> Row:
    """The size, and the noise and the range over the spread."""
    row = basic_features(observed)
    names = ("noise", "roughness", "range")
    return size_features(observed) | {f"{n}.sd.log": row[f"{n}.log"] - row["sd.log"] for n in names}


def paper_features(observed: Observed) -> Row:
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


class FeatureSet(NamedTuple):
    """Features of the values and perhaps of a segmenter's path: its automatic penalty, and the
    onset of each of some counts of changes or peaks."""

    of_values: Callable[[Observed], Row]
    with_path: bool = False
    counts: tuple[int, ...] = ()
    relative: bool = False  # only the automatic penalty has units
    format: int = FORMAT  # of the stored model, which decides what the automatic penalty is
    classifier: dict[str, np.ndarray] | None = None  # its classifier, as the stored model knew it

    def row(self, observed: Observed, penalties: Sequence[float] = ()) -> Row:
        with np.errstate(all="ignore"):
            row = self.of_values(observed)
        if not self.with_path:
            return row
        # A signal too short for a count gets a penalty far below any other of its own.
        floor = 1e-3 * min((each for each in penalties if each > 0), default=np.inf)
        names = [AUTO_FEATURE, *(f"onset.{count}.log" for count in self.counts)]
        logs = np.log(np.maximum(penalties, floor))
        logs[1:] -= logs[0] * self.relative
        return row | dict(zip(names, logs.tolist(), strict=True))


_COUNTS = (1, 2, 4, 8, 16)
FEATURE_SETS = {
    "auto": FeatureSet(basic_features, True, _COUNTS),
    "size": FeatureSet(size_features),
    "basic": FeatureSet(basic_features),
    "path": FeatureSet(size_features, True, _COUNTS),
    "local": FeatureSet(no_features, True, relative=True),
    "relative": FeatureSet(relative_features, True, _COUNTS, relative=True),
    "paper": FeatureSet(paper_features),
}


def feature_set(name: object, finds_peaks: bool) -> FeatureSet:
    if not isinstance(name, str) or name not in FEATURE_SETS:
        raise ValueError(f"features must be one of {list(FEATURE_SETS)}; got {name!r}.")
    # For peaks the onsets gain no accuracy, and would make prediction 15 times as slow.
    cheap = name == "auto" and finds_peaks
    return FEATURE_SETS[name]._replace(counts=()) if cheap else FEATURE_SETS[name]
