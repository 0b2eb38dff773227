import numpy as np

from ..losses.base import Loss
from .builders import Solution

def fit_constrained(
    loss: Loss, solution: Solution, directions: np.ndarray
) -> tuple[float, np.ndarray]: ...
def fill_empty(loss: Loss, relaxed: Solution, stops: list[int]) -> Solution | None: ...
