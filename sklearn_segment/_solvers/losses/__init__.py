"""The losses, by the name that users give."""

from ..loss import Loss
from .biweight import Biweight
from .linear import Linear
from .mean_variance import MeanVariance
from .negative_binomial import NegativeBinomial
from .poisson import Poisson
from .square import Square

LOSSES: dict[str, type[Loss]] = {
    "square": Square,
    "poisson": Poisson,
    "negative_binomial": NegativeBinomial,
    "mean_variance": MeanVariance,
    "linear": Linear,
    "biweight": Biweight,
}
