"""Which layer runs for a loss and an algorithm."""

import os
from collections.abc import Callable
from functools import partial

from .arc_layer import ArcLayer
from .arcs import CappedLoss
from .candidates import CandidateLayer, HullLayer, InequalityLayer
from .layer import Layer
from .loss import Loss
from .losses.square import Square
from .vector.layer import INSTRUCTION_SETS, VectorLayer


def widest_instruction_set() -> str:
    """The limit that $SKLEARN_SEGMENT_SIMD sets, for tests and benchmarks of narrower kernels."""
    name = os.environ.get("SKLEARN_SEGMENT_SIMD") or INSTRUCTION_SETS[-1]
    if name not in INSTRUCTION_SETS:
        raise ValueError(f"SKLEARN_SEGMENT_SIMD must be one of {INSTRUCTION_SETS}, not {name!r}.")
    return name


def layer_maker(loss: Loss, algorithm: str, min_length: int) -> Callable[[], Layer]:
    """A function that makes empty layers. `algorithm` is "auto" or in `loss.algorithms`."""
    if algorithm == "auto":
        algorithm = loss.algorithms[0] if loss.n_columns == 1 else "pelt"
    if isinstance(loss, CappedLoss):
        return partial(ArcLayer, loss, min_length)
    if algorithm == "fpop" and isinstance(loss, Square) and min_length == 1:
        return partial(VectorLayer, loss, widest_instruction_set())
    layer = {"fpop": HullLayer, "pelt": InequalityLayer, "opart": CandidateLayer}[algorithm]
    return partial(layer, loss, min_length)
