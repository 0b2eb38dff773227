"""Rebuild the classifier of the automatic penalty from simulations.

    python -m training

It is seeded, and takes about ten minutes on two cores.
"""

from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from sklearn.ensemble import HistGradientBoostingClassifier

from sklearn_segment._problems.changes.automatic import classifier

from .lessons import feature_names, lesson

N_SERIES = 50_000
# Chosen on real series, where people mark fewer bends and spreads than the simulator has.
LEAST_PROBABILITIES = {
    "least_probability": 0.38,
    "least_probability_of_many": 0.6,
    "least_probability_biweight": 0.43,
    "least_probability_linear": 0.62,
    "least_probability_mean_variance": 0.72,
}


def examples(n_series: int) -> tuple[np.ndarray, np.ndarray]:
    lessons = Parallel(-1, batch_size=50)(map(delayed(lesson), range(n_series)))
    features, verdicts = zip(*filter(None, lessons), strict=True)
    return np.vstack(features), np.concatenate(verdicts)


def train(X: np.ndarray, y: np.ndarray) -> classifier.Classifier:
    model = HistGradientBoostingClassifier(
        max_iter=250,
        learning_rate=0.12,
        max_leaf_nodes=48,
        min_samples_leaf=100,
        l2_regularization=10,
        max_features=0.3,
        early_stopping=False,
        random_state=0,
    )
    trained = as_arrays(model.fit(X, y))
    ours = classifier.Judge(trained).probabilities(X[:5000])
    if np.abs(ours - model.predict_proba(X[:5000])[:, 1]).mean() > 1e-3:
        raise RuntimeError("This release of scikit-learn keeps its trees in another form.")
    return trained


def as_arrays(model: HistGradientBoostingClassifier) -> classifier.Classifier:
    """scikit-learn has no public way to its trees, so `train` checks the result."""
    trees = [predictor.nodes for (predictor,) in model._predictors]
    nodes, sizes = np.concatenate(trees), np.array(list(map(len, trees)))
    roots, is_leaf = np.cumsum(sizes) - sizes, nodes["is_leaf"].astype(bool)
    children = np.column_stack([nodes["left"], nodes["right"]]) + np.repeat(roots, sizes)[:, None]
    values = nodes["value"] + model._baseline_prediction.item() / len(trees)
    return {
        "roots": roots.astype(np.int32),
        "children": np.where(is_leaf[:, None], -1, children).astype(np.int16),
        "feature": nodes["feature_idx"].astype(np.uint8),
        "threshold": nodes["num_threshold"].astype(np.float32),
        "value": np.where(is_leaf, values, 0).astype(np.float16),
        "features": np.array(feature_names()),
    } | {name: np.array(least) for name, least in LEAST_PROBABILITIES.items()}


def save(trained: classifier.Classifier) -> None:
    np.savez_compressed(Path(classifier.__file__).with_name("classifier.npz"), **trained)


if __name__ == "__main__":
    save(train(*examples(N_SERIES)))
