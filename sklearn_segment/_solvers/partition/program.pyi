from collections.abc import Callable

import numpy as np

from ..losses.base import Loss

class Partitioner:
    n_rows_solved: int
    bytes_per_row: int
    def __init__(self, loss: Loss, make_layer: Callable[[], object], spans: np.ndarray) -> None: ...
    def solve(
        self, penalty: float, costs: np.ndarray | None = None
    ) -> tuple[np.ndarray | None, float]: ...

def partition_by_size(
    loss: Loss, algorithm: str, min_length: int, max_segments: int
) -> list[tuple[np.ndarray, float]]: ...
