"""Learning the penalty: features of signals, and regressors from them to log penalties."""

from .._data.error_curve import ErrorCurve
from ._baselines import BICPenalty, ConstantPenalty
from ._curve_regressor import ErrorCurveRegressor
from ._features import SignalFeatures
from ._squared_hinge import SquaredHingeRegressor, SquaredHingeRegressorCV

__all__ = [
    "BICPenalty",
    "ConstantPenalty",
    "ErrorCurve",
    "ErrorCurveRegressor",
    "SignalFeatures",
    "SquaredHingeRegressor",
    "SquaredHingeRegressorCV",
]
