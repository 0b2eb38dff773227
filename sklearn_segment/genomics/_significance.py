"""Testing peaks against a control. doc/genomes.md gives the method."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaln, gammainc

from .._data.intervals import area_outside, areas, union
from .._data.signal import Signal
from .._false_discoveries import minus_log10_q

_WINDOWS = (0, 1_000, 10_000)  # the least width of each, about the middle of a peak
_DEEPEST = 10
_RAISED = 0.01  # the p-value at which the control is taken to be higher in a narrower window


class Evidence(NamedTuple):
    """Areas on one contig. `widths` and `control` have a row for each window."""

    sample: np.ndarray
    widths: np.ndarray
    control: np.ndarray
    backgrounds: np.ndarray  # of both, along the sample but outside peaks and excluded regions
    length: float


def gather(
    sample: Signal, control: Signal | None, peaks: np.ndarray, excluded: np.ndarray
) -> Evidence:
    own = peaks[:, 1] - peaks[:, 0]
    widths = np.maximum(own, np.array(_WINDOWS)[:, None])
    windows = peaks.mean(axis=1)[:, None] + widths[..., None] * [-0.5, 0.5]
    first, last = sample._edges(np.array([0, len(sample)]))
    aside = union(np.vstack([peaks, excluded, [-np.inf, first], [last, np.inf]]))
    return Evidence(
        areas(sample, peaks),
        widths,
        areas(control, windows.reshape(-1, 2)).reshape(widths.shape),
        np.array([area_outside(sample, aside), area_outside(control, aside)]),
        float(sample.weights.sum()),
    )


def against_control(
    contigs: Sequence[Evidence], sample_area: float | None, control_area: float | None
) -> dict[str, np.ndarray]:
    """The fold enrichment, p and q of a sample's peaks, given a fragment's area in each."""
    sample, widths, control = (np.hstack(each) for each in list(zip(*contigs, strict=True))[:3])
    length = sum(each.length for each in contigs)
    depths = _background_depths(contigs)
    if not depths.all():
        depths += np.array([sample.sum(), control[0].sum()]) / length
    if len(sample) and depths[1] == 0:
        raise ValueError("The control has no coverage outside the excluded regions.")
    sample_depth, control_depth = np.maximum(depths, 1e-100)
    ratio = sample_depth / control_depth
    sample_area = sample_area or (control_area or 1 / ratio) * ratio
    control_area = control_area or sample_area / ratio

    control = np.maximum(control, control_depth * widths)
    window, compared = widths[-1], control[-1]
    for narrower, inside in zip(widths[-2::-1], control[-2::-1], strict=True):
        chance = gammainc(inside / control_area, compared * narrower / window / control_area)
        window = np.where(chance < _RAISED, narrower, window)
        compared = np.where(chance < _RAISED, inside, compared)

    # Of the fragments of the two together, the sample's share is binomial if there is no peak.
    odds = (ratio * widths[0] / sample_area) / (window / control_area)
    log_p = _log_tail(sample / sample_area, compared / control_area, odds / (1 + odds))
    minus_log10_p = -log_p / np.log(10) + 0.0
    return {
        "fold_enrichment": sample / (ratio * compared * widths[0] / window),
        "minus_log10_p": minus_log10_p,
        "minus_log10_q": minus_log10_q(minus_log10_p, widths[0], length),
    }


def _background_depths(contigs: Sequence[Evidence]) -> np.ndarray:
    """Of the sample and the control, without contigs far deeper than most, as mitochondria are."""
    lengths = np.array([each.length for each in contigs])
    depths = np.array([each.backgrounds for each in contigs]) / lengths[:, None]
    order = depths.argsort(axis=0)
    middles = (np.cumsum(lengths[order], axis=0) < lengths.sum() / 2).sum(axis=0)
    typical = depths[order[middles, [0, 1]], [0, 1]]
    usual = ((depths <= _DEEPEST * typical) | (typical == 0)).all(axis=1)
    return np.average(depths, axis=0, weights=lengths * usual if usual.any() else lengths)


def _log_tail(successes: np.ndarray, failures: np.ndarray, share: np.ndarray) -> np.ndarray:
    """The log of the chance of so many successes or more."""
    a, b = np.maximum(successes, 1e-9), failures + 1
    tail = betainc(a, b, share)
    # Where that underflows, the first term of its series is all but the whole.
    first_term = a * np.log(share) + b * np.log1p(-share) - np.log(a) - betaln(a, b)
    return np.where(tail > 1e-280, np.log(np.maximum(tail, 1e-280)), first_term)
