"""The fastest exact solver of the square loss that we know besides our own."""

from functools import cache
from typing import Any

import numpy as np
from skchange.detectors import FPOP

from .workloads import PENALTY, simulated


@cache
def _compiled() -> Any:
    FPOP(penalty=1.0).fit_predict(np.arange(9.0)[:, None])
    return FPOP


def fpop(x: np.ndarray, penalty: float) -> np.ndarray:
    return _compiled()(penalty=penalty).fit_predict(x[:, None])


def yardstick() -> None:
    fpop(simulated("flat"), PENALTY)
