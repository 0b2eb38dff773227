from typing import Any, ClassVar

import numpy as np

class Loss:
    multivariate: ClassVar[bool]
    nonnegative: ClassVar[bool]
    min_rows: ClassVar[int]
    algorithms: ClassVar[tuple[str, ...]]
    options: ClassVar[tuple[str, ...]]
    values: np.ndarray
    weights: np.ndarray | None
    n_rows: int
    n_columns: int
    def __init__(self, values: np.ndarray, weights: np.ndarray | None, **options: Any) -> None: ...
    def auto_penalty(self) -> float: ...
    def parameters(self, stats: np.ndarray) -> dict[str, np.ndarray]: ...
    def fit_segments(self, bounds: np.ndarray) -> tuple[float, dict[str, np.ndarray]]: ...

class MeanLoss(Loss):
    def variances(self, means: np.ndarray) -> np.ndarray: ...
    def divergences(self, means: np.ndarray, others: np.ndarray) -> np.ndarray: ...
