import numpy as np

from .loss import Loss

def cdpa(loss: Loss, max_segments: int) -> list[np.ndarray | None]: ...
