import numpy as np

FIELDS: tuple[str, ...]

def parse_records(data: bytes) -> tuple[np.ndarray, np.ndarray, int]: ...
