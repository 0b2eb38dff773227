"""Boosted trees, as plain arrays, that tell how likely a change is to be real."""

from functools import cache
from importlib.resources import files

import numpy as np
from scipy.special import expit

from ....penalty._leaves import leaves

# The nodes of all trees in one table, as `_forest` has them. Beside that are the names of the
# `features`, and the `least_probability` at which a change is worth having. Some losses have their
# own, such as `least_probability_linear`.
Classifier = dict[str, np.ndarray]

_SOME, _MANY = 14, 40  # changes


@cache
def shipped_classifier() -> Classifier:
    with (files(__package__) / "classifier.npz").open("rb") as file, np.load(file) as arrays:
        return dict(arrays)


class Judge:
    """A classifier in the wide types that the walk down its trees takes."""

    def __init__(self, classifier: Classifier, loss: str = "") -> None:
        self.features = classifier["features"].tolist()
        self.least_probability = float(
            classifier.get(f"least_probability_{loss}", classifier["least_probability"])
        )
        self.least_of_many = float(classifier["least_probability_of_many"])
        self.nodes = [
            classifier[name].astype(np.int64) for name in ("roots", "children", "feature")
        ]
        self.thresholds, self.values = (classifier[n].astype(float) for n in ("threshold", "value"))

    def merit(self, table: np.ndarray) -> float:
        """How far the changes of one model are likelier than they need be, in sum.

        Many changes tend to be false together, and a flood is the worst mistake, so they need more.
        """
        bounds = self.least_probability, max(self.least_probability, self.least_of_many)
        least = np.interp(np.log(len(table)), np.log([_SOME, _MANY]), bounds)
        return float(np.sum(self.probabilities(table) - least))

    def probabilities(self, table: np.ndarray) -> np.ndarray:
        roots, children, feature = self.nodes
        found = leaves(
            roots, children, feature, self.thresholds, np.ascontiguousarray(table, float)
        )
        return expit(self.values[found].sum(axis=0))
