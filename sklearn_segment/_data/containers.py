"""Frames and arrays of other libraries, as pandas objects."""

import warnings
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

_THROUGH_NARWHALS = ("polars", "pyarrow")
_FEWEST_STEPS = 4


def is_foreign(item: Any) -> bool:
    return type(item) is not np.ndarray and _library_of(item) in ("xarray", *_THROUGH_NARWHALS)


def as_pandas(item: Any) -> Any:
    """Anything but a polars, Arrow or xarray object is left as it is."""
    if not is_foreign(item):
        return item
    if _library_of(item) == "xarray":
        return _from_xarray(item)
    import narwhals.stable.v1 as nw  # here, since few need it

    found = nw.from_native(item, allow_series=True, pass_through=True)
    if isinstance(found, nw.LazyFrame):
        raise TypeError("This is a lazy frame; call collect() on it first.")
    if isinstance(found, nw.Series):
        return _column(found).rename(found.name or None)
    if isinstance(found, nw.DataFrame):
        return pd.DataFrame({name: _column(found[name]) for name in found.columns})
    return np.asarray(item)


def with_time_as_index(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame's one column of times holds its positions, as it must where there is no index."""
    times = [
        name
        for name, kind in frame.dtypes.items()
        if kind.kind in "mM"
        or isinstance(kind, pd.PeriodDtype)
        or isinstance(frame[name].iloc[:1].squeeze(), date)
    ]
    if not len(times) == 1 < frame.shape[1]:
        return frame
    frame = frame.set_index(times[0])
    return frame.set_axis(pd.to_datetime(frame.index)) if frame.index.dtype == object else frame


def warn_of_an_axis(frame: pd.DataFrame) -> None:
    """As in a frame of "year" and "value"."""
    for name, column in frame.items() if frame.shape[1] > 1 and len(frame) > _FEWEST_STEPS else ():
        if column.dtype.kind in "if" and not column.hasnans:
            steps = np.diff(column.to_numpy(dtype=np.float64))
            if steps.min() > 0 and np.ptp(steps) <= 1e-6 * steps.min():
                warnings.warn(
                    f"Column {name!r} rises in even steps, but is segmented as values. If it "
                    f"holds the positions, use set_index({name!r}), or Signal(positions=...).",
                    stacklevel=5,
                )


def _library_of(item: Any) -> str:
    return type(item).__module__.partition(".")[0]


def _column(series: Any) -> pd.Series:
    """By way of NumPy, since to_pandas needs pyarrow."""
    column = pd.Series(series.to_numpy())
    if (zone := getattr(series.dtype, "time_zone", None)) and column.dt.tz is None:
        return column.dt.tz_localize("UTC").dt.tz_convert(zone)
    return column


def _from_xarray(item: Any) -> Any:
    dimensions = list(item.sizes)
    is_array = hasattr(item, "ndim")
    if len(dimensions) not in ((1, 2) if is_array else (1,)):
        raise ValueError(f"A signal runs along one dimension, but this has {dimensions}.")
    times = [name for name in dimensions if name == "time" or item[name].dtype.kind in "mM"]
    item = item.reset_coords(drop=True).transpose(*times[:1], ...)
    converted = item.to_pandas()
    if is_array and item.ndim == 1:
        converted = converted.rename(item.name)
    return converted if converted.index.name in item.coords else converted.rename_axis(None)
