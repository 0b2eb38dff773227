"""Positions along a signal: integers, floats, timestamps or durations, never rounded."""

from datetime import tzinfo
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

Positions = np.ndarray | range


class Coordinates(NamedTuple):
    """A plain array. Timestamps that have a time zone are held in UTC."""

    array: np.ndarray
    zone: tzinfo | None = None


def as_coordinates(values: Any, what: str) -> Coordinates:
    """Convert to int64, float64, datetime64 or timedelta64; `what` names the values in errors."""
    if type(values) is np.ndarray and values.dtype == np.int64:
        return Coordinates(values)
    if isinstance(getattr(values, "dtype", None), pd.DatetimeTZDtype):
        times = pd.DatetimeIndex(values)
        return Coordinates(_complete(times.tz_convert(None).to_numpy(), what), times.tz)
    array = np.asarray(values)
    if array.dtype.kind in "OUS":
        if array.size == 0:
            return Coordinates(array.astype(np.int64))
        flat, zone = as_coordinates(_interpret(array.ravel().tolist(), what), what)
        return Coordinates(flat.reshape(array.shape), zone)
    if array.dtype.kind in "iu":
        if array.dtype == np.uint64 and array.size and array.max() >= 2**63:
            raise ValueError(f"{what} must be below 2**63, but one is {array.max()}.")
        return Coordinates(array.astype(np.int64, copy=False))
    if array.dtype.kind == "f":
        return Coordinates(_complete(array.astype(np.float64, copy=False), what))
    if array.dtype.kind in "mM":
        return Coordinates(_complete(array, what))
    raise ValueError(f"{what} must be numbers or times, not {array.dtype}.")


def _interpret(items: list[Any], what: str) -> pd.Index:
    index = pd.Index(items)
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.dtype.kind in "iufmM":
        return index
    if huge := [item for item in items if isinstance(item, int) and abs(item) >= 2**63]:
        raise ValueError(f"{what} must be below 2**63, but one is {huge[0]}.")
    try:
        if (numbers := pd.to_numeric(index)).dtype.kind in "iuf":
            return numbers
    except (TypeError, ValueError):
        pass
    try:
        return pd.to_datetime(index, format="ISO8601")
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{what} must be all numbers, or all ISO 8601 times with one time zone; "
            f"they begin {items[:3]}."
        ) from error


def _complete(array: np.ndarray, what: str) -> np.ndarray:
    missing = ~np.isfinite(array)
    if missing.any():
        row = np.argwhere(missing)[0][0]
        raise ValueError(f"{what} must be finite, but row {row} is {array[row]}.")
    return array


def in_zone(array: np.ndarray, zone: tzinfo | None) -> np.ndarray:
    """Coordinates as the user gave them: times in a zone become pandas Timestamps."""
    if zone is None:
        return array
    times = pd.DatetimeIndex(array.ravel(), tz="UTC").tz_convert(zone)
    return times.to_numpy(dtype=object).reshape(array.shape)


def take(positions: Positions, rows: np.ndarray) -> np.ndarray:
    """positions[rows], without spelling out row numbers."""
    return rows if isinstance(positions, range) else positions[rows]


def search(positions: Positions, bounds: np.ndarray, side: Literal["left", "right"]) -> np.ndarray:
    """`np.searchsorted`, but integer positions are never compared as floats."""
    if bounds.dtype.kind == "f" and (isinstance(positions, range) or positions.dtype.kind == "i"):
        whole = np.floor(bounds) if side == "right" else np.ceil(bounds)
        bounds = whole.clip(-9e18, 9e18).astype(np.int64)
    if isinstance(positions, range):
        return np.minimum(np.maximum(bounds + (side == "right"), 0), len(positions))
    return positions.searchsorted(bounds, side=side)
