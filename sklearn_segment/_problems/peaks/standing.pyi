import numpy as np

from ..._solvers.losses.base import MeanLoss

def standing(
    loss: MeanLoss,
    means: np.ndarray,
    weights: np.ndarray,
    peaks: np.ndarray,
    reach: float,
    fold: float,
    least_gain: float,
) -> np.ndarray: ...
