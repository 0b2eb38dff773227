import numpy as np

def leaves(
    roots: np.ndarray,
    children: np.ndarray,
    feature: np.ndarray,
    threshold: np.ndarray,
    X: np.ndarray,
) -> np.ndarray: ...
