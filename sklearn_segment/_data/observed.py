"""The rows of a signal that count."""

from copy import copy

import numpy as np

from .coordinates import Positions, take
from .fingerprint import checksum
from .signal import Signal

# Beyond this, sums of squares overflow.
_LARGEST_VALUE = 1e140


class Observed:
    """A signal without its rows of zero weight and, if they are to be omitted, of NaN.

    Attributes
    ----------
    values : finite, and 1-D unless there are several columns
    weights : positive, or None if all are 1
    rows, positions : of each observed row in the signal
    in_bases : whether the rows are runs at whole positions, as along a genome
    """

    def __init__(self, signal: Signal, nan_policy: str) -> None:
        values, weights = signal.values, signal._weights
        if values.ndim == 2 and values.shape[1] == 1:
            values = values[:, 0]
        keep = None if weights is None or weights.min() > 0 else weights > 0
        if not (values.min() >= -_LARGEST_VALUE and values.max() <= _LARGEST_VALUE):
            keep = _usable_rows(values, keep, nan_policy)
        self.signal = signal
        self.rows: Positions = range(len(values))
        self.positions: Positions = self.rows if signal._positions is None else signal._positions
        if keep is not None:
            if not keep.any():
                raise ValueError(f"All {len(values)} rows are NaN or have zero weight.")
            self.rows = np.flatnonzero(keep)
            self.positions = take(self.positions, self.rows)
            values, weights = values[keep], None if weights is None else weights[keep]
        self.values, self.weights = values, weights
        self.in_bases = signal._is_runs and _are_whole(self.positions, signal._end)
        self._fingerprint: str | None = None

    def __len__(self) -> int:
        return len(self.values)

    @property
    def n_columns(self) -> int:
        return 1 if self.values.ndim == 1 else self.values.shape[1]

    @property
    def is_runs(self) -> bool:
        """Whether each row is a run of one value, as long as its weight."""
        return self.signal._is_runs

    def of_equal(self, signal: Signal) -> "Observed":
        """The same rows of a signal that has the same content."""
        other = copy(self)
        other.signal = signal
        return other

    def with_values(self, values: np.ndarray) -> "Observed":
        """The same rows with other values, for a solver. The signal is left as it is."""
        other = copy(self)
        other.values = np.ascontiguousarray(values)
        return other

    def some(self, rows: slice) -> "Observed":
        other = self.with_values(self.values[rows])
        numbers = np.arange(*rows.indices(len(self)))
        other.rows, other.positions = take(self.rows, numbers), take(self.positions, numbers)
        other.weights = None if self.weights is None else self.weights[numbers]
        return other

    def tied_rows(self) -> np.ndarray:
        """The rows that have the position of the row before them."""
        if isinstance(self.positions, range) or self.is_runs:
            return np.empty(0, dtype=np.int64)
        return np.flatnonzero(self.positions[1:] == self.positions[:-1]) + 1

    def without_ties(self) -> "Observed":
        """The rows of each position as one, with their mean and their total weight."""
        firsts = np.delete(np.arange(len(self)), self.tied_rows())
        weights = np.ones(len(self)) if self.weights is None else self.weights
        merged = copy(self)
        merged.rows, merged.positions = take(self.rows, firsts), take(self.positions, firsts)
        merged.weights = np.add.reduceat(weights, firsts)
        merged.values = (np.add.reduceat(self.values.T * weights, firsts, -1) / merged.weights).T
        merged.values = np.ascontiguousarray(merged.values)
        return merged

    def signal_rows(self, boundaries: np.ndarray) -> np.ndarray:
        """The signal's row after each boundary; boundaries 0 and len(self) are its two ends."""
        if isinstance(self.rows, range):
            return boundaries
        rows = self.rows.take(boundaries, mode="clip")
        return np.where(boundaries == len(self), len(self.signal), rows * (boundaries > 0))

    def stretches(self) -> tuple[np.ndarray, np.ndarray]:
        """The coordinates at which the rows start, and those at which they end."""
        bounds = self.signal_rows(np.arange(len(self) + 1))
        edges, ends = self.signal._edges(bounds), self.signal._ends
        return edges[:-1], edges[1:] if ends is None else np.minimum(
            edges[1:], ends[bounds[1:] - 1]
        )

    def offsets(self) -> np.ndarray:
        """The positions as floats, from the signal's first row; times are in seconds."""
        positions = take(self.positions, np.arange(len(self)))
        return as_distance(positions - self.signal._edges(np.array([0])))

    @property
    def fingerprint(self) -> str:
        """Equal for signals with the same values, positions and weights, whatever their names."""
        if self._fingerprint is None:
            self._fingerprint = _fingerprint(self.signal)
        return self._fingerprint


def as_distance(differences: np.ndarray) -> np.ndarray:
    """Differences of positions as floats; times are in seconds."""
    if differences.dtype.kind == "m":
        return differences / np.timedelta64(1, "s")
    return differences.astype(np.float64)


def _are_whole(positions: Positions, end: object) -> bool:
    last = np.asarray(end)
    if last.dtype.kind == "f":
        return bool(last % 1 == 0 and (np.asarray(positions) % 1 == 0).all())
    return last.dtype.kind == "i"


def _usable_rows(values: np.ndarray, keep: np.ndarray | None, nan_policy: str) -> np.ndarray:
    table = values.reshape(len(values), -1)
    missing = np.isnan(table).any(axis=1)
    huge = (np.abs(table) > _LARGEST_VALUE).any(axis=1)
    if huge.any():
        row = np.argmax(huge)
        raise ValueError(f"Row {row} is infinite or too large to square: {values[row]}.")
    if nan_policy != "omit":
        raise ValueError(
            f'Row {np.argmax(missing)} is NaN. Use nan_policy="omit" to skip such rows.'
        )
    return ~missing if keep is None else keep & ~missing


def _fingerprint(signal: Signal) -> str:
    positions, weights = signal._positions, signal._weights
    parts = [signal.values.reshape(-1)]
    if weights is not None and (weights != 1).any():
        parts.append(weights)
    if positions is not None and positions.dtype.kind in "mM":
        parts.append(positions.astype(f"{positions.dtype.kind}8[ns]"))
    elif positions is not None:
        whole = positions.dtype.kind == "f" and (positions % 1 == 0).all()
        if whole and np.abs(positions).max() < 2**62:
            positions = positions.astype(np.int64)
        if positions.dtype.kind == "f" or not np.array_equal(positions, np.arange(len(signal))):
            parts.append(np.ascontiguousarray(positions))
    sums = (checksum(part.view(np.uint64), part.dtype.kind == "f") for part in parts)
    return f"{len(signal)}:" + ":".join("%016x%016x%016x%016x" % words for words in sums)  # noqa: UP031
