"""SupervisedSegmenter: its fit beside that of a learned penalty, and prediction in yardsticks."""

from functools import partial

import numpy as np

from sklearn_segment import OptimalPartitioning, SupervisedSegmenter
from sklearn_segment.datasets import fetch_lopart

from .measure import Rows, race
from .peers import yardstick
from .workloads import LOPART, simulated


def fit_and_predict() -> Rows:
    if not LOPART.exists():
        return
    data, model = fetch_lopart(), SupervisedSegmenter()
    fits = (partial(m.fit, data.data, data.target) for m in (OptimalPartitioning("learn"), model))
    (learning, seconds), _ = race(*fits, rounds=5, budget=15)
    yield {
        "work": "fit, 413 signals",
        "seconds": f"{seconds:.2f}",
        "beside": f'{seconds / learning:.1f} times "learn"',
    }
    real = np.concatenate([signal.values for signal in data.data])[: 10**6]
    for name, x in [
        ("10^5 real points", real[: 10**5]),
        ("10^6 real points", real),
        ("10^7 real points", np.tile(real, 10)),
        ("seg1000", simulated("seg1000") / 5),
    ]:
        (unit, seconds), _ = race(yardstick, partial(model.predict, x), rounds=10, budget=6)
        yield {
            "work": f"predict, {name}",
            "seconds": f"{seconds:.2f}",
            "beside": f"{seconds / unit:.2f} yardsticks",
        }
