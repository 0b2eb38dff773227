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
from .vector.layer import VectorLayer, supported_lanes

_LANES = {"avx512": 8, "avx2": 4, "portable": 0}


def vector_lanes() -> int:
    """The widest kernel that the processor has and $SKLEARN_SEGMENT_SIMD allows; 0 for none."""
    name = os.environ.get("SKLEARN_SEGMENT_SIMD") or "avx512"
    if name not in _LANES:
        raise ValueError(f"SKLEARN_SEGMENT_SIMD must be one of {list(_LANES)}, not {name!r}.")
    return next((lanes for lanes in supported_lanes() if lanes <= _LANES[name]), 0)


def layer_maker(loss: Loss, algorithm: str, min_length: int) -> Callable[[], Layer]:
    """A function that makes empty layers. `algorithm` is "auto" or in `loss.algorithms`."""
    if algorithm == "auto":
        algorithm = loss.algorithms[0] if loss.n_columns == 1 else "pelt"
    if isinstance(loss, CappedLoss):
        return partial(ArcLayer, loss, min_length)
    vectorizes = algorithm == "fpop" and isinstance(loss, Square) and min_length == 1
    if vectorizes and (lanes := vector_lanes()):
        return partial(VectorLayer, loss, lanes)
    layer = {"fpop": HullLayer, "pelt": InequalityLayer, "opart": CandidateLayer}[algorithm]
    return partial(layer, loss, min_length)
