"""Time against size, against the number of labels, and against the penalty."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sklearn_segment import LabeledOptimalPartitioning, OptimalPartitioning

from .measure import race
from .peers import fpop
from .workloads import spread_labels, steps

N = 20_000  # where the quadratic recursion is bearable
COLOURS = {"fpop": "#0072B2", "pelt": "#009E73", "opart": "#E69F00", "skchange FPOP": "#7F7F7F"}


def _line(ax: Any, name: str, places: Any, make: Callable[[Any], Callable[[], Any]]) -> np.ndarray:
    seconds = np.array([race(make(place), budget=0.4)[0][0] for place in places])
    ax.loglog(places, 1000 * seconds, "o-", markersize=3, label=name, color=COLOURS[name])
    return seconds


def _solver(name: str, x: np.ndarray, penalty: float) -> Callable[[], Any]:
    if name == "skchange FPOP":
        return partial(fpop, x, penalty)
    return partial(OptimalPartitioning(penalty, algorithm=name).fit_predict, x)


def _labeled(name: str, x: np.ndarray, n_labels: int) -> Callable[[], Any]:
    model = LabeledOptimalPartitioning(20.0, algorithm=name)
    return partial(model.fit_predict, x, spread_labels(len(x), n_labels))


def draw(path: Path) -> None:
    figure = Figure(figsize=(10, 7), layout="constrained")
    (by_size, ratios), (by_labels, by_penalty) = figure.subplots(2, 2)
    sizes, flat, seconds = 10 ** np.arange(2, 7), steps(N, N), {}
    fpop(flat, 20.0)  # so that numba compiles
    for name in COLOURS:
        reach = sizes[sizes <= (N if name == "opart" else np.inf)]
        seconds[name] = _line(
            by_size, name, reach, lambda n, a=name: _solver(a, steps(n, 1000), 20.0)
        )
        penalties = np.logspace(-2, 4, 4 if name == "opart" else 7)
        _line(by_penalty, name, penalties, partial(_solver, name, steps(N, 1000)))
    for name in ("fpop", "opart"):
        _line(by_labels, name, [1, 10, 100, 1000], partial(_labeled, name, flat))
    ratios.bar(
        [f"{n:,}" for n in sizes], seconds["skchange FPOP"] / seconds["fpop"], color=COLOURS["fpop"]
    )

    by_size.set(title="Segments of 1,000 points", xlabel="points", ylabel="ms")
    ratios.set(title="The same, as a ratio", xlabel="points", ylabel="times as fast as skchange")
    by_labels.set(title=f"LOPART on {N:,} points", xlabel="labels", ylabel="ms")
    by_penalty.set(title=f"{N:,} points", xlabel="penalty", ylabel="ms")
    by_size.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=80)
    print(f"\nWrote {path}")
