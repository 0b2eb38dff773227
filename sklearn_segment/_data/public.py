"""Import paths that last."""

from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T", bound=type)


def exported_from(module: str) -> Callable[[T], T]:
    """Make pickles name a class by its public module, so that private modules are free to move."""

    def rename(cls: T) -> T:
        cls.__module__ = module
        return cls

    return rename
