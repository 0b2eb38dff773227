"""Learning from labels which candidates are real. doc/supervised.md gives the method.

What is learned is a dict of plain arrays and numbers, and of the user's classifiers if any.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import expit, log_expit, logit
from sklearn.base import clone
from sklearn.utils.parallel import Parallel, delayed

from .._data.labels import Labels
from .._problems.candidates.tasks import Lesson
from ..penalty._forest import fit_forest, predict_forest

_N_FOLDS, _N_TREES = 5, 30
_FEWEST_OF_A_KIND = 8  # real candidates, or false ones, for a classifier to be tried
_MARGIN_SLOPE = 2.0  # log odds for each factor e over the penalty, until labels say otherwise
_SUREST = 0.005  # a vote of all trees is taken for this near to certain
_PRIOR = 3.0  # how firmly the calibration holds to the identity

PENALTY_ALONE = {"weight": 0.0, "members": [], "terms": (0, _MARGIN_SLOPE, 0)}


class _Examples:
    """The labeled candidates of all signals."""

    def __init__(self, lessons: Sequence[Lesson], labels: Sequence[Labels]) -> None:
        sizes = [len(each.margins) for each in lessons]
        self.margins = np.concatenate([each.margins for each in lessons])
        tables = [each.features for each in lessons if each.features is not None]
        self.features = np.vstack(tables) if tables else np.empty((0, 0))
        firsts = np.cumsum(sizes) - sizes
        counted = [a + c for a, each in zip(firsts, lessons, strict=True) for c in each.counted]
        self.fewest, self.most = (
            np.concatenate([getattr(each, name) for each in labels]) for name in ("fewest", "most")
        )
        lengths = list(map(len, counted))
        self.member, self.label = np.concatenate(counted), np.repeat(range(len(counted)), lengths)
        self.rank = np.concatenate(list(map(np.arange, lengths)))
        self.folds = np.zeros(sum(sizes), dtype=np.int64)
        self.folds[self.member] = _label_folds(labels)[self.label]

    def real(self, log_odds: np.ndarray | None = None) -> np.ndarray:
        """1 or 0, or NaN where the labels do not say. They say how many are real and not which, so
        those are taken to be the likeliest, or else the strongest."""
        member, real = self.member, np.full(len(self.margins), np.nan)
        if log_odds is not None:
            member = member[np.lexsort((-log_odds[member], self.label))]
        real[member[self.rank >= self.most[self.label]]] = 0
        real[member[self.rank < self.fewest[self.label]]] = 1
        return real

    def errors(self, log_odds: np.ndarray) -> np.ndarray:
        """Whether each label is wrong."""
        counts = np.bincount(self.label, log_odds[self.member] >= 0, len(self.fewest))
        return (counts < self.fewest) | (counts > self.most)


def learn_belief(
    lessons: Sequence[Lesson],
    labels: Sequence[Labels],
    classifier: Any,
    flattery: float,
    n_jobs: int | None,
) -> dict[str, Any]:
    """`flattery` is how many more errors the penalty would make, had it not seen these labels."""
    examples = _Examples(lessons, labels)
    by_penalty, real = _MARGIN_SLOPE * examples.margins, examples.real()
    trains = [~np.isnan(real) & (examples.folds != k) for k in np.unique(examples.folds)]
    fewest = min((np.sum(real[train] == kind) for train in trains for kind in (0, 1)), default=0)
    if fewest >= _FEWEST_OF_A_KIND:
        members = Parallel(n_jobs, prefer="threads")(
            delayed(_fit_member)(classifier, examples.features[train], real[train], seed)
            for seed, train in enumerate(trains)
        )
        held_out = np.empty(len(real))
        for member, k in zip(members, np.unique(examples.folds), strict=True):
            held_out[examples.folds == k] = _log_odds(
                [member], examples.features[examples.folds == k]
            )
        own = _calibration(examples, held_out)
        by_classifier = own[0] * held_out + own[1]
        if weight := _weight(examples, by_classifier, by_penalty, flattery):
            blend = weight * by_classifier + (1 - weight) * by_penalty
            slope, shift = _calibration(examples, blend)
            terms = [weight * own[0], (1 - weight) * _MARGIN_SLOPE, weight * own[1]]
            return {
                "weight": weight,
                "members": members,
                "terms": slope * np.array(terms) + [0, 0, shift],
            }
    slope, _ = _calibration(examples, by_penalty, shifts=False)
    return {"weight": 0.0, "members": [], "terms": np.array([0, slope * _MARGIN_SLOPE, 0])}


def believe(
    belief: dict[str, Any], features: Callable[[], np.ndarray], margins: np.ndarray
) -> np.ndarray:
    """Never 0 or 1, which are left to labels."""
    of_classifier, of_margin, constant = belief["terms"]
    log_odds = constant + of_margin * margins
    if belief["members"]:
        log_odds += of_classifier * _log_odds(belief["members"], features())
    return expit(log_odds.clip(-30, 30))


def _fit_member(classifier: Any, X: np.ndarray, real: np.ndarray, seed: int) -> Any:
    if classifier is None:
        return fit_forest(X, real[:, None], seed, _N_TREES)
    return clone(classifier).fit(X, real.astype(np.int64))


def _log_odds(members: list[Any], X: np.ndarray) -> np.ndarray:
    def share(member: Any) -> np.ndarray:
        if isinstance(member, dict):
            return predict_forest(member, X)[:, 0]
        if hasattr(member, "predict_proba"):
            return member.predict_proba(X)[:, 1]
        has_scores = hasattr(member, "decision_function")
        return expit(member.decision_function(X)) if has_scores else member.predict(X)

    return logit(_SUREST + (1 - 2 * _SUREST) * np.mean(list(map(share, members)), axis=0))


def _calibration(examples: _Examples, log_odds: np.ndarray, shifts: bool = True) -> np.ndarray:
    """The slope and shift of Platt's method, held near 1 and 0 where labels are few."""
    known = ~np.isnan(real := examples.real(log_odds))
    signs, log_odds = 2 * real[known] - 1, log_odds[known].clip(-30, 30)

    def cost(line: np.ndarray) -> tuple[float, np.ndarray]:
        agreement, off = signs * (line[0] * log_odds + line[1]), line - [1, 0]
        pull = -signs * expit(-agreement)
        gradient = np.array([pull @ log_odds, pull.sum()]) + 2 * _PRIOR * off
        return _PRIOR * off @ off - log_expit(agreement).sum(), gradient

    return minimize(cost, [1, 0], jac=True, bounds=[(0.1, 10), (-5 * shifts, 5 * shifts)]).x


