from ..layer import Layer
from ..loss import Loss

INSTRUCTION_SETS: tuple[str, ...]

def usable_instruction_set(widest: str) -> str: ...

class VectorLayer(Layer):
    def __init__(self, loss: Loss, widest: str) -> None: ...
