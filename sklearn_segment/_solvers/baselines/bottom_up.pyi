import numpy as np

from ..losses.base import Loss

def merge_greedily(loss: Loss, bounds: np.ndarray) -> tuple[np.ndarray, ...]: ...
