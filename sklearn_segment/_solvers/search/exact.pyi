from collections.abc import Callable

from ..losses.base import Loss
from ..partition.program import Partitioner
from .crops import Prober

def exact_steps(
    prober: Prober,
    rivals: Callable[[int, int], list[Partitioner] | None],
    loss: Loss | None,
) -> list[tuple[float, int, int]]: ...
