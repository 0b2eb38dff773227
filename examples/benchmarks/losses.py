"""Each loss that we share with skchange or ruptures, on their exact solvers."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import ruptures
from scipy.special import xlogy
from skchange.detectors import PELT
from skchange.interval_scorers import GaussianCost, L2Cost, LinearTrendCost, PoissonCost

from sklearn_segment import OptimalPartitioning

from .measure import Rows, check_no_worse, for_a_minute, race, sum_of_squares
from .peers import fpop

MIN_LENGTH = {"mean_variance": 3, "linear": 3}
COSTS: dict[str, Callable[[np.ndarray], float]] = {
    "square": sum_of_squares,
    "square, 3 columns": sum_of_squares,
    "poisson": lambda x: x.sum() - xlogy(x.sum(), x.mean()),
    "mean_variance": lambda x: len(x) * np.log(x.var()),
    "linear": lambda x: np.polyfit(np.arange(len(x)), x, 1, full=True)[1].sum(),
}


def simulate(loss: str, n: int, length: int) -> np.ndarray:
    rng, high = np.random.default_rng(0), np.arange(n) // length % 2
    if loss == "poisson":
        return rng.poisson(3 + 5 * high).astype(float)
    if loss == "square, 3 columns":
        return rng.normal(size=(n, 3)) + 2 * high[:, None]
    spread = 1 + 2 * high * (loss == "mean_variance")
    slope = 3 * (loss == "linear") * (np.arange(n) % length) / length
    return 2 * high + slope + spread * rng.normal(size=n)


def with_skchange(loss: str, x: np.ndarray, penalty: float) -> Any:
    if loss == "square":
        return fpop(x, penalty)
    costs = {"poisson": PoissonCost, "mean_variance": GaussianCost, "linear": LinearTrendCost}
    detector = PELT(
        costs.get(loss, L2Cost)(),
        penalty=penalty * (2 if loss == "poisson" else 1),  # its Poisson cost is twice ours
        min_segment_length=MIN_LENGTH.get(loss, 1),
    )
    return detector.fit_predict(x.reshape(len(x), -1))


def with_ruptures(loss: str, x: np.ndarray, penalty: float) -> Any:
    if loss.startswith("square"):
        return ruptures.KernelCPD(min_size=1).fit_predict(x, pen=penalty)[:-1]
    if loss == "linear":
        x = np.column_stack([x, np.ones(len(x)), np.arange(len(x))])
    options = {"model": "linear"} if loss == "linear" else {"custom_cost": _normal_cost()}
    return ruptures.Pelt(min_size=3, jump=1, **options).fit_predict(x, pen=penalty)[:-1]


def _normal_cost() -> Any:
    return ruptures.costs.CostNormal(add_small_diag=False)


def against_peers() -> Rows:
    """Few changes are 20 segments; with many, a segment is 50 points."""
    for loss in COSTS:
        with_skchange(loss, simulate(loss, 100, 50), 1.0)  # so that numba compiles
        for n, changes in product((10_000, 100_000), ("few", "many")):
            x, penalty = simulate(loss, n, n // 20 if changes == "few" else 50), 3 * np.log(n)
            model = OptimalPartitioning(
                penalty, loss=loss.split(",")[0], min_segment_length=MIN_LENGTH.get(loss, 1)
            )
            peers = {"skchange": with_skchange}
            # Outside the square loss ruptures is pure Python, and takes minutes on the others.
            if loss.startswith("square") or (
                loss != "poisson" and (n, changes) == (10_000, "many")
            ):
                peers["ruptures"] = with_ruptures
            runners = (partial(for_a_minute, peer, loss, x, penalty) for peer in peers.values())
            seconds, (ours, *theirs) = race(partial(model.fit_predict, x), *runners, budget=1)
            ratios = {}
            for peer, found, taken in zip(peers, theirs, seconds[1:], strict=True):
                ratios[peer] = f"{'over ' * (found is None)}{taken / seconds[0]:.1f}x"
                if found is not None:
                    check_no_worse(x, ours, found, penalty, COSTS[loss])
            row = {
                "loss": loss,
                "points": f"{n:,}",
                "changes": changes,
                "ms": f"{1e3 * seconds[0]:.1f}",
            }
            yield row | {"skchange": "", "ruptures": ""} | ratios
