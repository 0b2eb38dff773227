"""Lines that meet, the kernel, regression and covariance losses, and intervals."""

from functools import partial
from typing import Any

import numpy as np
import ruptures

from sklearn_segment import ContinuousPiecewiseLinear, OptimalPartitioning

from .measure import Rows, race
from .peers import yardstick
from .workloads import simulated


def _row(work: str, ours: Any, peer: Any, beside: str, inverse: bool = False) -> dict[str, str]:
    (seconds, theirs), _ = race(ours, peer, rounds=3, budget=5)
    ratio = seconds / theirs if inverse else theirs / seconds
    return {"work": work, "seconds": f"{seconds:.3f}", "beside": beside.format(ratio)}


def against_peers() -> Rows:
    rng = np.random.default_rng(0)
    for n, length in (1000, 100), (100_000, 200):
        corners = np.arange(0, n + 1, length)
        x = np.interp(np.arange(n), corners, 6 * (np.arange(len(corners)) % 2)) + rng.normal(size=n)
        run = partial(ContinuousPiecewiseLinear(2 * np.log(n)).fit_predict, x)
        yield _row(
            f"lines that meet, {n:,} rows, {n // length} segments",
            run,
            yardstick,
            "{:.2f} yardsticks",
            True,
        )
    for n in 10_000, 100_000:
        x = rng.normal(size=n) + 2 * (np.arange(n) // (n // 20) % 2)
        model = OptimalPartitioning(10, loss="rbf", loss_options={"bandwidth": 1})
        peer = ruptures.KernelCPD("rbf", min_size=1, params={"gamma": 0.5})
        runs = partial(model.fit_predict, x), partial(peer.fit_predict, x, pen=10)
        yield _row(f"rbf, {n:,} rows, 20 segments", *runs, "{:.1f}x ruptures' KernelCPD")
    a, b = rng.normal(size=(2, 2000))
    x = np.column_stack([np.where(np.arange(2000) // 100 % 2, 2, -2) * a + b, a])
    for loss, cost, columns in [
        ("regression", "linear", np.column_stack([x, a**0])),
        ("covariance", "normal", x),
    ]:
        run = partial(OptimalPartitioning(40, loss=loss, min_segment_length=5).fit_predict, x)
        peer = partial(ruptures.Pelt(cost, min_size=5, jump=1).fit_predict, columns, pen=40)
        yield _row(f"{loss}, 2,000 rows, 20 segments", run, peer, "{:.0f}x ruptures' Pelt")
    for loss, x in [
        ("square", simulated("seg1000")),
        ("poisson", rng.poisson(3 + 3 * (np.arange(10**6) // 1000 % 2))),
    ]:
        model = OptimalPartitioning(20, loss=loss).fit(x)
        runs = model.segment(x).intervals, partial(model.segment, x)
        yield _row(f"intervals, {loss}, 10^6 rows", *runs, "{:.1f} solves", True)
