from ..losses.base import Loss
from .builders import Graph, Solution

def solve_relay(loss: Loss, graph: Graph, penalty: float) -> list[Solution | None]: ...
