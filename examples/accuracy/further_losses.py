"""By simulation: false alarms of the automatic penalties, and the coverage of intervals.

python -m examples.accuracy.further_losses
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from sklearn_segment import ContinuousPiecewiseLinear, OptimalPartitioning, Signal

rng = np.random.default_rng(1)
RUNS = {50: 500, 200: 300, 1000: 200, 10_000: 40}


def regression(n: int) -> np.ndarray:
    regressors = rng.normal(size=(n, 3))
    return np.column_stack([regressors @ [1, -2, 0] + rng.normal(size=n), regressors])


WITHOUT_A_CHANGE: dict[tuple[str, str], Callable[[int], Any]] = {
    ("binomial", "one trial"): lambda n: rng.binomial(1, 0.3, n),
    ("binomial", "20 trials"): lambda n: Signal(rng.binomial(20, 0.1, n) / 20, weights=[20] * n),
    ("exponential", ""): lambda n: rng.exponential(3, n),
    ("variance", ""): lambda n: rng.normal(size=n),
    ("covariance", "2 columns"): lambda n: rng.normal(size=(n, 2)) @ [[1, 0.7], [0, 1]],
    ("covariance", "5 columns"): lambda n: rng.normal(size=(n, 5)),
    ("regression", "3 regressors"): regression,
    ("rbf", "normal"): lambda n: rng.normal(size=n),
    ("rbf", "3 skewed columns"): lambda n: rng.exponential(size=(n, 3)),
    ("lines that meet", ""): lambda n: rng.normal(size=n) + np.arange(n) / 10,
}


def false_alarms() -> None:
    print(
        "| false alarms in rows | "
        + " | ".join(f"{n:,}" for n in RUNS)
        + " |\n|---|"
        + "--:|" * len(RUNS)
    )
    for (loss, kind), draw in WITHOUT_A_CHANGE.items():
        model = ContinuousPiecewiseLinear() if " " in loss else OptimalPartitioning(loss=loss)
        shares = (
            np.mean([len(model.fit_predict(draw(n))) > 0 for _ in range(k)])
            for n, k in RUNS.items()
        )
        title = f"{loss}, {kind}".strip(", ")
        print(f"| {title} | " + " | ".join(f"{share:.1%}" for share in shares) + " |", flush=True)


def coverage() -> None:
    """A true change that is not found counts as not covered."""
    print("| loss | step | covered | median width |\n|---|--:|--:|--:|")
    true, high = np.array([200, 400, 600, 800]), np.arange(1000) // 200 % 2
    for loss in "square", "poisson":
        for step in 1, 2, 3:
            covered, widths = [], []
            for _ in range(200):
                means = (np.sqrt(10) + high * step / 2) ** 2  # the root of a count varies by a half
                x = rng.normal(high * step) if loss == "square" else rng.poisson(means)
                first, last = OptimalPartitioning(loss=loss).fit(x).segment(x).intervals().T
                covered += [((first <= each) & (each <= last)).any() for each in true]
                widths += (last - first + 1).tolist()
            print(f"| {loss} | {step} | {np.mean(covered):.1%} | {np.median(widths):.0f} |")


if __name__ == "__main__":
    coverage()
    print()
    false_alarms()
