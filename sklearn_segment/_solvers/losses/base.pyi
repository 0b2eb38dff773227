from collections.abc import Callable
from typing import Any, ClassVar, Protocol

import numpy as np

class Rows(Protocol):
    values: np.ndarray
    weights: np.ndarray | None
    def offsets(self) -> np.ndarray: ...

class Loss:
    layers: ClassVar[dict[str, Any]]
    options: ClassVar[dict[str, Any]]
    fitted: ClassVar[tuple[str, ...]]
    multivariate: ClassVar[bool]
    nonnegative: ClassVar[bool]
    nonparametric: ClassVar[bool]
    fewest_columns: ClassVar[int]
    most_columns: ClassVar[float]
    greatest: ClassVar[float]
    step_cost: ClassVar[float]
    merges_ties: ClassVar[bool]
    min_rows: ClassVar[int]
    values: np.ndarray
    weights: np.ndarray | None
    n_rows: int
    n_columns: int
    constant: float
    def __init__(self, rows: Rows, **options: Any) -> None: ...
    @classmethod
    def check_option(cls, name: str, value: Any) -> Any: ...
    def layer_maker(self, algorithm: str, min_length: int) -> Callable[[], object]: ...
    def schwarz_penalty(self) -> float: ...
    def noise_unit(self) -> float: ...
    def noise_series(self) -> np.ndarray | None: ...
    def plausible_rows(
        self, bounds: np.ndarray, min_length: int, most: float, tied: np.ndarray
    ) -> np.ndarray: ...
    def fit_segments(self, bounds: np.ndarray) -> tuple[float, dict[str, np.ndarray]]: ...
    def row_constants(self) -> np.ndarray: ...

class StatisticLoss(Loss): ...

class MeanLoss(StatisticLoss):
    variance_terms: tuple[float, float] | None
    keeps_deviance: bool
    def variances(self, means: np.ndarray) -> np.ndarray: ...
    def divergences(self, means: np.ndarray, others: np.ndarray) -> np.ndarray: ...
