import numpy as np

from ..._solvers.losses.base import MeanLoss

def col_steps(levels: np.ndarray) -> np.ndarray: ...
def window_quantiles(
    levels: np.ndarray,
    edges: np.ndarray,
    density: np.ndarray,
    windows: np.ndarray,
    quantile: float,
    least_weight: float,
    filler: float,
) -> np.ndarray: ...
def gain_enough(
    loss: MeanLoss,
    levels: np.ndarray,
    widths: np.ndarray,
    steps: np.ndarray,
    others: np.ndarray,
    reach: float,
    least_gain: float,
) -> np.ndarray: ...
def spans_above(levels: np.ndarray, summits: np.ndarray, floors: np.ndarray) -> np.ndarray: ...
def lowest_between(values: np.ndarray, firsts: np.ndarray, stops: np.ndarray) -> np.ndarray: ...
