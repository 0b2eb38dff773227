import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from sklearn.base import clone
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.model_selection import GroupKFold, KFold
from sklearn.neighbors import KNeighborsRegressor

from sklearn_segment.penalty import (
    ConstantPenalty,
    ErrorCurve,
    ErrorCurveRegressor,
    SquaredHingeRegressor,
    SquaredHingeRegressorCV,
)
from sklearn_segment.penalty._forest import fit_forest, predict_forest

LEARNERS = [
    ConstantPenalty(),
    SquaredHingeRegressor(),
    SquaredHingeRegressorCV(),
    ErrorCurveRegressor(),
]


def intervals_about(truth, rng, noise=0.3):
    centers = truth + rng.normal(0, noise, len(truth))
    y = np.column_stack([centers - rng.uniform(0.5, 1.5, len(truth)), centers + 1])
    y[::3, 0], y[1::3, 1] = -np.inf, np.inf
    return y


@pytest.mark.parametrize(("alpha", "margin"), [(0, 1), (0.01, 1), (0.3, 0.5)])
def test_squared_hinge_reaches_the_optimum_of_another_optimizer(rng, alpha, margin):
    X = rng.normal(size=(80, 5)) @ rng.normal(size=(5, 5)) * [1, 10, 100, 1e-3, 1] + 7
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    y = intervals_about(2 * Z[:, 0] - Z[:, 1], rng)

    def hinge(f):
        return np.mean(
            np.maximum(y[:, 0] + margin - f, 0) ** 2 + np.maximum(f - y[:, 1] + margin, 0) ** 2
        )

    # Sequential quadratic programming, with |w| as a bound of its own.
    other = minimize(
        lambda p: hinge(Z @ p[1:6] + p[0]) + alpha * p[6:].sum(),
        np.zeros(11),
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda p: np.append(p[6:] - p[1:6], p[6:] + p[1:6])},
        options={"ftol": 1e-14, "maxiter": 1000},
    )
    model = SquaredHingeRegressor(alpha, margin=margin).fit(X, y)
    ours = hinge(model.predict(X)) + alpha * np.abs(model.coef_ * X.std(axis=0)).sum()
    assert ours == pytest.approx(other.fun, rel=1e-7)


def test_cross_validation_finds_the_features_that_matter(rng):
    X = pd.DataFrame(rng.normal(size=(150, 30))).add_prefix("f")
    model = SquaredHingeRegressorCV().fit(X, intervals_about(3 * X["f4"] - 2 * X["f9"], rng))
    coefficients = model.coef_to_series()
    assert list(coefficients.index[:2]) == ["f4", "f9"]
    assert_allclose(coefficients[:2], [3, -2], atol=0.4)
    assert model.loss_path_.shape == (len(model.alphas_), 5)


def test_inner_folds_keep_groups_together(rng):
    X, groups = rng.normal(size=(40, 3)), np.arange(40) % 5
    y = intervals_about(X[:, 0], rng)
    by_number = SquaredHingeRegressorCV(cv=5).fit(X, y, groups)
    by_hand = SquaredHingeRegressorCV(cv=list(GroupKFold(5).split(X, groups=groups))).fit(X, y)
    assert_allclose(by_number.loss_path_, by_hand.loss_path_)


def test_the_constant_on_a_grid_is_the_smallest_best():
    curve = ErrorCurve(np.log([0.5, 50]), [1, 0, 0], [0, 0, 1], 1, 1, 1)
    assert ConstantPenalty([100, 10, 1, 0.1]).fit([[0]], [curve]).log_penalty_ == 0
    assert ConstantPenalty().fit([[0]], [curve]).log_penalty_ == pytest.approx(np.log(5))


@pytest.mark.parametrize("learner", LEARNERS, ids=repr)
@pytest.mark.parametrize("n", [1, 3, 40])
def test_awkward_features_give_finite_penalties(rng, learner, n):
    X = rng.normal(size=(n, 4))
    y = intervals_about(X[:, 0], rng)
    X[:, 1], X[0, 2] = 5, np.inf
    test = np.array([[np.nan] * 4, [np.inf] * 4, [-np.inf, 0, np.nan, 1e6]])
    assert np.isfinite(clone(learner).fit(X, y).predict(test)).all()


@pytest.mark.parametrize("learner", LEARNERS, ids=repr)
def test_curves_that_never_vary(rng, learner):
    X, curves = rng.normal(size=(20, 2)), [ErrorCurve([], [1], [0], 2, 2, 0)] * 20
    assert clone(learner).fit(X, curves).score(X, curves) == 0.5


@pytest.mark.parametrize("estimator", [None, KNeighborsRegressor()])
def test_error_curves_learn_what_no_line_can(rng, estimator):
    X = rng.uniform(-1, 1, size=(500, 2))
    y = intervals_about(6 * np.abs(X[:, 0]), rng)
    curved = ErrorCurveRegressor(estimator).fit(X[:300], y[:300])
    assert curved.score(X[300:], y[300:]) > 0.93
    assert SquaredHingeRegressor().fit(X[:300], y[:300]).score(X[300:], y[300:]) < 0.75
    assert curved.weights_["pooled"] < 0.2


def test_features_that_only_name_a_group_are_not_trusted(rng):
    groups = np.arange(400) % 80
    X = rng.normal(size=(80, 3))[groups]
    y = intervals_about(rng.normal(0, 1.5, 80)[groups], rng, noise=0.1)
    assert ErrorCurveRegressor().fit(X, y).weights_["pooled"] > 0.5
    assert ErrorCurveRegressor(cv=KFold(5)).fit(X, y).weights_["pooled"] < 0.2


def test_the_stored_forest_predicts_as_the_fitted_one(rng):
    X, Y = rng.normal(size=(60, 4)), rng.normal(size=(60, 3))
    forest = ExtraTreesRegressor(20, min_samples_leaf=3, max_features=0.5, random_state=7).fit(X, Y)
    assert_allclose(predict_forest(fit_forest(X, Y, 7), -X), forest.predict(-X), atol=1e-6)
