from collections.abc import Callable
from typing import Any

import numpy as np

from .partition import Partitioner

class Prober: ...

class PythonProber(Prober):
    def __init__(
        self, function: Callable[[float], tuple[float, float, int, Any]], n_labels: int
    ) -> None: ...

class PartitionProber(Prober):
    def __init__(
        self,
        partitioner: Partitioner,
        first: np.ndarray,
        stop: np.ndarray,
        fewest: np.ndarray,
        most: np.ndarray,
    ) -> None: ...
