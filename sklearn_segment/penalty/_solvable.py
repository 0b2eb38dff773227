"""What the automatic penalty of a change asks of a problem, which lives a layer above."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from .._data.observed import Observed


class Model(Protocol):
    @property
    def changes(self) -> np.ndarray: ...


class Problem(Protocol):
    observed: Observed
    loss: Any

    @property
    def loss_name(self) -> str: ...
    def solve(self, penalty: float) -> Model: ...
    def schwarz_penalty(self) -> float: ...
    def bounds(self, changes: np.ndarray) -> np.ndarray: ...


# Makes a problem without labels, of rows that each stand for so many, under the named loss.
Pose = Callable[[Observed, int, str], Problem]
