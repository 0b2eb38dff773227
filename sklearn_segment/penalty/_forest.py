"""Extremely randomized trees, kept as plain arrays so that they outlive a scikit-learn release."""

from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.tree import ExtraTreeRegressor

from ._leaves import leaves

_N_TREES = 20  # for each inner fold
_LEAF = -1


def fit_forest(
    X: np.ndarray, Y: np.ndarray, seed: int, n_trees: int = _N_TREES
) -> dict[str, np.ndarray]:
    """The nodes of all trees in one table."""
    trees = _grow(
        np.asfortranarray(X, np.float32), np.ascontiguousarray(Y, np.float64), seed, n_trees
    )
    sizes = np.array([tree.node_count for tree in trees])
    roots = np.cumsum(sizes) - sizes
    children = np.vstack([np.column_stack([t.children_left, t.children_right]) for t in trees])
    return {
        "roots": roots,
        "children": np.where(children == _LEAF, _LEAF, children + np.repeat(roots, sizes)[:, None]),
        "feature": np.concatenate([tree.feature for tree in trees]),
        "threshold": np.concatenate([tree.threshold for tree in trees]),
        "value": np.vstack([tree.value[:, :, 0] for tree in trees]).astype(np.float32),
    }


def _grow(X: np.ndarray, Y: np.ndarray, seed: int, n_trees: int) -> list[Any]:
    """The trees of ExtraTreesRegressor, whose cloning and checks would take as long as growing
    them, and hold the GIL."""
    seeds = np.random.RandomState(seed).randint(2**31 - 1, size=n_trees).tolist()
    rng = np.random.RandomState(0)
    trees = []
    with config_context(skip_parameter_validation=True):
        for each in seeds:
            rng.seed(each)
            tree = ExtraTreeRegressor(min_samples_leaf=3, max_features=0.5, random_state=rng)
            trees.append(tree.fit(X, Y, check_input=False).tree_)
    return trees


def predict_forest(forest: dict[str, np.ndarray], X: np.ndarray) -> np.ndarray:
    whole = (np.asarray(forest[name], np.int64) for name in ("roots", "children", "feature"))
    roots, children, feature = whole
    nodes = leaves(roots, children, feature, forest["threshold"], np.ascontiguousarray(X, float))
    return forest["value"][nodes].mean(axis=0, dtype=np.float64)
