"""A signal in units of its moves from row to row, and what can be said of it as a whole."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from ...._noise import noise_variance
from ...._numbers import median_of_five
from ...problem import Problem

Features = dict[str, np.ndarray | float]

_STUCK = 16  # so many equal rows tell nothing of the noise
_FEWEST_CYCLES = 3
_TINY = 1e-4  # in moves; added to both sides of a ratio, so that exact signals have finite ones


def ratio(above: np.ndarray | float, below: np.ndarray | float) -> np.ndarray:
    """Its logarithm, of sizes in moves."""
    return np.log((above + _TINY) / (below + _TINY))


def norms(table: np.ndarray) -> np.ndarray:
    """Over the columns, which are the last axis."""
    return np.abs(table[..., 0]) if table.shape[-1] == 1 else np.sqrt((table**2).sum(axis=-1))


def quantiles(sizes: np.ndarray, shares: list[float]) -> np.ndarray:
    """Along the last axis, each without interpolation."""
    return np.sort(sizes)[..., (np.array(shares) * (sizes.shape[-1] - 1) + 0.5).astype(int)].T


class Series:
    """Counts are taken by their square roots, which vary alike at any level.

    Attributes
    ----------
    table : a row for each row, less the median, over the deviation that the moves suggest
    weights : with a mean of 1
    live : which rows are not in a stuck stretch
    period : the lag at which the moves repeat best, which need not be well
    """

    def __init__(self, problem: Problem) -> None:
        observed, loss = problem.observed, problem.loss
        self.n_rows = n_rows = len(observed)
        self.weights = np.ones(n_rows) if observed.weights is None else observed.weights
        self.weights = self.weights / self.weights.mean()
        self.offsets = observed.offsets()
        table = observed.values.reshape(n_rows, -1)
        self.of_counts = loss.nonnegative
        self.origin = np.median(np.sqrt(table) if self.of_counts else table, axis=0)
        self.unit = np.abs(self.scaled(table, 1)).max() or 1  # so that no square overflows
        self.unit *= np.sqrt(sum(noise_variance(c, None) for c in self.scaled(table).T)) or 1
        self.table = self.scaled(table)
        self.moves = norms(np.diff(self.table, axis=0))
        runs = np.append(0, np.cumsum(self.moves > 0))
        self.live = np.bincount(runs)[runs] < _STUCK
        if self.live.sum() < _STUCK:
            self.live[:] = True
        self.calm = median_of_five(self.table.T).T
        self.period, self.repetition = self._find_period()

    def scaled(self, table: np.ndarray, unit: float | None = None) -> np.ndarray:
        return ((np.sqrt(table) if self.of_counts else table) - self.origin) / (unit or self.unit)

    def features(self) -> Features:
        live = self.live[1:] | self.live[:-1]
        usual, large, rare, most = quantiles(self.moves[live], [0.5, 0.9, 0.99, 1])
        found: Features = {
            "rows": np.log(self.n_rows),
            "columns": np.log(self._effective_columns()),
            "uneven weights": np.log(np.mean(self.weights**2)),
            "still moves": np.mean(self.moves[live] == 0),
            "stuck rows": 1 - self.live.mean(),
            "usual move": ratio(usual, 1),
            "large move": ratio(large, 1),
            "rare move": ratio(rare, large),
            "greatest move": ratio(most, rare),
            "repetition": self.repetition,
            "evidence of repetition": np.arcsinh(self.repetition * np.sqrt(self.n_rows)),
            "period": np.log(self.period),
        }
        for lag in (2, 4, 8):
            apart = norms(self.table[lag:] - self.table[:-lag])[self.live[lag:] | self.live[:-lag]]
            if len(apart) == 0:
                apart = self.moves
            for name, size, of_moves in zip(
                ("usual", "large"), quantiles(apart, [0.5, 0.9]), (usual, large), strict=True
            ):
                found[f"{name} move over {lag} rows"] = ratio(size, of_moves)
        return found

    def squares_about_a_sine(self) -> float:
        """About the one that fits best, which is what a few even steps most resemble."""
        centred = (self.table - self.table.mean(axis=0)) * self.live[:, None]
        power = (np.abs(rfft(centred, next_fast_len(4 * self.n_rows), axis=0)) ** 2).sum(axis=1)
        total = (centred**2).sum()
        return max(total - 2 * power[4:].max() / self.n_rows, 1e-3 * total) + 1e-8

    def _effective_columns(self) -> float:
        """As many independent ones of one variance would be as noisy."""
        if self.table.shape[1] == 1:
            return 1
        moves = np.diff(self.table, axis=0)[:: self.n_rows // 1000 + 1]
        moves = moves / np.maximum(norms(moves), _TINY)[:, None]
        return max((moves**2).sum() ** 2 / (np.sum((moves.T @ moves) ** 2) or 1), 1)

    def _find_period(self) -> tuple[int, float]:
        """From differences, which trends and steps hardly move, over a row and over several."""
        best, longest = (2, 0.0), self.n_rows // _FEWEST_CYCLES
        for span in (span for span in (1, 4, 16) if 3 * span < longest):
            moves = self.table[span:] - self.table[:-span]
            most = quantiles(np.abs(moves.T), [0.98])[0]
            moves = moves.clip(-most, most)
            size = next_fast_len(len(moves) + longest, real=True)
            power = np.abs(rfft(moves - moves.mean(axis=0), size, axis=0)) ** 2
            sums = irfft(power.sum(axis=1), size)[: longest + 1]
            # A period begins only after the moves have stopped resembling the last ones.
            first = max(int(np.argmax(sums < 0)), span + 1)
            lag = first + int(np.argmax(sums[first:]))
            if sums[0] > 0 and sums.min() < 0 and sums[lag] / sums[0] > best[1]:
                best = lag, sums[lag] / sums[0]
        return best
