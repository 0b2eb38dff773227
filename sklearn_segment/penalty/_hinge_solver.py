"""Minimizing the squared hinge loss on intervals, with an L1 penalty (Rigaill et al., 2013)."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import minimize


class HingeProblem:
    """mean_i [(low_i + margin - f_i)_+^2 + (f_i - high_i + margin)_+^2] + alpha |w|_1.

    f = X w + b. The columns of X are standardized.
    """

    def __init__(self, X: np.ndarray, intervals: np.ndarray, margin: float) -> None:
        limits = intervals[np.isfinite(intervals)]
        # Solving about the middle of the limits makes the result shift exactly as they do.
        self.origin = limits.mean() if len(limits) else 0.0
        self.X = X
        self.floor = intervals[:, 0] + margin - self.origin
        self.ceiling = intervals[:, 1] - margin - self.origin

    def loss(self, predictions: np.ndarray) -> tuple[float, np.ndarray]:
        """The mean loss of predictions from the origin, and its gradient."""
        under = np.maximum(self.floor - predictions, 0)
        over = np.maximum(predictions - self.ceiling, 0)
        return (under @ under + over @ over) / len(under), 2 * (over - under) / len(under)

    def greatest_alpha(self) -> float:
        """The least alpha at which every coefficient is zero."""
        intercept = self._solve(self.X[:, :0], np.zeros(1), 0, 1e-10)[0]
        slopes = self.X.T @ self.loss(np.full(len(self.X), intercept))[1]
        return float(np.abs(slopes).max(initial=0))

    def path(self, alphas: np.ndarray, tol: float) -> Iterator[tuple[np.ndarray, float]]:
        """The coefficients and intercept at each alpha, each solve starting from the last.

        Only the columns that violate the optimality conditions are brought in.
        """
        solution = np.zeros(self.X.shape[1] + 1)
        for alpha in alphas:
            active = (solution[1:] != 0) | (alpha == 0)
            while True:
                chosen = np.append(True, active)
                solution[chosen] = self._solve(self.X[:, active], solution[chosen], alpha, tol)
                slopes = np.abs(self.X.T @ self.loss(self.X @ solution[1:] + solution[0])[1])
                slopes[active] = 0
                violators = np.flatnonzero(slopes > alpha + tol)
                if len(violators) == 0:
                    break
                active[violators[np.argsort(-slopes[violators])[:20]]] = True
            yield solution[1:].copy(), solution[0] + self.origin

    def _solve(self, X: np.ndarray, start: np.ndarray, alpha: float, tol: float) -> np.ndarray:
        """Writing w as a difference of non-negative parts makes the objective smooth."""
        d = X.shape[1]

        def objective(parts: np.ndarray) -> tuple[float, np.ndarray]:
            loss, gradient = self.loss(X @ (parts[1 : d + 1] - parts[d + 1 :]) + parts[0])
            slopes = gradient @ X
            return (
                loss + alpha * parts[1:].sum(),
                np.concatenate([[gradient.sum()], alpha + slopes, alpha - slopes]),
            )

        parts = minimize(
            objective,
            np.concatenate([start[:1], np.maximum(start[1:], 0), np.maximum(-start[1:], 0)]),
            jac=True,
            method="L-BFGS-B",
            bounds=[(None, None)] + [(0, None)] * 2 * d,
            options={"gtol": tol, "ftol": 0, "maxiter": 20_000, "maxfun": 40_000},
        ).x
        return np.append(parts[0], parts[1 : d + 1] - parts[d + 1 :])
