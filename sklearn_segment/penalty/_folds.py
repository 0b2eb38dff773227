"""Inner cross-validation that copes with very few signals."""

from numbers import Integral
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.cluster import kmeans_plusplus
from sklearn.model_selection import GroupKFold, KFold, check_cv

_N_CLUSTERS = 15
_FEWEST_GROUPS = 6
_TELLING = 0.1  # the share of the variance that a column's groups must explain


def inner_folds(cv: Any, X: np.ndarray, groups: Any) -> list[tuple[np.ndarray, np.ndarray]]:
    """(train, test) rows. A number of folds is lowered to the number of rows, or of groups.

    There is no fold at all for a single row or group.
    """
    if not isinstance(cv, Integral):
        return list(check_cv(cv).split(X, groups=groups))
    if int(cv) < 2:
        raise ValueError(f"cv must be at least 2 folds, or a splitter; got {cv}.")
    n_folds = min(int(cv), len(X) if groups is None else len(np.unique(groups)))
    if n_folds < 2:
        return []
    if groups is None:
        return list(KFold(n_folds, shuffle=True, random_state=0).split(X))
    return list(GroupKFold(n_folds).split(X, groups=groups))


def guess_groups(X: np.ndarray, Y: np.ndarray, rng: np.random.RandomState) -> np.ndarray:
    """Groups whose Y a flexible model could learn by heart from X.

    They are the values of the much-repeated column that explains Y best, or else clusters of X.
    """
    candidates = [np.unique(column, return_inverse=True)[1] for column in X.T]
    candidates = [each for each in candidates if _FEWEST_GROUPS <= each.max() + 1 <= len(X) / 3]
    shares = [_explained(groups, Y) for groups in candidates]
    if max(shares, default=0) > _TELLING:
        return candidates[int(np.argmax(shares))]
    centers, _ = kmeans_plusplus(X, min(_N_CLUSTERS, len(X)), random_state=rng)
    return cdist(X, centers).argmin(axis=1)


def _explained(groups: np.ndarray, Y: np.ndarray) -> float:
    """The adjusted R^2 of the group means."""
    sizes = np.bincount(groups)
    means = np.add.reduceat(Y[np.argsort(groups)], np.cumsum(sizes) - sizes) / sizes[:, None]
    within = np.sum((Y - means[groups]) ** 2) / (len(Y) - len(sizes))
    total = Y.var(axis=0, ddof=1).sum()
    return 1 - within / total if total > 0 else 0.0
