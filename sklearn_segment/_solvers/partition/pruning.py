"""What a loss may name as its `layers`."""

from ..losses.base import MeanLoss
from .candidates import CandidateLayer, HullLayer
from .inequality import InequalityLayer
from .vector.vector_layer import VectorLayer, VectorScreen


def _screened_hull(loss: MeanLoss, min_length: int) -> HullLayer:
    layer = HullLayer(loss, min_length)
    if min_length == 1 and loss.variance_terms and not loss.keeps_deviance:
        layer.screen = VectorScreen(loss, loss.variance_terms)
    return layer


def _square_hull(loss: MeanLoss, min_length: int) -> HullLayer | VectorLayer:
    return VectorLayer(loss) if min_length == 1 else HullLayer(loss, min_length)


INEQUALITY_PRUNING = {"pelt": InequalityLayer, "opart": CandidateLayer}
FUNCTIONAL_PRUNING = {"fpop": _screened_hull} | INEQUALITY_PRUNING
SQUARE_PRUNING = {"fpop": _square_hull} | INEQUALITY_PRUNING
