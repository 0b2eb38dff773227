"""What a segmenter must be able to do with one signal."""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np

from .._data.labels import NO_LABELS, Labels
from .._data.observed import Observed
from .._data.segmentation import Segmentation
from .._solvers.core.tolerances import TIE
from .._solvers.losses.base import Loss
from .._solvers.registry import LOSSES
from .._solvers.search.crops import Prober, PythonProber


class Model(NamedTuple):
    """A segmentation in observed rows.

    Its loss leaves out what all models share. The penalty is paid for each unit of `size`.
    """

    changes: np.ndarray
    loss: float
    size: float
    means: np.ndarray | None = None  # where constraints keep them from being the plain means
    peaks: np.ndarray | None = None
    probabilities: np.ndarray | None = None  # of the peaks
    backgrounds: np.ndarray | None = None  # of the peaks, if they are calls


class ChosenPenalty(float):
    """One that was learned or is automatic, so that the user never saw it. Users get floats."""


class AutomaticPenalty(ChosenPenalty):
    """The number that "auto" stood for, which may be that of a whole sample."""


class LossChoice(NamedTuple):
    """The name of a loss, and the options that were given, of which it takes its own.

    `default` says what "auto" means to a learned model, if not what it means today.
    """

    name: str
    options: dict[str, Any]
    default: Any = None

    def check(self, observed: Observed) -> None:
        loss = LOSSES["square" if self.name == "auto" else self.name]
        if observed.n_columns > 1 and not loss.multivariate:
            possible = [name for name, other in LOSSES.items() if other.multivariate]
            raise ValueError(
                f"loss={self.name!r} takes one column, not {observed.n_columns}. "
                f"Several are possible with a loss in {possible}."
            )
        if not loss.fewest_columns <= observed.n_columns <= loss.most_columns:
            raise ValueError(
                f"loss={self.name!r} takes {loss.fewest_columns} to {loss.most_columns} columns, "
                f"not {observed.n_columns} (n_features = {observed.n_columns})."
            )
        if loss.greatest < math.inf and observed.values.max() > loss.greatest:
            row = int(np.argmax(observed.values > loss.greatest))
            raise ValueError(
                f"loss={self.name!r} takes proportions, with the trials as weights, but row "
                f"{observed.rows[row]} is {observed.values[row]}."
            )
        if loss.nonnegative and observed.values.min() < 0:
            row = int(np.argmax(observed.values < 0))
            raise ValueError(
                f"Negative values in data: loss={self.name!r} takes none, but row "
                f'{observed.rows[row]} is {observed.values[row]}. Use loss="square".'
            )

    def like(self, loss: Loss) -> Self:
        """This choice, with the options that were estimated for `loss`."""
        return self._replace(options={name: getattr(loss, name) for name in loss.options})

    def on(self, observed: Observed) -> Any:
        self.check(observed)
        loss = LOSSES[self.name]
        given = {name: self.options.get(name, default) for name, default in loss.options.items()}
        return loss(observed, **given)


