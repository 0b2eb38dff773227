class ErrorCurveRegressor: pass
