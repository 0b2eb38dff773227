import numpy as np

from ..losses.base import Loss

def cdpa(loss: Loss, max_segments: int) -> list[np.ndarray | None]: ...
