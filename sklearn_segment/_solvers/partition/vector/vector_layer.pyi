from ...losses.base import MeanLoss

class VectorScreen:
    def __init__(self, loss: MeanLoss, variance_terms: tuple[float, float] | None) -> None: ...

class VectorLayer:
    def __init__(self, loss: MeanLoss) -> None: ...
