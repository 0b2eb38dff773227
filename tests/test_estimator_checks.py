"""scikit-learn's own checks, on every estimator."""

import pytest
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator
from sklearn.utils.validation import check_is_fitted, validate_data

from sklearn_segment import (
    BinarySegmentation,
    ContinuousPiecewiseLinear,
    LabeledOptimalPartitioning,
    LabeledPeakSegmenter,
    OptimalPartitioning,
    SegmentNeighborhood,
    SupervisedSegmenter,
    UpDownPeakSegmenter,
)
from sklearn_segment.penalty import (
    BICPenalty,
    ConstantPenalty,
    ErrorCurveRegressor,
    SignalFeatures,
    SquaredHingeRegressor,
    SquaredHingeRegressorCV,
)
from sklearn_segment.preprocessing import PerSignal

pytestmark = pytest.mark.filterwarnings("ignore:This signal has")

ORDERED_ROWS = {
    "check_methods_sample_order_invariance": "the rows are ordered in time",
    "check_methods_subset_invariance": "a row's segment depends on the other rows",
    "check_fit1d": "a 1-D array is one signal",
    "check_fit2d_predict1d": "a 1-D array is one signal",
}


class FirstColumn:
    """The checks pass several columns, and peak segmenters take one."""

    def _column(self, X, reset):
        if not reset:
            check_is_fitted(self)
        X = validate_data(self, X, reset=reset)
        return X[:, 0] if X.min() >= 0 else X.min(axis=1)

    def fit(self, X, y=None):
        column = self._column(X, reset=True)
        self.inner_ = type(self).__bases__[1](**self.get_params()).fit(column, y)
        return self

    def fit_predict(self, X, y=None):
        return self.fit(X, y).predict(X)

    def predict(self, X):
        column = self._column(X, reset=False)
        return self.inner_.predict(column)

    def transform(self, X):
        column = self._column(X, reset=False)
        return self.inner_.transform(column)[:, None]

    def score(self, X, y):
        column = self._column(X, reset=False)
        return self.inner_.score(column, y)


class UpDown(FirstColumn, UpDownPeakSegmenter):
    pass


class LabeledPeaks(FirstColumn, LabeledPeakSegmenter):
    pass


class Lines(FirstColumn, ContinuousPiecewiseLinear):
    pass


class RowsAsSignals(SignalFeatures):
    """The checks expect a row out for each row in, so each row is made a signal."""

    def _rows(self, X):
        return super()._rows(list(X))

    def fit_transform(self, X, y=None):
        return super().fit_transform(validate_data(self, X, ensure_all_finite="allow-nan"))

    def transform(self, X):
        check_is_fitted(self)
        return super().transform(validate_data(self, X, reset=False, ensure_all_finite="allow-nan"))


@pytest.mark.parametrize(
    "estimator",
    [
        OptimalPartitioning(),
        LabeledOptimalPartitioning(),
        SegmentNeighborhood(),
        BinarySegmentation(),
        SupervisedSegmenter(),
        SupervisedSegmenter(LabeledOptimalPartitioning()),
        OptimalPartitioning(loss="rbf"),
        OptimalPartitioning(loss="covariance"),
        OptimalPartitioning(loss="regression"),
        Lines(),
        UpDown(),
        LabeledPeaks(),
        PerSignal(StandardScaler()),
    ],
    ids=repr,
)
def test_estimators_of_signals(estimator):
    check_estimator(estimator, expected_failed_checks=ORDERED_ROWS, on_skip=None)


@pytest.mark.parametrize(
    "estimator",
    [
        BICPenalty(),
        ConstantPenalty(),
        SquaredHingeRegressor(),
        SquaredHingeRegressorCV(alphas=4, cv=2),
        ErrorCurveRegressor(cv=2),
        RowsAsSignals("basic"),
    ],
    ids=repr,
)
def test_estimators_of_rows(estimator):
    check_estimator(estimator, on_skip=None)
