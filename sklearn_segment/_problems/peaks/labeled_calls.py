"""Calls that obey labels, as the model that they are made from does."""

import numpy as np

from ..._data.coordinates import search
from ..._data.labels import Kind, Labels
from ..._data.observed import Observed


class LabeledCalls:
    """Corrects calls as little as it can. All peaks are sorted (start, end) in observed rows.

    `own` are the peaks of the model, which make no error, and `heights` their means.
    """

    def __init__(
        self, observed: Observed, labels: Labels, own: np.ndarray, heights: np.ndarray
    ) -> None:
        self.observed, self.labels, self.own, self.heights = observed, labels, own, heights
        starts, ends = observed.stretches()
        self.label_rows = np.column_stack(
            [search(ends, labels.start, "right"), search(starts, labels.end, "left")]
        )

    def corrected(self, calls: np.ndarray, summit_rows: np.ndarray) -> np.ndarray:
        calls = self._within_walls(calls, summit_rows)
        lacking = self._statuses(calls) < 0
        calls = _union(calls, self._own_peaks_for(lacking, calls))
        # Where a label is still wrong, the model's own peaks take the place of the calls.
        peaks, overruled = calls, np.zeros(len(self.labels), dtype=bool)
        while (wrong := self._statuses(peaks) != 0).any():
            if not (wrong & ~overruled).any():
                return self.own
            overruled |= wrong
            own = self._own_peaks_for(overruled, calls)
            taken = _union(own, self.label_rows[overruled])
            peaks = _union(own, calls[~_touches(calls, taken)])
        return peaks

    def _within_walls(self, calls: np.ndarray, summit_rows: np.ndarray) -> np.ndarray:
        """No call spreads into noPeaks, back beyond a peakStart, or on beyond a peakEnd."""
        (starts, ends), kind = self.label_rows.T, self.labels.kind
        is_empty = (self.labels.most == 0) & (starts < ends)
        left = np.sort(np.concatenate([[0], ends[is_empty], starts[kind == Kind.STARTS]]))
        right = np.concatenate([starts[is_empty], ends[kind == Kind.ENDS], [len(self.observed)]])
        right.sort()
        calls = calls.clip(
            left[left.searchsorted(summit_rows, "right") - 1, None],
            right[right.searchsorted(summit_rows, "right"), None],
        )
        in_empty = self.label_rows[is_empty].ravel().searchsorted(summit_rows, "right") % 2 == 1
        return calls[~in_empty]

    def _own_peaks_for(self, chosen: np.ndarray, calls: np.ndarray) -> np.ndarray:
        """The highest of the model's peaks that give the chosen labels what they ask for.

        Such a peak may be a drift of any width, so it is cut to the labels and calls that it meets.
        """
        none = np.zeros(len(self.own), dtype=bool)
        peaks = self.own[
            self.labels.take(chosen).needed(self._places(self.own), none, self.heights)
        ]
        wanted = _union(calls, self.label_rows[self.labels.fewest > 0])
        first, stop = _overlapping(peaks, wanted)
        met = first < stop
        peaks[met] = peaks[met].clip(wanted[first[met], :1], wanted[stop[met] - 1, 1:])
        return peaks

    def _places(self, peaks: np.ndarray) -> np.ndarray:
        return self.observed.signal._edges(self.observed.signal_rows(peaks))

    def _statuses(self, peaks: np.ndarray) -> np.ndarray:
        return self.labels.judge(self.labels.count(self._places(peaks)))


def _overlapping(ranges: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each range, the [first, stop) of the sorted, disjoint others that it overlaps."""
    return others[:, 1].searchsorted(ranges[:, 0], "right"), others[:, 0].searchsorted(ranges[:, 1])


def _touches(ranges: np.ndarray, others: np.ndarray) -> np.ndarray:
    first, stop = _overlapping(ranges + np.array([-1, 1]), others)
    return first < stop


def _union(ranges: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Ranges that overlap or touch become one."""
    starts, ends = np.sort(np.vstack([ranges, others]), axis=0).T
    apart = starts[1:] > ends[:-1]
    return np.column_stack(
        [np.append(starts[:1], starts[1:][apart]), np.append(ends[:-1][apart], ends[-1:])]
    )
