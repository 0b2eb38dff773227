"""The work on one signal. These functions and their arguments are all that a worker receives."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._data.error_curve import ErrorCurve
from .._data.labels import NO_LABELS, Labels
from .._data.observed import Observed
from .._data.path import SegmentationPath
from .._data.samples import Sample, naming
from .._data.segmentation import Segmentation
from .._solvers.search.crops import Search
from ..penalty._feature_sets import FeatureSet, Row
from .changes.automatic.advice import warn_if_crowded
from .curves import exact_curve, grid_curve, sketched_curve, start_search
from .limits import check_memory, check_steps
from .paths import model_path, onset_penalties
from .problem import ChosenPenalty, LossChoice, Model, Problem

Output = Callable[[Problem, Any], Any]  # `predict`, `segment` or `transform`
ProblemMaker = Callable[..., Problem]  # of the rows and, if it can obey any, of `labels`


def run(
    task: Callable[..., Any],
    make_problem: ProblemMaker,
    title: str,
    observed: Observed,
    constraints: Labels,
    *arguments: Any,
) -> Any:
    with naming(title):
        labels = {"labels": constraints} if len(constraints) else {}
        return task(make_problem(observed, **labels), *arguments)


def check_signals(samples: list[Sample], loss: LossChoice) -> None:
    for sample in samples:
        with naming(sample.title):
            loss.check(sample.observed)


def _choose(problem: Problem, penalty: float | str) -> tuple[Model, float | None]:
    if (model := problem.fixed_model()) is not None:
        return problem.reported(model, 0), None
    number = problem.penalty(penalty)
    model = problem.reported(problem.choose(number), number)
    if isinstance(number, ChosenPenalty) and not problem.finds_peaks:
        warn_if_crowded(problem, model.changes)
    return model, float(number)


def predict(problem: Problem, penalty: float | str) -> np.ndarray:
    return problem.observed.signal._locate(problem.events(_choose(problem, penalty)[0]))


def segment(problem: Problem, penalty: float | str) -> Segmentation:
    return problem.describe(*_choose(problem, penalty))


def transform(problem: Problem, penalty: float | str) -> np.ndarray:
    return fitted_values(problem, segment(problem, penalty))


def fitted_values(problem: Problem, result: Segmentation) -> np.ndarray:
    if result.signal is problem.given:
        return result._fitted()
    # Labels split some runs: give each of the user's rows the mean over its parts.
    parts = result.signal.positions.searchsorted(problem.given.positions)
    totals = np.add.reduceat(result._fitted().ravel() * result.signal.weights, parts)
    return (totals / problem.given.weights).reshape(problem.given.values.shape)


def penalty_of(problem: Problem, penalty: float | str) -> float:
    return problem.penalty(penalty)


def prefix_costs(problem: Any, penalty: float | str) -> np.ndarray:
    return problem.prefix_costs(problem.penalty(penalty))


def path(problem: Problem, *, max_segments: int | None) -> SegmentationPath:
    if not (problem.family_is_short or problem.nested):
        n_rows = len(problem.observed)
        n_models = min(n_rows, max_segments or n_rows)
        request = f"A path of up to {n_models} segments on {n_rows} rows"
        check_steps(10.0 * n_models * n_rows, request, "Pass a smaller max_segments.")
        check_memory(8.0 * n_models**2, request, "Pass a smaller max_segments.")
    return SegmentationPath(
        problem.describe(model, None, min_penalty=float(low), max_penalty=float(high))
        for model, low, high in model_path(problem, max_segments)
    )


def error_curve(problem: Problem, labels: Labels, *, grid: np.ndarray | None) -> ErrorCurve:
    if len(labels) == 0:
        return ErrorCurve(np.empty(0), np.zeros(1), np.zeros(1), 0, 0, 0)
    if grid is not None:
        return grid_curve(problem, labels, grid)
    return exact_curve(problem, labels)


def features(problem: Problem, *, chosen: FeatureSet, search: Search | None = None) -> Row:
    """A signal's features, with those of its path. A search so far saves solves."""
    is_automatic = chosen.relative or (problem.finds_peaks and chosen.format > 1)
    penalties = []
    if chosen.with_path:
        penalties.append(
            problem.stored_auto_penalty(chosen.format)
            if is_automatic
            else problem.schwarz_penalty()
        )
    if chosen.counts:
        search = search or Search(problem.prober(NO_LABELS))
        penalties += onset_penalties(problem, search, chosen.counts)
    return chosen.row(problem.observed, penalties)


def lesson(
    problem: Problem, labels: Labels, chosen: FeatureSet | None, *, resolution: float
) -> tuple[ErrorCurve, Row | None]:
    """What a penalty is learned from: the sketched error curve and, if asked, the features."""
    search = start_search(problem, labels, resolution > 0 and not (chosen and chosen.counts))
    curve = sketched_curve(problem, labels, search, resolution)
    return curve, None if chosen is None else features(problem, chosen=chosen, search=search)


def check_labels(problem: Problem) -> None:
    problem.check_feasible()
