"""What a model leaves over, and how each of its changes compares with that."""

import math

import numpy as np
from scipy.fft import dct

from ...problem import Problem
from .series import Features, Series, norms, ratio

_FLOOR = 1e-8  # of a sum of squared moves, so that exact fits have finite logarithms
_BLOCKS = (4, 16, 64)  # rows, whose sums show how far the noise is dependent


class Fit:
    """The segments of one model, with their levels, slopes and residuals, in units of moves."""

    def __init__(self, problem: Problem, series: Series, changes: np.ndarray) -> None:
        self.series, self.changes, self.bounds = series, changes, problem.bounds(changes)
        self.lengths, self.weights = np.diff(self.bounds), self.sums(series.weights)
        self.means = self.averages(series.table)
        residuals = series.table - self.each_row(self.means)
        if (threshold := getattr(problem.loss, "outlier_threshold", None)) is not None:
            # What the loss passes over must not count here either.
            self.means = series.scaled(problem.loss.fit_segments(self.bounds)[1]["mean"][:, None])
            most = threshold / series.unit
            residuals = (series.table - self.each_row(self.means)).clip(-most, most)
            residuals -= self.each_row(self.averages(residuals))
        places = series.offsets[:, None] * (series.n_rows / (series.offsets[-1] or 1))
        centres = self.averages(places)
        runs = places - self.each_row(centres)
        self.spreads = self.averages(runs**2)[:, 0]
        self.slopes = self.averages(runs * residuals) / np.maximum(self.spreads, 1e-12)[:, None]
        edges = (places[changes] + places[changes - 1]) / 2
        self.jumps = np.diff(self.means, axis=0)
        self.gaps = self.jumps + self.slopes[1:] * (edges - centres[1:])
        self.gaps -= self.slopes[:-1] * (edges - centres[:-1])
        self.tilts = self.weights * self.spreads * (self.slopes**2).sum(axis=1)
        self.centres, self.has_slopes = centres[:, 0], "slope" in problem.loss.fitted
        if self.has_slopes:
            residuals = residuals - runs * self.each_row(self.slopes)
        self.residuals = residuals * np.sqrt(series.weights * series.live)[:, None]
        self.squares = (self.residuals**2).sum(axis=1)
        self.n_free = max(series.live.sum() - len(self.lengths), 1)
        self.deviation = np.sqrt(self.squares.sum() / self.n_free)

    def sums(self, rows: np.ndarray) -> np.ndarray:
        return np.add.reduceat(rows, self.bounds[:-1])

    def averages(self, table: np.ndarray) -> np.ndarray:
        return self.sums(table * self.series.weights[:, None]) / self.weights[:, None]

    def each_row(self, of_segments: np.ndarray) -> np.ndarray:
        return of_segments.repeat(self.lengths, axis=0)

    def of_model(self) -> Features:
        n_rows, n_segments, sizes = self.series.n_rows, len(self.lengths), np.sqrt(self.squares)
        # The means that were taken out leave a correlation of minus one row in each segment.
        neighbours = self._correlation(1) + n_segments / n_rows
        turns = np.sign((self.jumps[1:] * self.jumps[:-1]).sum(axis=1))
        tilt = np.sqrt(self.tilts.mean())
        found: Features = {
            "segments": np.log(n_segments),
            "mean length": np.log(n_rows / n_segments),
            "uneven lengths": self.lengths.std() / self.lengths.mean(),
            "short segments": float(np.mean(self.lengths <= 2)),
            "jumps that go on the same way": turns.sum() / (len(turns) + 1),
            "deviation": ratio(self.deviation, 1),
            "tails": ratio(self.deviation, sizes.sum() / self.n_free),
            "greatest residual": ratio(sizes.max(), self.deviation),
            "correlation of neighbours": neighbours,
            "evidence of dependence": np.arcsinh(neighbours * np.sqrt(n_rows)),
            "correlation over 2 rows": self._correlation(2),
            "correlation over a period": self._correlation(self.series.period),
            "correlation of sizes": _correlation((sizes - sizes.mean())[:, None], 1),
            "tilt of the segments": ratio(tilt, self.deviation),
        }
        totals = np.cumsum(self.residuals, axis=0)
        for size in _BLOCKS:
            rows = max(min(size, n_rows // 3), 1)
            long_run = np.sqrt(((totals[rows:] - totals[:-rows]) ** 2).sum() / (rows * self.n_free))
            found[f"sums of {size} residuals"] = ratio(long_run, self.deviation)
        return found

    def deviances(self) -> dict[str, float]:
        """Minus twice the log likelihood of the residuals, under ever freer kinds of noise."""
        n_rows, total = self.series.n_rows, self.squares.sum() + _FLOOR
        # The cosine coefficients of stationary noise are all but independent. Whittle (1953).
        power = (dct(self.residuals, axis=0, norm="ortho") ** 2).sum(axis=1)
        found = {"independent": math.log(total)}
        found["autoregressive"] = math.log(total * max(1 - self._correlation(1) ** 2, 1e-6))
        # A sine wave lies almost wholly within three neighbouring coefficients.
        of_sine = np.convolve(power[2:], np.ones(3)).max()
        found["wavy"] = math.log(max(total - of_sine, 0.02 * total))
        for name, growth in [("coarse", 6), ("fine", 2.5)]:
            firsts = np.append(1, growth ** np.arange(1.2, math.log(n_rows / 2, growth))).astype(
                int
            )
            widths = np.diff(firsts, append=n_rows)
            means = np.add.reduceat(power, firsts) / widths
            found[f"{name} spectrum"] = widths @ np.log(means + _FLOOR) / (n_rows - 1)
        return {name: self.series.live.sum() * each for name, each in found.items()}

    def squares_about_lines(self) -> float:
        return max(self.squares.sum() - self.tilts.sum() * (not self.has_slopes), 0) + _FLOOR

    def of_changes(self) -> Features:
        def both(of_segments: np.ndarray) -> np.ndarray:
            return of_segments[1:] + of_segments[:-1]

        lengths, weights, jumps = self.lengths, self.weights, norms(self.jumps)
        n_live = self.sums(self.series.live.astype(np.int64))
        squares = self.sums(self.squares)
        nearby = np.sqrt((both(squares) + self.deviation**2) / np.maximum(both(n_live) - 1, 1))
        own = np.sqrt((squares + self.deviation**2 / 4) / np.maximum(n_live - 0.75, 0.25))
        lagged = np.append((self.residuals[1:] * self.residuals[:-1]).sum(axis=1), 0)
        root = np.sqrt(weights[1:] * weights[:-1] / both(weights))
        tilt = np.sqrt(both(self.tilts))
        extent = np.sqrt(np.minimum(self.spreads[1:], self.spreads[:-1]))
        bend = norms(np.diff(self.slopes, axis=0)) * extent
        direction = self.jumps / np.maximum(jumps, 1e-12)[:, None]
        padded, is_left = np.pad(self.jumps, [(1, 1), (0, 0)]), lengths[:-1] < lengths[1:]
        nearer = np.where(is_left[:, None], padded[:-2], padded[2:])
        further = np.where(is_left[:, None], padded[2:], padded[:-2])
        shorter, longer = np.sort([lengths[1:], lengths[:-1]], axis=0)
        # A step beside one slope that both segments share, and how precisely it is known.
        moments, apart = both(weights * self.spreads) + 1e-9, np.diff(self.centres)
        shared = both((weights * self.spreads)[:, None] * self.slopes) / moments[:, None]
        step = ((self.jumps - shared * apart[:, None]) * direction).sum(axis=1)
        step /= np.sqrt(1 / root**2 + apart**2 / moments)
        factor = np.clip(self._correlation(1) + len(lengths) / self.series.n_rows, -0.5, 0.99)
        long_run = self.deviation * np.sqrt((1 + factor) / (1 - factor))
        return {
            "gain over the long-run deviation": ratio(jumps * root, long_run),
            "gain beside a shared slope": np.arcsinh(step / (nearby + 1e-6)),
            "the same over the gain": step / (jumps * root + 1e-6),
            "shorter segment": np.log(shorter),
            "longer segment": np.log(longer),
            "rows to an end": np.log(np.minimum(self.changes, self.series.n_rows - self.changes)),
            "jump": ratio(jumps, 1),
            "jump over the deviation nearby": ratio(jumps, nearby),
            "jump over the model's typical": ratio(jumps, np.median(jumps)),
            "gain": ratio(jumps * root, self.deviation),
            "gain over the deviation nearby": ratio(jumps * root, nearby),
            "gain over the noisier side": ratio(jumps * root, np.maximum(own[1:], own[:-1])),
            "gain over the tilt": ratio(jumps * root, tilt),
            "gap between lines": np.arcsinh((self.gaps * direction).sum(axis=1) / (jumps + 1e-9)),
            "gain of the gap": ratio(norms(self.gaps) * root, nearby),
            "gain of the bend": ratio(bend * root, nearby),
            "deviation of one side over the other": np.abs(ratio(own[1:], own[:-1])),
            "correlation nearby": both(self.sums(lagged)) / (both(squares) + 1e-12),
            "nearer jump": np.arcsinh((nearer * direction).sum(axis=1) / (jumps + 1e-9)),
            "further jump": np.arcsinh((further * direction).sum(axis=1) / (jumps + 1e-9)),
            "stuck side": 1 - np.minimum(n_live[1:] / lengths[1:], n_live[:-1] / lengths[:-1]),
        }

    def _correlation(self, lag: int) -> float:
        return _correlation(self.residuals, lag)


def _correlation(table: np.ndarray, lag: int) -> float:
    return float((table[lag:] * table[:-lag]).sum() / ((table**2).sum() + 1e-12))
