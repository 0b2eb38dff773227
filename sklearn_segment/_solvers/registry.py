"""The losses, by the name that users give."""

from .losses.base import Loss, MeanLoss
from .losses.binomial import Binomial
from .losses.biweight import Biweight
from .losses.covariance import Covariance
from .losses.exponential import Exponential, Variance
from .losses.linear import Linear
from .losses.mean_variance import MeanVariance
from .losses.negative_binomial import NegativeBinomial
from .losses.poisson import Poisson
from .losses.rbf import Kernel
from .losses.regression import Regression
from .losses.square import Square

LOSSES: dict[str, type[Loss]] = {
    "square": Square,
    "poisson": Poisson,
    "negative_binomial": NegativeBinomial,
    "mean_variance": MeanVariance,
    "linear": Linear,
    "biweight": Biweight,
    "binomial": Binomial,
    "exponential": Exponential,
    "variance": Variance,
    "covariance": Covariance,
    "regression": Regression,
    "rbf": Kernel,
}
MEAN_LOSSES = tuple(
    name for name, loss in LOSSES.items() if issubclass(loss, MeanLoss) and loss.fitted == ("mean",)
)
