import numpy as np

from ..losses.base import Loss

def split_greedily(
    loss: Loss, max_changes: int, min_length: int, gainless: bool
) -> tuple[np.ndarray, np.ndarray]: ...
