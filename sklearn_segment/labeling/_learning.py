"""What the page learns from the labels. Signals are loaded by number, one at a time."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from sklearn.base import clone

from .._data.labels import CORRECT, NO_LABELS, Labels
from .._data.segmentation import Segmentation
from .._data.signal import Signal
from .._estimators.beliefs import PENALTY_ALONE, believe
from .._estimators.suggestions import most_telling
from .._estimators.supervised_segmenter import SupervisedSegmenter
from .._problems import tasks
from .._problems.candidates.base import Recipe
from .._problems.candidates.tasks import Chooser
from .._solvers.core.interrupt import raise_if_stopped
from ._drawing import on_axis

Load = Callable[[int], Signal]

_N_FOLDS = 5
_MOST_ROWS = 1_500_000  # that are searched for a region to label
_N_SUGGESTED = 30


def fitted(segmenter: Any, load: Load, labels: Sequence[Labels]) -> Any:
    """As the command fits it. With no label, a penalty that is to be learned is automatic."""
    model, labeled = clone(segmenter), [i for i, each in enumerate(labels) if len(each)]
    if not labeled:
        return model.set_params(penalty="auto" if model._learns() else model.penalty).fit(load(0))
    return model._fit_each((load(i), _sorted(labels[i])) for i in labeled)


def statuses(model: Any, signal: Signal, labels: Labels) -> np.ndarray:
    """Of the labels, under the penalty alone."""
    raise_if_stopped()
    result = _alone(model, signal)
    rows = result.indices if result._peaks is None else result._peaks["rows"]
    return labels.judge(labels.count(result.signal._edges(rows)))


def _alone(model: Any, signal: Signal) -> Segmentation:
    """By the segmenter whose errors the penalty was learned from."""
    samples, _ = model._read(signal)
    return model._twin()._map(
        tasks.segment, samples, [(NO_LABELS, model._penalties(samples)[0])], ""
    )[0]


def cross_validate(segmenter: Any, load: Load, labels: Sequence[Labels]) -> tuple[int, int] | None:
    """The errors on labels that the penalty was not learned from, and their number."""
    sizes = list(map(len, labels))
    if sum(sizes) < 2:
        return None
    folds = np.random.default_rng(0).permutation(sum(sizes)) % _N_FOLDS
    by_signal, errors = np.split(folds, np.cumsum(sizes)[:-1]), 0
    for fold in np.unique(folds):
        seen = [each.take(own != fold) for each, own in zip(labels, by_signal, strict=True)]
        model = fitted(segmenter._twin(), load, seen)
        for i in (i for i, own in enumerate(by_signal) if fold in own):
            errors += np.sum(
                statuses(model, load(i), labels[i].take(by_signal[i] == fold)) != CORRECT
            )
    return int(errors), sum(sizes)


def suggestions(
    segmenter: Any, load: Load, labels: Sequence[Labels], first: int
) -> list[tuple[int, float, float]]:
    """Regions worth labeling, the best first, in the signals from this one on."""
    labeled = [i for i, each in enumerate(labels) if len(each)]
    if labeled:
        pairs = ((load(i), _sorted(labels[i])) for i in labeled)
        judge = SupervisedSegmenter(segmenter._twin())._fit_each(pairs)
        chooser = judge._chooser()
    else:
        judge = fitted(segmenter._twin(), load, labels)
        chooser = Chooser(Recipe(follows_penalty=True), partial(believe, PENALTY_ALONE), 0.5)
    found, n_rows = {}, 0
    for i in np.roll(range(len(labels)), -first).tolist():
        if n_rows < _MOST_ROWS:
            samples, _ = judge._read(load(i))
            job = NO_LABELS, judge._penalties(samples)[0], labels[i]
            (doubts,) = judge._map(chooser.doubts, samples, [job], "")
            found[i], n_rows = (
                doubts._replace(regions=on_axis(doubts.regions)),
                n_rows + len(samples[0].observed),
            )
    return [(i, start, end) for i, (start, end), _ in most_telling(found, _N_SUGGESTED)]


def _sorted(labels: Labels) -> Labels:
    return labels.take(labels.distinct_order())