def _weight(
    examples: _Examples, by_classifier: np.ndarray, by_penalty: np.ndarray, flattery: float
) -> float:
    """How far to trust the classifier: wholly only if it wins by a standard error."""
    alone, half, whole = (
        examples.errors(w * by_classifier + (1 - w) * by_penalty) for w in (0, 0.5, 1)
    )
    if alone.sum() + flattery - whole.sum() > np.sqrt(np.sum(alone != whole)):
        lead = whole.sum() - half.sum() - flattery / 2
        return 1.0 if lead <= np.sqrt(np.sum(half != whole)) else 0.5
    return 0.5 if half.sum() < alone.sum() + flattery / 2 else 0.0


def _label_folds(labels: Sequence[Labels]) -> np.ndarray:
    """A fold for each label. Signals that share a labeled region, as samples of one locus do, stay
    together; if that leaves too few groups, their labels are cut into stretches."""
    owners = np.repeat(range(len(labels)), list(map(len, labels)))
    spans = [
        (a, b)
        for each in labels
        for a, b in zip(each.start.tolist(), each.end.tolist(), strict=True)
    ]
    numbers: dict[Any, int] = {}
    regions = np.array([numbers.setdefault(span, len(numbers)) for span in spans]) + len(labels)
    graph = coo_array((np.ones(len(owners)), (owners, regions)), (regions.max() + 1,) * 2)
    groups = connected_components(graph, directed=False)[1][owners]
    sizes = np.bincount(groups)
    if len(sizes) >= 3 and 2 * sizes.max() <= len(groups):
        return groups % _N_FOLDS
    return (regions - len(labels)) * _N_FOLDS // len(numbers)
