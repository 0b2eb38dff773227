"""Peaks under the oracle complexity of Cleynen and Lebarbier (2014), among all sizes."""

import math
from itertools import pairwise

from ..._data.observed import Observed
from ..._solvers.core.tolerances import SUM
from ..problem import Model, select
from .base import PeakSettings
from .penalized import PenalizedPeaks


def n_points_in(observed: Observed) -> float:
    """A run counts as many points as it is long."""
    return max(len(observed), 0 if observed.weights is None else observed.weights.sum())


def oracle_complexity(n_peaks: float, n_points: float) -> float:
    k = 2 * n_peaks + 1
    return k * (1 + 4 * math.sqrt(1.1 + math.log(max(n_points, k) / k))) ** 2


class OraclePeaks(PenalizedPeaks):
    """The complexity is concave in the number of peaks. So the best model is also the best under
    some price for each peak, and no size between two such models can beat the corner where their
    tangents meet. The search halves only the gaps whose corner could win."""

    def __init__(self, observed: Observed, settings: PeakSettings) -> None:
        super().__init__(observed, settings)
        self.n_points = n_points_in(self.observed)
        self.by_price: dict[float, Model] = {}  # with sizes in peaks

    def complexity(self, n_peaks: float) -> float:
        return oracle_complexity(n_peaks, self.n_points)

    def size_of_a_peak(self) -> float:
        return self.complexity(1) - self.complexity(0)

    def solve(self, penalty: float) -> Model:
        last = max(self.room, 1)
        least = min(self.complexity(k) - self.complexity(k - 1) for k in {last, max(last - 1, 1)})
        # Wide enough that the best model is the only one at some price between them.
        prices = [penalty * 1.01 * self.size_of_a_peak(), penalty * 0.99 * least]
        while True:
            self.by_price |= {
                p: PenalizedPeaks.solve(self, p) for p in prices if p not in self.by_price
            }
            known = sorted(self.by_price.items(), reverse=True)
            best = select([m._replace(size=self.complexity(m.size)) for _, m in known], penalty)
            ceiling = best.loss + penalty * best.size
            prices = [
                price
                for small, large in (pairwise(known) if 0 < penalty < math.inf else ())
                if (price := self.price_between(small, large, penalty, ceiling)) is not None
            ]
            if not prices:
                return best

    def price_between(
        self, first: tuple[float, Model], second: tuple[float, Model], penalty: float, cost: float
    ) -> float | None:
        """Where to look for a model between two that costs less, unless there can be none."""
        (high, small), (low, large) = first, second
        if large.size - small.size < 2:
            return None
        gain, more = small.loss - large.loss, large.size - small.size
        if not low < gain / more < high:
            return None
        # How many peaks beyond the smaller model the tangents meet.
        corner = (gain - low * more) / (high - low)
        loss = large.loss + low * (more - corner)
        bound = loss + penalty * self.complexity(small.size + corner)
        return gain / more if bound < cost - SUM * abs(cost) else None
