import numpy as np

from .loss import Loss

def split_greedily(
    loss: Loss, max_changes: int, min_length: int, gainless: bool
) -> tuple[np.ndarray, np.ndarray]: ...
