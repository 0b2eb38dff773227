"""The square loss against skchange's FPOP."""

from functools import partial
from typing import Any

import numpy as np

from sklearn_segment import LabeledOptimalPartitioning, OptimalPartitioning
from sklearn_segment._solvers.partition.vector import vector_layer
from sklearn_segment.datasets import fetch_lopart

from .measure import Rows, check_no_worse, instruction_set, race
from .peers import fpop
from .workloads import LENGTHS, LOPART, PENALTY, N, simulated, spread_labels

# Only those that can run: asking for a wider one would time a narrower under its name.
_WIDEST = vector_layer.INSTRUCTION_SETS.index(vector_layer.instruction_set())
KERNELS = vector_layer.INSTRUCTION_SETS[_WIDEST::-1]


def _compare(name: str, signals: list[np.ndarray], penalty: float) -> dict[str, Any]:
    def ours(kernel: str) -> np.ndarray:
        with instruction_set(kernel):
            return OptimalPartitioning(penalty).fit_predict(signals)

    runners = (partial(ours, kernel) for kernel in KERNELS)
    seconds, (theirs, *found) = race(
        lambda: [fpop(x, penalty) for x in signals], *runners, rounds=7
    )
    for each in found:
        for x, a, b in zip(signals, each, theirs, strict=True):
            check_no_worse(x, a, b, penalty)
    ratios = {
        kernel: f"{seconds[0] / s:.1f}x" for kernel, s in zip(KERNELS, seconds[1:], strict=True)
    }
    return {"workload": name, "skchange, ms": f"{1000 * seconds[0]:.0f}"} | ratios


def against_fpop() -> Rows:
    for name in LENGTHS:
        yield _compare(name, [simulated(name)], PENALTY)
    if LOPART.exists():
        signals = [signal.values.copy() for signal in fetch_lopart().data]
        for penalty in (0.1, 1.0, 10.0):
            yield _compare(f"413 real signals, penalty {penalty:g}", signals, penalty)


def with_labels() -> Rows:
    """Time relative to OptimalPartitioning."""
    cases = {f"{m:,}": spread_labels(N, m) for m in (1, 100, 10_000)}
    cases["100 that cover all"] = spread_labels(N, 100, N // 100)
    for name in LENGTHS:
        x, labeled = simulated(name), LabeledOptimalPartitioning(PENALTY)
        runners = (partial(labeled.fit_predict, x, y) for y in cases.values())
        seconds, _ = race(partial(OptimalPartitioning(PENALTY).fit_predict, x), *runners, rounds=12)
        ratios = {case: f"{s / seconds[0]:.2f}" for case, s in zip(cases, seconds[1:], strict=True)}
        yield {"labels": name} | ratios


def worst_cases() -> Rows:
    n, rng = 100_000, np.random.default_rng(0)
    yield _compare("noiseless ramp of 20,000 points", [np.linspace(0, 1, n // 5)], 2 * np.log(n))
    yield _compare(
        "slow trend in noise", [np.linspace(0, 3, n) + rng.normal(size=n)], 2 * np.log(n)
    )
    yield _compare("constant run", [np.full(n, 0.1)], 2 * np.log(n))
    yield _compare("counts that only rise", [np.cumsum(rng.random(n) < 0.01) * 1.0], 2 * np.log(n))
