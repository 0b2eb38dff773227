"""One ordered series."""

from datetime import tzinfo
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .containers import as_pandas
from .coordinates import as_coordinates, in_zone
from .public import exported_from
from .signal_checks import (
    PANDAS,
    as_values,
    as_weights,
    check_gaps,
    check_intervals,
    check_positions,
    index_positions,
    with_axis,
)


@exported_from("sklearn_segment")
class Signal:
    """One ordered series, with optional positions, weights and name.

    Arrays, lists, and pandas, polars and xarray objects are accepted wherever a signal is; build a
    ``Signal`` to add what they lack. A contiguous float64 array is not copied, so do not change it
    afterwards.

    Parameters
    ----------
    values : array-like of shape (n_rows,) or (n_rows, n_columns)
        The data, with time down the rows.
    positions : array-like of shape (n_rows,), optional
        Numbers or times in order, in which labels and results are expressed. No change falls
        between rows at one position. By default the pandas index of `values` if it is a time
        index or has a name, else a frame's one column of times, else row numbers.
    weights : array-like of shape (n_rows,), optional
        Non-negative weights of the rows in the loss. A row of weight zero counts for nothing.
    name : str, optional
        Shown in errors and output. By default the name of a Series.
    sample : str, optional
        What was measured, if this signal is one of its contigs. Signals of one sample that are
        passed together share one automatic or learned penalty.
    contig : str, optional
        The chromosome or scaffold, in files and labels. By default `name` stands for it.

    Examples
    --------
    >>> Signal([0.1, 0.3, 2.2], positions=[10, 20, 50], name="probe")
    Signal(3 rows from 10 to 50, name='probe')
    """

    # Defaults on the class, so that signals pickled without these open.
    sample: str | None = None
    contig: str | None = None
    _ends: np.ndarray | None = None  # of each row, if they are bins with nothing measured between
    _zero_until: float | None = None  # coverage is zero from 0 to the rows, and from them to here
    _columns: tuple[Any, ...] | None = None  # their names, in a frame
    _one_based = False  # the positions are bases that count from 1, and BED must shift them
    _has_artefacts = False  # bins along a genome, of which a lone outlier is no segment
    _midpoints: np.ndarray | None = None  # sorted, of the fragments that were piled up
    _is_cut_sites = False  # what was piled up, two for each fragment
    _source: str | None = None  # the file, since samples in two folders may have one name
    _excerpt: "Signal | None" = None  # of the whole sample, if its contigs come one at a time

    def __init__(
        self,
        values: ArrayLike,
        *,
        positions: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        name: str | None = None,
        sample: str | None = None,
        contig: str | None = None,
    ) -> None:
        values, positions = as_pandas(values), as_pandas(positions)
        if isinstance(values, pd.DataFrame):
            values = frame = values if positions is not None else with_axis(values)
            self._columns = tuple(frame.columns)
        if isinstance(values, PANDAS):
            positions = index_positions(values.index) if positions is None else positions
            if name is None and isinstance(values, pd.Series):
                name = None if values.name is None else str(values.name)
        self.values = as_values(values)
        self.name, self.sample, self.contig = name, sample, contig
        self._positions: np.ndarray | None = None
        self._zone: tzinfo | None = None
        self._end: Any = None  # known only for intervals
        self._weights = None if weights is None else as_weights(weights, len(self))
        if positions is not None:
            self._positions, self._zone = as_coordinates(positions, "positions")
            check_positions(self._positions, len(self))

    @classmethod
    def from_intervals(
        cls,
        starts: ArrayLike,
        ends: ArrayLike,
        values: ArrayLike,
        *,
        gaps: str = "zero",
        weights: ArrayLike | None = None,
        name: str | None = None,
        sample: str | None = None,
        contig: str | None = None,
    ) -> Self:
        """Make a signal of run-length data, such as the rows of a bedGraph file.

        Positions are the starts, and weights are the lengths.

        Parameters
        ----------
        starts, ends : array-like of shape (n_runs,)
            Intervals ``[start, end)``, sorted by start.
        values : array-like of shape (n_runs,)
            The value throughout each interval.
        gaps : {"zero", "missing"}, default="zero"
            What lies between intervals: zeros, as in coverage, or no measurement, as between the
            bins of a copy-number table. Only such bins may overlap.
        weights : array-like of shape (n_runs,), optional
            With ``gaps="missing"``, weights in place of the lengths.
        name, sample, contig : str, optional
            As for the class.

        Examples
        --------
        >>> signal = Signal.from_intervals([0, 30], [10, 35], [2, 7])
        >>> signal.values, signal.weights
        (array([2., 0., 7.]), array([10., 20.,  5.]))
        """
        first, last = as_coordinates(starts, "starts").array, as_coordinates(ends, "ends").array
        heights = as_values(values)
        check_gaps(gaps)
        check_intervals(first, last, len(heights), may_overlap=gaps == "missing")
        first = first.astype(np.result_type(first, last), copy=False)
        names = {"name": name, "sample": sample, "contig": contig}
        if gaps == "missing":
            own = last - first if weights is None else weights
            signal = cls(heights, positions=first, weights=own, **names)
            if weights is not None or (first[1:] != last[:-1]).any():
                signal._ends = np.maximum.accumulate(last)
            signal._end = last.max()
            return signal
        if weights is not None:
            raise ValueError('The weight of a run is its length; weights need gaps="missing".')
        if len(before := (first[1:] > last[:-1]).nonzero()[0]):
            first = np.insert(first, before + 1, last[before])
            heights = np.insert(heights, before + 1, 0, axis=0)
        signal, lengths = cls(heights, **names), np.empty(len(first))
        np.subtract(first[1:], first[:-1], out=lengths[:-1])
        lengths[-1] = last[-1] - first[-1]
        signal._positions, signal._weights, signal._end = first, lengths, last[-1]
        return signal

    @property
    def positions(self) -> np.ndarray:
        """The position of each row."""
        if self._positions is None:
            return np.arange(len(self))
        return in_zone(self._positions, self._zone)

    @property
    def weights(self) -> np.ndarray:
        """The weight of each row."""
        return np.ones(len(self)) if self._weights is None else self._weights

    @property
    def end(self) -> Any:
        """The position just past the last row.

        It is the end of the last interval, or else one more than the last integer position, or
        else the last position plus the last step.
        """
        return self._locate(np.array([len(self)]))[0]

    def _counted(self) -> np.ndarray:
        """Which rows have values and a weight."""
        return ~np.isnan(self.values.reshape(len(self), -1)).any(axis=1) & (self.weights > 0)

    def _edges(self, rows: np.ndarray) -> np.ndarray:
        """Where the rows begin, as plain coordinates. Row len(self) begins at the end.

        Rows of shape (n, 2) are stretches [first, stop), which end where their last bin does.
        """
        positions = self._positions
        if positions is None:
            return rows.copy()
        end = self._end
        if end is None:
            before = positions.searchsorted(positions[-1]) - 1
            counted = positions.dtype.kind == "i" or before < 0
            end = positions[-1] + (1 if counted else positions[-1] - positions[before])
        edges = np.where(rows < len(self), positions.take(rows, mode="clip"), end)
        if self._ends is not None and rows.ndim == 2:
            edges[:, 1] = np.minimum(edges[:, 1], self._ends[rows[:, 1] - 1])
        return edges

    def _locate(self, rows: np.ndarray) -> np.ndarray:
        """Where the rows begin, as the user writes positions."""
        return in_zone(self._edges(rows), self._zone)

    @property
    def _is_runs(self) -> bool:
        """Whether each row is a run of one value, as long as its weight."""
        return self._end is not None and self._ends is None

    @property
    def _sample_key(self) -> tuple[str | None, str] | None:
        return None if self.sample is None else (self._source, self.sample)

    def _with(self, **attributes: Any) -> Self:
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__, **attributes)
        return other

    def _with_values(self, values: ArrayLike) -> Self:
        """Other values, which need not be zero where these are."""
        return self._with(values=as_values(values), _columns=None, _zero_until=None, _excerpt=None)

    def _with_runs(self, edges: np.ndarray, values: np.ndarray) -> Self:
        lengths = np.diff(edges).astype(np.float64)
        return self._with(
            values=as_values(values), _positions=edges[:-1], _weights=lengths, _end=edges[-1]
        )

    def _rows_within(self, start: Any, end: Any) -> tuple[int, int]:
        """The range of rows that overlap [start, end), in plain coordinates."""
        edges = self._edges(np.arange(len(self) + 1))
        first = edges[1:].searchsorted(start, "right")
        if self._end is None:
            first = edges[:-1].searchsorted(start)
        return int(first), int(edges[:-1].searchsorted(end))

    def _cut(self, first: int, stop: int) -> Self:
        """A copy of the rows [first, stop), at their own positions."""
        rows = np.arange(first, stop)
        end = self._edges(np.array([[first, stop]]))[0, 1]
        return self._with(
            values=self.values[rows],
            _positions=rows if self._positions is None else self._positions[rows],
            _weights=None if self._weights is None else self._weights[rows],
            _end=None if self._end is None else end,
            _ends=None if self._ends is None else self._ends[rows],
            _zero_until=self._zero_until if stop - first == len(self) else None,
        )

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        first, last = self._locate(np.array([0, len(self) - 1]))
        columns = f" of {self.values.shape[1]} columns" if self.values.ndim == 2 else ""
        name = "" if self.name is None else f", name={self.name!r}"
        sample = "" if self.sample is None else f", sample={self.sample!r}"
        return f"Signal({len(self)} rows{columns} from {first} to {last}{name}{sample})"
