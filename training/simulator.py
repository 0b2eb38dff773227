"""Series with known changes, in as many kinds of noise as real series have.

When the default fails on some input, add that kind of series here and train again.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter


class Simulated(NamedTuple):
    """`tolerated` are the edges of rare, far spikes: no changes, but no harm either."""

    values: np.ndarray
    changes: np.ndarray
    tolerated: np.ndarray
    blur: float  # the rows to each side over which a change takes place


class Simulator:
    def __init__(self, rng: np.random.Generator, longest: int) -> None:
        self.rng = rng
        is_long = self.chance(0.08) and longest > 3000
        self.n = int(self.spread(3000, longest) if is_long else self.spread(12, min(longest, 3000)))
        if self.n < 60 and self.chance(0.4):
            self.n = int(self.spread(60, min(longest, 3000)))
        self.rows = np.arange(self.n)
        self.changes: list[int] = []
        self.tolerated: list[int] = []
        self.blur, self.is_exact, self.favours = 0.0, False, ""

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def spread(self, low: float, high: float, size: int | None = None) -> np.ndarray:
        """Evenly on a log scale."""
        return np.exp(self.rng.uniform(np.log(low), np.log(high), size))

    def pick(self, **shares: float) -> str:
        return self.rng.choice(
            list(shares), p=np.array(list(shares.values())) / sum(shares.values())
        )

    def series(self, favours: str = "") -> Simulated:
        """`favours` makes a "slope" or a "variance" that changes more common."""
        self.favours = favours
        kind = self.pick(plain=16, stationary=40, simple=12, rich=37, exact=4, events=3, teeth=1.5)
        if kind == "exact":
            values = self.exact(favours)
        elif kind == "teeth":
            values = self.teeth()
        elif kind == "events":
            values = self.events()
        else:
            values = self.background(kind)
            if self.chance(0.45 if favours == "variance" else 0.05):
                values = self.with_spreads(values)
            if self.chance(0.6 if favours == "slope" else 0.08):
                values = values + self.bends(values)
            if self.chance(0.25 if self.changes else 0.3 if kind == "simple" else 0.75):
                values = values + self.steps(values, is_stationary=kind in ("plain", "stationary"))
            if self.n > 60 and self.chance(0.1 + 0.15 * (self.n > 500)):
                values = values + self.episodes(values)
            values = self.as_recorded(values, 1 if kind == "rich" else 0.5)
        changes = np.setdiff1d(self.changes, [0, self.n]).astype(int)
        return Simulated(values, changes, np.setdiff1d(self.tolerated, changes), self.blur)

    # Noise

    def innovations(self) -> np.ndarray:
        rng, n = self.rng, self.n
        kind = self.pick(normal=58, heavy=17, skewed=9, even=2, modes=9, levels=5)
        if kind == "heavy":
            return rng.standard_t(self.spread(1.8, 8), n)
        if kind == "skewed":
            values = np.exp(rng.uniform(0.3, 1.5) * rng.normal(size=n))
            return (values - values.mean()) / values.std() * rng.choice([-1, 1])
        if kind == "modes":
            is_other = rng.random(n) < rng.uniform(0.03, 0.5)
            return rng.normal(size=n) + is_other * rng.normal(
                self.spread(4, 80), self.spread(0.5, 6), n
            )
        if kind == "levels":
            n_levels = rng.integers(2, 6)
            levels = rng.choice(n_levels, n, p=rng.dirichlet(np.ones(n_levels)))
            jitter = rng.integers(0, 2, n) if self.chance(0.5) else rng.normal(size=n)
            return levels + jitter * self.spread(0.003, 0.2)
        return rng.uniform(-1.7, 1.7, n) if kind == "even" else rng.normal(size=n)

    def autoregressive(self, factor: float) -> np.ndarray:
        values = self.innovations()
        values[0] /= np.sqrt(1 - factor**2)
        return lfilter([np.sqrt(1 - factor**2)], [1, -factor], values)

    def smooth(self, width: float) -> np.ndarray:
        step = max(int(width / 4), 1)
        coarse = gaussian_filter1d(self.rng.normal(size=self.n // step + 40), width / step)[20:-18]
        return _standard(np.interp(self.rows / step, np.arange(len(coarse)), coarse))

    def stationary(self) -> np.ndarray:
        rng = self.rng
        kind = self.pick(
            independent=18,
            autoregressive=55,
            mixed=10,
            waves=8,
            ripples=22,
            averaged=5,
            alternating=2,
        )
        if kind == "autoregressive":
            return self.autoregressive(rng.uniform(0.1, 0.95))
        if kind == "mixed":
            return self.innovations() + self.spread(0.2, 3) * self.autoregressive(
                1 - self.spread(0.01, 0.4)
            )
        if kind == "ripples":
            cycles = self.rows / self.n * self.spread(1.5, max(self.n / 20, 2)) + rng.random()
            return self.innovations() + rng.uniform(0.1, 1.2) * np.sin(2 * np.pi * cycles)
        if kind == "waves":
            return self.innovations() + self.spread(0.15, 1.5) * self.smooth(
                self.spread(2, self.n / 4)
            )
        if kind == "averaged":
            width = int(self.spread(2, max(self.n / 20, 3)))
            return lfilter(np.ones(width) / np.sqrt(width), 1, np.tile(self.innovations(), 2))[
                self.n :
            ]
        return (
            self.autoregressive(-rng.uniform(0.1, 0.7))
            if kind == "alternating"
            else self.innovations()
        )

    def background(self, kind: str) -> np.ndarray:
        if kind == "plain":
            return self.rng.normal(size=self.n)
        if kind == "simple":
            return self.simple()
        values = self.stationary()
        if kind == "stationary":
            return values
        if self.chance(0.3):
            values = values * np.exp(
                self.spread(0.2, 1.2) * self.smooth(self.spread(2, self.n / 3))
            )
        parts = [
            part
            for part, p in [
                (self.wander, 0.4),
                (self.trend, 0.4),
                (self.season, 0.4),
                (self.bursts, 0.15),
            ]
            if self.chance(p)
        ]
        values = values + sum(part() for part in parts or [self.wander])
        if self.chance(0.2):  # its season and its noise grow with its level
            values = np.exp(_standard(values).clip(-5, 5) * self.spread(0.15, 1.2))
        elif self.chance(0.06):  # as at night
            floor = np.quantile(values, self.rng.uniform(0.1, 0.7))
            values = np.maximum(values, floor) + self.rng.normal(0, self.spread(0.01, 0.3), self.n)
        return values

    def simple(self) -> np.ndarray:
        """The textbook reasons for a false alarm, each on its own."""
        kind, noise = self.pick(line=40, sine=30, walk=30), self.rng.normal(size=self.n)
        if kind == "line":
            return noise + self.rows / self.n * self.spread(1, 300) * self.rng.choice([-1, 1])
        if kind == "walk":
            return np.cumsum(
                noise if self.chance(0.5) else self.rng.standard_t(self.spread(2.5, 6), self.n)
            )
        cycles = self.rows / self.spread(5, self.n / 1.7) + self.rng.random()
        return noise + self.spread(0.6, 6) * np.sin(2 * np.pi * cycles)

    def wander(self) -> np.ndarray:
        kind, size = self.pick(walk=60, curve=25, drift=15), self.spread(0.1, 30)
        if kind == "curve":
            return 3 * size * self.smooth(self.spread(2, self.n / 3))
        steps = (
            self.innovations()
            if self.chance(0.75)
            else self.autoregressive(self.rng.uniform(0, 0.9))
        )
        steps = _standard(steps) + steps.mean() / (steps.std() or 1) * self.chance(0.8)
        return size * np.cumsum(steps + (kind == "drift") * self.rng.normal(0, 0.8))

    def trend(self) -> np.ndarray:
        along = self.rows / self.n
        shape = along if self.chance(0.6) else np.exp(self.rng.normal(0, 2.5) * along)
        return _standard(shape) * self.spread(0.4, 60) * self.rng.choice([-1, 1])

    def season(self) -> np.ndarray:
        rng, size = self.rng, self.spread(0.5, 30)
        kind = self.pick(sine=40, profile=35, pulses=15, saw=10)
        if kind == "sine":
            return size * np.sin(
                2 * np.pi * (self.rows / self.spread(4, self.n / 1.7) + rng.random())
            )
        period = int(self.spread(3, max(self.n / 3, 4)))
        period = rng.choice([4, 7, 12, 24]) if self.chance(0.4) and self.n > 40 else period
        if kind == "profile":
            profile = gaussian_filter1d(
                rng.normal(size=period), period * self.spread(0.02, 0.15), mode="wrap"
            )
        elif kind == "pulses":
            profile = 1.0 * (np.arange(period) < rng.integers(1, 4))
        else:
            profile = np.arange(period) ** self.spread(0.5, 2)
        phases = self.rows + rng.integers(period)
        values = (_standard(profile) + rng.uniform(0, 2))[phases % period]
        values = (
            values
            * (1 + self.spread(0.01, 0.2) * rng.normal(size=self.n // period + 3))[phases // period]
        )
        if self.chance(0.3):  # weekends
            values = values * np.where(phases // period % 7 < 2, rng.uniform(0.4, 1), 1)
        return size * values

    def bursts(self) -> np.ndarray:
        starts = self.rng.random(self.n) < self.spread(2 / self.n, 0.2)
        heights = starts * self.spread(3, 100) * self.rng.lognormal(0, 0.8, self.n)
        return lfilter([1], [1, -self.rng.uniform(0, 0.85)], heights)

    # Changes

    def places(self, most: float = np.inf) -> np.ndarray:
        rng, n = self.rng, self.n
        most = min(most, max(n / (4 if self.is_exact else 8), 1.1))
        count = int(
            self.spread(1, most)
            if self.chance(0.3)
            else rng.uniform(1, min(most, rng.choice([3, 16, 16])))
        )
        kind = self.pick(anywhere=35, apart=32, even=20, growing=13)
        if kind == "anywhere":
            lengths = rng.exponential(size=count + 1) + 0.03
        elif kind == "apart":
            lengths = rng.gamma(3, size=count + 1)
        else:
            lengths = np.linspace(1, self.spread(2, 8) if kind == "growing" else 1, count + 1)
        places = np.unique((np.cumsum(lengths)[:-1] / lengths.sum() * n).astype(int).clip(2, n - 2))
        places = places[np.diff(places, prepend=0) >= 2]
        self.changes += places.tolist()
        return places

    def steps(self, background: np.ndarray, is_stationary: bool) -> np.ndarray:
        """As great as it takes to be seen, or so, or else far greater."""
        rng, moves = self.rng, np.abs(np.diff(background))
        places = self.places(np.inf if is_stationary or self.chance(0.1) else 6)
        lengths = np.diff(places, prepend=0, append=self.n)
        deviation = min(background.std(), 2 * np.ptp(np.quantile(background, [0.1, 0.9])) or np.inf)
        if is_stationary and self.chance(0.6):
            lengths = (
                np.minimum(lengths[1:], lengths[:-1]) if self.chance(0.5) else np.median(lengths)
            )
            size = deviation * self.spread(5, 22) / np.sqrt(lengths)
        elif self.chance(0.5):
            size = deviation * self.spread(0.6, 4)
        else:
            size = max(
                np.quantile(moves, 0.95) * self.spread(1.5, 8), deviation * self.spread(0.1, 1.5)
            )
        sizes = size * rng.lognormal(0, rng.choice([0, 0.3, 0.5]), len(places))
        order = self.pick(random=45, alternating=42, rising=13)
        signs = {
            "random": rng.choice([-1, 1], len(places)),
            "alternating": (-1) ** np.arange(len(places)),
        }
        jumps = np.zeros(self.n)
        jumps[places] = sizes * signs.get(order, 1) * rng.choice([-1, 1])
        # A change may take a while, but many slow ones in a row would be a trend or a wave.
        if len(places) <= 6 and self.chance(0.08 if is_stationary else 0.55):
            room = np.diff(places, prepend=0, append=self.n).min() / (4 if len(places) <= 3 else 7)
            self.blur = float(min(self.spread(0.6, max(self.n / 25, 1.5)), max(room, 0.6)))
            return gaussian_filter1d(np.cumsum(jumps), self.blur, mode="nearest")
        return np.cumsum(jumps)

    def episodes(self, background: np.ndarray) -> np.ndarray:
        """A few short stretches at another level."""
        values, deviation = np.zeros(self.n), np.ptp(np.quantile(background, [0.16, 0.84])) / 2
        for _ in range(int(self.spread(1, min(2 + self.n / 300, 7)))):
            length = int(self.spread(4, min(self.n / 5, 60)))
            start = self.rng.integers(2, self.n - length - 2)
            size = max(self.spread(6, 30) / np.sqrt(length), 1.2) * (deviation or background.std())
            values[start : start + length] += size * self.rng.choice([-1, 1])
            self.changes += [start, start + length]
        return values

    def bends(self, background: np.ndarray) -> np.ndarray:
        places = self.places(12 if self.chance(0.8) else np.inf)
        lengths = np.diff(places, prepend=0, append=self.n)
        slopes = self.rng.normal(size=len(lengths)) * (self.rng.random(len(lengths)) < 0.75)
        if self.chance(0.25):  # a zigzag
            slopes = (-1.0) ** np.arange(len(lengths))
        slopes[-1] += not np.diff(slopes).all()
        same = places[np.diff(slopes) == 0]
        self.changes = [place for place in self.changes if place not in same]
        size = (background.std() or 1) * self.spread(2, 200) / np.median(lengths)
        return np.cumsum(np.repeat(slopes, lengths)) * size

    def with_spreads(self, values: np.ndarray) -> np.ndarray:
        places = self.places(max(self.n / 40, 1.1))
        logs = np.log(self.spread(1.7, 8, len(places))) * (-1) ** np.arange(len(places))
        spreads = np.exp(np.append(0, np.cumsum(logs)) * self.rng.choice([-1, 1])).clip(0.02, 50)
        return (values - np.median(values)) * np.repeat(
            spreads, np.diff(places, prepend=0, append=self.n)
        )

    def exact(self, favours: str) -> np.ndarray:
        """Without noise."""
        unit, self.is_exact = np.sin(self.rows), True
        kind = self.pick(steps=5, bends=5 if favours == "slope" else 1, trend=1, season=1, curve=1)
        if kind in ("steps", "bends"):
            values = self.steps(unit, True) if kind == "steps" else self.bends(unit)
            return (
                np.round(values / np.ptp(values) * 50)
                if kind == "steps" and self.chance(0.3)
                else values
            )
        return self.smooth(self.spread(2, self.n / 3)) if kind == "curve" else getattr(self, kind)()

    def teeth(self) -> np.ndarray:
        """A square wave, whose flat levels make it steps and no season."""
        length = int(self.spread(4, max(self.n / 6, 5)))
        self.changes += list(range(length, self.n, length))
        noise = 0 if self.chance(0.25) else self.autoregressive(self.rng.choice([0, 0, 0.3, 0.6]))
        return self.rows // length % 2 * self.spread(6.5, 25) / np.sqrt(length) + noise

    def events(self) -> np.ndarray:
        """Mostly zeros, at a rate that may change."""
        rates = np.full(self.n, self.spread(0.01, 1))
        if self.chance(0.4) and self.n * rates[0] > 8:
            for k, place in enumerate(self.places(4)):
                rates[place:] *= self.spread(3, 12) ** (-1) ** k
        counts = self.rng.poisson(rates).astype(float)
        counts = np.minimum(counts, 1) if self.chance(0.3) else counts
        return counts * self.rng.lognormal(0, self.rng.choice([0, 0, 0.5, 1.5]), self.n)

    # Faults of recording

    def as_recorded(self, values: np.ndarray, often: float) -> np.ndarray:
        rng, n = self.rng, self.n
        move = np.quantile(np.abs(np.diff(values)), 0.7) or values.std() or 1
        if self.chance(0.12 * often):
            rows = rng.integers(0, n, int(self.spread(1, max(n / 8, 2))))
            rows = np.append(rows, np.minimum(rows + 1, n - 1)[rng.random(len(rows)) < 0.2])
            signs = rng.choice([-1, 1], len(rows)) if self.chance(0.5) else 1
            sizes = move * self.spread(3, 200) * rng.lognormal(0, rng.uniform(0, 1), len(rows))
            values[rows] += signs * sizes
            if len(rows) <= 6:
                self.tolerate(rows[sizes > 8 * move])
        if self.chance(0.1 * often):
            tick = move * self.spread(0.3, 5)
            values = np.round(values / tick + rng.random()) * tick
        if self.chance(0.04 * often) and n > 80:
            values = self.held(values)
        if self.chance(0.2 if self.favours == "variance" else 0.1) and n > 40:
            values = self.with_far_level(values, move)
        return values

    def held(self, values: np.ndarray) -> np.ndarray:
        """Recorded more often than it was measured."""
        every = int(self.spread(2, min(self.n / 30, 30)))
        is_new = (
            self.rows % every == 0
            if self.chance(0.7)
            else self.rng.random(self.n) < 1 / min(every, 3)
        )
        fresh = np.append(np.flatnonzero(is_new), self.n)
        self.changes = fresh[fresh.searchsorted(self.changes)].tolist()
        return values[np.maximum.accumulate(self.rows * is_new)]

    def with_far_level(self, values: np.ndarray, move: float) -> np.ndarray:
        kind, far = (
            self.pick(jump=3, spike=3, stuck=4),
            move * self.spread(30, 1e6) * self.rng.choice([-1, 1]),
        )
        start = int(self.rng.integers(2, self.n - 18))
        if kind == "spike":
            values[start] += far
            self.tolerate(np.array([start]))
        elif kind == "jump":
            values[start:] += far
            self.changes.append(start)
        else:
            stop = min(start + int(self.spread(16, self.n)), self.n)
            is_far = self.chance(0.6)
            values[start:stop] = values[start] + far * is_far
            self.changes = [c for c in self.changes if not start <= c <= stop]
            is_change = is_far or self.favours == "variance"
            (self.changes if is_change else self.tolerated).extend([start, stop])
        return values

    def tolerate(self, spikes: np.ndarray) -> None:
        self.tolerated += [*spikes, *(spikes + 1)]


def _standard(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / (values.std() or 1)
