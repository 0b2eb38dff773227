"""Inner cross-validation that copes with very few signals."""

from numbers import Integral
from typing import Any

import numpy as np
from sklearn.model_selection import GroupKFold, KFold, check_cv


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
