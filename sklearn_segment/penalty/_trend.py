"""A smooth function of the features that puts each signal where its errors are few."""

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.special import expit

STEP = 0.1  # of the grid of log penalties
_N_LANDMARKS = 200
# Prior standard deviations, in log penalty, of the linear and of the kernel part.
LINEAR, CURVED = (2.0, 0.0), (1.0, 1.5)
# Of the logistic noise on the log penalty. The wide one is fitted first, to miss local minima.
_NOISE_SCALES = (1.2, 0.4)
_LOG_ODDS_PER_ERROR = 3
# From the cells around a grid point to a quadratic B-spline's value and two derivatives there.
_AROUND = np.array([[-1], [0], [1]])
_SPLINE = np.array([[1 / 8, 3 / 4, 1 / 8], [-1 / 2, 0, 1 / 2], [1, -2, 1]])


def fit_basis(X: np.ndarray, rng: np.random.RandomState) -> dict[str, np.ndarray]:
    """What `expand` needs. Shifting or scaling a column changes nothing in the result."""
    low = X.min(axis=0)
    span = X.mean(axis=0) - low
    # A long right tail gets the shifted log that makes it most symmetric; 100 is all but linear.
    shifts = np.array([100, 3, 1, 0.3, 0.1, 0.03, 0.01])
    skews = np.array([np.abs(_skew(np.log((X - low) / span + shift))) for shift in shifts])
    skews[0] -= 0.5
    basis = {"low": low, "span": span, "shift": shifts[skews.argmin(axis=0)]}
    logs = _unskew(X, basis)
    basis |= {"mean": logs.mean(axis=0), "scale": logs.std(axis=0)}
    basis["landmarks"] = standardize(X, basis)[rng.permutation(len(X))[:_N_LANDMARKS]]
    values, vectors = np.linalg.eigh(_kernel(basis["landmarks"], basis["landmarks"]))
    basis["whitening"] = vectors[:, values > 1e-6] / np.sqrt(values[values > 1e-6])
    return basis


def standardize(X: np.ndarray, basis: dict[str, np.ndarray]) -> np.ndarray:
    """Scaled so that the rows have length one, on average."""
    return np.clip((_unskew(X, basis) - basis["mean"]) / basis["scale"], -4, 4) / np.sqrt(
        X.shape[1]
    )


def expand(X: np.ndarray, basis: dict[str, np.ndarray]) -> np.ndarray:
    """The standardized features, then a Nystroem map of a Gaussian kernel on them."""
    linear = standardize(X, basis)
    return np.hstack([linear, _kernel(linear, basis["landmarks"]) @ basis["whitening"]])


def _skew(X: np.ndarray) -> np.ndarray:
    centered = X - X.mean(axis=0)
    squares = centered * centered
    return (squares * centered).mean(axis=0) / squares.mean(axis=0) ** 1.5


def _unskew(X: np.ndarray, basis: dict[str, np.ndarray]) -> np.ndarray:
    return np.log(
        np.maximum((X - basis["low"]) / basis["span"], -basis["shift"] / 2) + basis["shift"]
    )


def _kernel(A: np.ndarray, B: np.ndarray) -> np.ndarray:
    return np.exp(-cdist(A, B, "sqeuclidean") / 2)


def loss_tables(excess: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """For each noise scale and signal, minus the log likelihood of each prediction on the grid.

    A penalty is the likelier the fewer errors it makes. Unlike a hinge, this uses the whole
    curve, and one badly labeled signal cannot pull the fit far.
    """
    edges = np.concatenate([[-np.inf], (grid[1:] + grid[:-1]) / 2, [np.inf]])
    odds = np.exp(-_LOG_ODDS_PER_ERROR * np.minimum(excess, 100))
    chances = (np.diff(expit((edges[:, None] - grid) / scale), axis=0) for scale in _NOISE_SCALES)
    return np.array([-np.log(odds @ each + 1e-300) for each in chances])


def fit_trend(
    expanded: np.ndarray, n_linear: int, priors: tuple[float, float], tables: np.ndarray
) -> np.ndarray:
    """The intercept and weights of greatest posterior density, in steps of the grid."""
    scales = np.repeat(priors, [n_linear, expanded.shape[1] - n_linear])
    columns = [np.ones(len(expanded)), expanded[:, scales > 0] * scales[scales > 0]]
    design = np.column_stack(columns) / STEP
    start, solution = tables[0].sum(axis=0).argmin(), np.zeros(design.shape[1])

    def objective(solution: np.ndarray, table: np.ndarray) -> tuple[float, np.ndarray]:
        weights = solution[1:]
        loss, slopes = _interpolate(table, start + design @ solution)
        gradient = slopes @ design
        gradient[1:] += weights
        return loss + weights @ weights / 2, gradient

    for table in np.ascontiguousarray(tables):
        options = {"maxiter": 200, "ftol": 1e-7}
        solution = minimize(objective, solution, (table,), "L-BFGS-B", True, options=options).x
    weights = np.zeros(len(scales))
    weights[scales > 0] = solution[1:] * scales[scales > 0]
    return np.append(start * STEP + solution[0], weights) / STEP


def _interpolate(table: np.ndarray, places: np.ndarray) -> tuple[float, np.ndarray]:
    """The sum of each row at its place, by a quadratic spline, and the slopes there."""
    width = table.shape[1]
    inside = np.minimum(np.maximum(places, 1), width - 2)
    nearest = np.rint(inside)
    t = inside - nearest
    cells = nearest.astype(np.int64) + np.arange(0, table.size, width)
    level, slope, bend = _SPLINE @ table.take(cells + _AROUND)
    slopes = slope + bend * t
    return level.sum() + t @ (slope + slopes) / 2, slopes * (inside == places)
