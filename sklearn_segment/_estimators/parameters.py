"""Checks of estimator parameters."""

from collections.abc import Collection
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.utils import check_scalar

from .._solvers.registry import LOSSES


def check_choice(name: str, value: Any, choices: Collection[Any], context: str = "") -> None:
    if not isinstance(value, str | None) or value not in choices:
        possible = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {possible}{context}; got {value!r}.")


def check_algorithm(algorithm: Any, loss: str) -> str:
    algorithms = () if loss == "auto" else LOSSES[loss].layers
    check_choice("algorithm", algorithm, ("auto", *algorithms), f" for loss={loss!r}")
    return algorithm


def check_count(name: str, value: Any, least: int) -> int:
    return int(check_scalar(value, name, Integral, min_val=least))


def check_optional_count(name: str, value: Any, least: int) -> int | None:
    return None if value is None else check_count(name, value, least)


def check_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False; got {value!r}.")
    return bool(value)
