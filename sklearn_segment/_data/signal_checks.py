"""Checking and converting what a signal is made of."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils import check_array

from .containers import as_pandas, warn_of_an_axis, with_time_as_index

PANDAS = (pd.Series, pd.DataFrame)


def check_gaps(gaps: Any) -> None:
    if gaps not in ("zero", "missing"):
        raise ValueError(f'gaps must be "zero" or "missing"; got {gaps!r}.')


def index_positions(index: pd.Index) -> pd.Index | None:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    is_time = isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex)
    return index if is_time or index.name is not None else None


def with_axis(frame: pd.DataFrame) -> pd.DataFrame:
    """Its positions may be in a column."""
    if index_positions(frame.index) is None:
        frame = with_time_as_index(frame)
    if index_positions(frame.index) is None:
        warn_of_an_axis(frame)
    return frame


def as_values(values: Any) -> np.ndarray:
    if isinstance(values := as_pandas(values), PANDAS):
        values = _pandas_values(values)
    elif isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    elif isinstance(values, np.ndarray) and values.dtype.kind in "mM":
        raise ValueError("The values are times; pass those as positions.")
    plain = type(values) is np.ndarray and values.dtype.kind in "fiub" and values.size > 0
    if not (plain and values.ndim in (1, 2)):
        if np.isscalar(values) or values is None or getattr(values, "ndim", 1) == 0:
            raise ValueError(f"A signal is a sequence of numbers, not {values!r}.")
        values = check_array(values, dtype=np.float64, ensure_2d=False, ensure_all_finite=False)
    array = np.ascontiguousarray(values, np.float64)
    array = array.view() if array.flags.aligned else array.copy()
    array.setflags(write=False)
    if array.ndim == 2 and array.shape[1] > array.shape[0]:
        warnings.warn(
            f"This signal has {array.shape[0]} rows and {array.shape[1]} columns, so it may be "
            "transposed: time runs down the rows. Pass many signals as a list of arrays.",
            stacklevel=3,
        )
    return array


def _pandas_values(values: pd.Series | pd.DataFrame) -> np.ndarray:
    if isinstance(values, pd.Series) and values.dtype == np.float64:
        return values.to_numpy()
    for name, column in pd.DataFrame(values).items():
        try:
            if column.dtype.kind in "mMc":
                raise ValueError(f"its type is {column.dtype}")
            column.to_numpy(dtype=np.float64, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"Column {name!r} does not hold numbers ({error}). Drop it, or make it the index."
            ) from error
    return values.to_numpy(dtype=np.float64, na_value=np.nan)


def as_weights(weights: ArrayLike, n_rows: int) -> np.ndarray:
    array = np.require(np.asarray(weights), np.float64, ["C", "A"])
    if array.shape != (n_rows,):
        raise ValueError(f"There are {n_rows} rows, but the weights have shape {array.shape}.")
    if not (array.min() >= 0 and array.max() < np.inf):
        row = np.argmin((array >= 0) & (array < np.inf))
        raise ValueError(
            f"Weights must be finite and not negative, but row {row} has {array[row]}."
        )
    return array


def check_positions(positions: np.ndarray, n_rows: int) -> None:
    if positions.shape != (n_rows,):
        raise ValueError(f"There are {n_rows} rows, but positions has shape {positions.shape}.")
    rising = positions[1:] >= positions[:-1]
    if not rising.all():
        row = np.argmin(rising) + 1
        raise ValueError(
            f"Positions must increase, but row {row} has {positions[row]} "
            f"after {positions[row - 1]}."
        )


def check_intervals(starts: np.ndarray, ends: np.ndarray, n_values: int, may_overlap: bool) -> None:
    if starts.dtype.kind in "mM" or ends.dtype.kind in "mM":
        raise ValueError("The starts and ends of intervals must be numbers, not times.")
    if not starts.shape == ends.shape == (n_values,):
        raise ValueError(
            f"There are {n_values} values, but starts has shape {starts.shape} "
            f"and ends has shape {ends.shape}."
        )
    if (empty := ends <= starts).any():
        row = np.argmax(empty)
        raise ValueError(f"Interval {row}, [{starts[row]}, {ends[row]}), is empty or reversed.")
    if not may_overlap and (early := starts[1:] < ends[:-1]).any():
        row = np.argmax(early) + 1
        raise ValueError(
            f"Intervals must be sorted and must not overlap, but interval {row} starts at "
            f"{starts[row]}, before the one above it ends at {ends[row - 1]}."
        )
