from ..losses.base import Loss
from .builders import Graph, Solution

def solve_graph(
    loss: Loss, graph: Graph, penalty: float, min_length: int = 1
) -> list[Solution | None]: ...
