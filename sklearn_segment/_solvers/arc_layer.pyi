from .arcs import CappedLoss
from .layer import Layer

class ArcLayer(Layer):
    def __init__(self, loss: CappedLoss, min_length: int) -> None: ...
