"""What the signal does across a change, whichever model the change is in."""

import numpy as np

from .series import Features, Series, norms, quantiles, ratio

_WIDTHS = (1, 2, 4, 8, 16, 48, 160)
_COMPARED = 400  # places all along the signal, which tell what is usual
_NEARBY = np.array([-8, -6, -5, -4, -3, -2, 2, 3, 4, 5, 6, 8])  # in widths


class Places:
    """The mean of a window after a place, less that of the window before it, is a difference."""

    def __init__(self, series: Series) -> None:
        self.series, n_rows = series, series.n_rows
        self.names = [*(f"{width} rows" for width in _WIDTHS), "a period", "calmed rows"]
        # The last window is of the running median, which a spike does not move.
        self.widths = np.minimum([*_WIDTHS, series.period, 2], max(n_rows // 4, 1))[:, None]
        self.source = (np.arange(len(self.names)) == len(self.names) - 1)[:, None].astype(int)
        weighted = np.stack([series.table, series.calm]) * series.weights[:, None]
        self.sums = np.pad(np.cumsum(weighted, axis=1), [(0, 0), (1, 0), (0, 0)])
        self.totals = np.append(0, np.cumsum(series.weights))
        live = np.flatnonzero(series.live[1:] | series.live[:-1]) + 1
        # An irrational stride keeps step with no period.
        spread = np.arange(_COMPARED) * (np.sqrt(5) - 1) / 2 % 1
        some = live if len(live) <= _COMPARED else live[(spread * len(live)).astype(int)]
        differences, beyond_trend = self._differences(some)
        self.usual, self.large = quantiles(norms(differences), [0.5, 0.92])[..., None]
        self.large_beyond_trend = quantiles(norms(beyond_trend), [0.85])[0][:, None]
        self.sorted_moves = np.sort(series.moves)

    def features(self, changes: np.ndarray, jumps: np.ndarray) -> Features:
        """`jumps` are those of the model's means."""
        differences, beyond_trend = self._differences(changes)
        sizes, squares = norms(differences), (jumps**2).sum(axis=-1) + 1e-12
        around = changes[None, :, None] + self.widths[..., None] * _NEARBY
        is_inside = (around > 0) & (around < self.series.n_rows)
        nearby = norms(self._across(around.reshape(len(around), -1))).reshape(around.shape)
        nearby = (nearby * is_inside).sum(axis=-1) / np.maximum(is_inside.sum(axis=-1), 1)
        by_width = {
            "share of the jump": np.arcsinh((differences * jumps).sum(axis=-1) / squares),
            "over the usual": ratio(sizes, self.usual),
            "over the large": ratio(sizes, self.large),
            "over those nearby": ratio(sizes, nearby),
            "beyond the trend": ratio(norms(beyond_trend), self.large_beyond_trend),
        }
        found: Features = {
            f"difference of {width}, {name}": row
            for name, table in by_width.items()
            for width, row in zip(self.names, table, strict=True)
        }
        return found | self._of_moves(changes)

    def _of_moves(self, changes: np.ndarray) -> Features:
        moves, steps = self.series.moves, np.arange(1, 21)
        own = moves[changes - 1]
        before, after = (
            moves.take(changes[:, None] - 1 + side * steps, mode="clip") for side in (-1, 1)
        )
        n_greater = len(moves) - self.sorted_moves.searchsorted(own)
        left, right = before.mean(axis=1), after.mean(axis=1)
        return {
            "moves as great": np.log(n_greater),
            "move over the greatest nearby": ratio(own, np.maximum(before, after).max(axis=1)),
            "move over the next": ratio(own, np.maximum(before[:, 0], after[:, 0])),
            "moves of the noisier side": ratio(np.maximum(left, right), 1),
            "moves of one side over the other": np.abs(ratio(left, right)),
        }

    def _differences(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Also less those a window earlier and later, which a trend makes as great."""
        here, earlier, later = (self._across(places + k * self.widths) for k in (0, -1, 1))
        return here, here - (earlier + later) / 2

    def _across(self, places: np.ndarray) -> np.ndarray:
        """A row for each width. Windows stop at the ends of the signal."""
        n_rows = self.series.n_rows
        places = places.clip(1, n_rows - 1)
        first, stop = np.maximum(places - self.widths, 0), np.minimum(places + self.widths, n_rows)
        sums = [self.sums[self.source, each] for each in (first, places, stop)]
        totals = [self.totals[each][..., None] for each in (first, places, stop)]
        before, after = (
            (sums[k + 1] - sums[k]) / np.maximum(totals[k + 1] - totals[k], 1e-12) for k in (0, 1)
        )
        return after - before
