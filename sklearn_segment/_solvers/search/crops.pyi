from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..partition.program import Partitioner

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

class Policy: ...

class FewerChanges(Policy):
    def __init__(self, limit: float) -> None: ...

class Straddles(Policy):
    def __init__(self, counts: Sequence[int]) -> None: ...

class Sketch(Policy):
    def __init__(
        self, bounded: Sequence[bool], resolution: float, nested: bool, exhaustive: bool
    ) -> None: ...

class Search:
    def __init__(self, prober: Prober, high: float = ..., low: float = ...) -> None: ...
    def explore(self, policy: Policy) -> None: ...
    def status(self, number: int) -> list[int]: ...
    def onset(self, n_changes: int) -> float: ...
    def envelope(self) -> list[tuple[int, float, int, int]]: ...
