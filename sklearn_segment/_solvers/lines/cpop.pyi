import numpy as np

from ..losses.base import Loss

def cpop(
    loss: Loss, places: np.ndarray, penalty: float, min_distance: float, ceilings: np.ndarray
) -> np.ndarray: ...
