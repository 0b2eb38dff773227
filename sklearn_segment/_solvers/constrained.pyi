from typing import Any

import numpy as np

from .loss import Loss

def solve_graph(
    loss: Loss, edges: np.ndarray, stages: np.ndarray, penalty: float, min_length: int = 1
) -> list[tuple[float, np.ndarray, np.ndarray] | Any]: ...