class Problem(ABC):
    """One signal under one segmenter's settings and, for a labeled segmenter, its constraints."""

    finds_peaks = False
    is_continuous = False  # its segments are lines that meet
    labels = NO_LABELS  # that its models obey
    # What lets a search over penalties be exact: see `curves`.
    has_rivals = False
    nested = False  # each model has the changes of all smaller ones
    family_is_short = False  # `solve` chooses among a few models that it has at hand
    keeps_ties = False  # the solver itself keeps changes from between rows at one position

    def __init__(self, observed: Observed, loss: LossChoice, min_length: int = 1) -> None:
        self.given, self.n_given = observed.signal, len(observed)  # before any run is split
        self.loss_within_ties = 0.0
        if not self.keeps_ties and len(observed.tied_rows()):
            observed, loss = self.merge_ties(observed, loss)
        n_rows = len(observed)
        if n_rows < min_length:
            raise ValueError(
                f"There are {n_rows} rows, fewer than min_segment_length={min_length}."
            )
        self.observed = observed
        self.choice, self.loss = loss, loss.on(observed)
        self.min_length = min(max(min_length, self.loss.min_rows), n_rows)

    @property
    def loss_name(self) -> str:
        return self.choice.name

    def merge_ties(self, observed: Observed, choice: LossChoice) -> tuple[Observed, LossChoice]:
        """For a loss of the mean, that changes the loss of every model by one constant."""
        if not LOSSES[choice.name].merges_ties:
            raise ValueError(
                f"Row {observed.rows[observed.tied_rows()[0]]} repeats a position. With "
                f"loss={choice.name!r}, only optimal partitioning takes tied positions."
            )
        merged, before = observed.without_ties(), choice.on(observed)
        choice = choice.like(before)
        after = choice.on(merged)
        whole = [e.fit_segments(np.array([0, e.n_rows]))[0] + e.constant for e in (before, after)]
        self.loss_within_ties = whole[0] - whole[1]
        return merged, choice

    @abstractmethod
    def solve(self, penalty: float) -> Model:
        """The model that a penalty from 0 to infinity selects."""

    def choose(self, penalty: float) -> Model:
        """The model to predict with. It may have more sizes to choose from, or cleaner values."""
        return self.solve(penalty)

    def reported(self, model: Model, penalty: float) -> Model:
        """The model as it is predicted, which may have calls in place of its own peaks."""
        return model

    def fixed_model(self) -> Model | None:
        """The model, if the segmenter is told its size and not a penalty."""
        return None

    def family(self, max_segments: int | None) -> list[Model] | None:
        """Up to max_segments, the models among which `solve` chooses, if they can be listed."""
        return None

    def check_feasible(self) -> None:  # noqa: B027
        """Raise if the constraints cannot be met and making the problem has not shown it."""

    @abstractmethod
    def auto_penalty(self) -> float:
        """A penalty that needs no labels, and follows the units of the data."""

    def stored_auto_penalty(self, format: int) -> float:
        """What "auto" was when a learned model of that format was stored, as it is a feature."""
        return self.auto_penalty()

    def schwarz_penalty(self) -> float:
        """One for independent noise. It was "auto" in format 1, whose learned models read it."""
        return self.loss.schwarz_penalty()

    def usual_penalty(self) -> float:
        """What "auto" is where the noise is independent."""
        return self.schwarz_penalty()

    def reference_penalty(self) -> float:
        """What the ladder of the automatic penalty is measured from."""
        return self.usual_penalty()

    def least_useful_penalty(self) -> float:
        """One far below any that would be learned, where lower ones are slow to solve."""
        return 0.0

    def penalty(self, penalty: float | str) -> float:
        """The number that a `penalty` parameter stands for."""
        if isinstance(penalty, ChosenPenalty):
            return penalty
        if penalty == "auto":
            return AutomaticPenalty(self.auto_penalty())
        if penalty == "schwarz":
            return float(self.schwarz_penalty())
        return math.log(self.n_given) if penalty == "bic" else float(penalty)

    def events(self, model: Model) -> np.ndarray:
        """The signal's rows at the changepoints, or at the starts and ends of the peaks."""
        return self.observed.signal_rows(model.changes if model.peaks is None else model.peaks)

    def statuses(self, labels: Labels, model: Model) -> np.ndarray:
        """Whether the model gives each label too few, enough or too many."""
        return labels.judge(labels.count(self.observed.signal._edges(self.events(model))))

    def prober(self, labels: Labels, as_reported: bool = False) -> Prober:
        """How a search over penalties solves, and judges by the labels."""

        def probe(penalty: float) -> tuple[float, float, int, np.ndarray]:
            model = self.solve(penalty)
            judged = self.reported(model, penalty) if as_reported else model
            return model.size, model.loss, len(model.changes), self.statuses(labels, judged)

        return PythonProber(probe, len(labels))

    def exact_steps(self, labels: Labels) -> list[tuple[float, int, int]]:
        """If it `has_rivals`: penalties, and how the counts of errors change below each."""
        raise NotImplementedError

    def describe(self, model: Model, penalty: float | None, **penalties: Any) -> Segmentation:
        bounds = self.bounds(model.changes)
        if model.means is None:
            loss, parameters = self.loss.fit_segments(bounds)
        else:
            loss, parameters = model.loss, {"mean": model.means}
        indices = self.observed.signal_rows(model.changes)
        peaks, loss = self.describe_peaks(model), loss + self.loss.constant + self.loss_within_ties
        return Segmentation(
            self.observed.signal,
            indices,
            loss,
            penalty,
            parameters,
            peaks,
            loss_name=self.choice.name,
            _options=self.choice.like(self.loss).options,
            _min_length=self.min_length,
            **penalties,
        )

    def describe_peaks(self, model: Model) -> dict[str, np.ndarray] | None:
        return None

    def bounds(self, changes: np.ndarray) -> np.ndarray:
        return np.concatenate([[0], changes, [len(self.observed)]])

    def check_room(self, n_segments: int) -> None:
        if n_segments * self.min_length > len(self.observed):
            each = f" of at least {self.min_length} rows" if self.min_length > 1 else ""
            raise ValueError(
                f"{n_segments} segments{each} do not fit in {len(self.observed)} rows "
                f"(n_samples={len(self.observed)})."
            )


def cheapest(sizes: np.ndarray, losses: np.ndarray, penalty: float) -> int:
    """Which of some models in order of size a penalty selects; the smallest, if several tie."""
    if penalty == math.inf:
        return 0
    costs = losses + penalty * (sizes - sizes[0])
    return int(np.argmax(costs <= costs.min() + TIE * abs(costs.min())))


def select(models: list[Model], penalty: float) -> Model:
    sizes, losses = np.array([(model.size, model.loss) for model in models]).T
    return models[cheapest(sizes, losses, penalty)]
