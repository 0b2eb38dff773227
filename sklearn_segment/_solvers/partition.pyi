from collections.abc import Callable

import numpy as np

from .layer import Layer

class Partitioner:
    def __init__(self, make_layer: Callable[[], Layer], spans: np.ndarray) -> None: ...
    def solve(
        self, penalty: float, costs: np.ndarray | None = None
    ) -> tuple[np.ndarray | None, float]: ...

def partition_by_size(
    make_layer: Callable[[], Layer], n_rows: int, max_segments: int
) -> list[tuple[np.ndarray, float]]: ...
