"""Signals with known changes or peaks, and simulated labels that those satisfy."""

from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import check_random_state, check_scalar

from .._data.samples import object_array
from .._data.signal import Signal


def make_changepoints(
    n_signals: int = 40,
    *,
    n_points: int = 1000,
    n_changes: int = 4,
    noise: float = 0.5,
    artefacts: int = 0,
    return_truth: bool = False,
    random_state: Any = None,
) -> tuple[np.ndarray, ...]:
    """Simulate noisy step signals, with labels.

    As in copy-number data, signals differ in scale and carry slow waves that are not changes, so
    that no one penalty suits them all. A one-change label surrounds each change, and a no-change
    label lies within each segment.

    Parameters
    ----------
    n_signals : int, default=40
        The number of signals.
    n_points : int, default=1000
        The length of each; at least 10 for each segment.
    n_changes : int, default=4
        The number of changes in each.
    noise : float, default=0.5
        The standard deviation of the noise, where steps are from 1 to 2 high.
    artefacts : int, default=0
        The number of smooth bumps in each, up to 3 high, that are not changes.
    return_truth : bool, default=False
        Whether to return the true changepoints too.
    random_state : int or RandomState, optional
        The seed.

    Returns
    -------
    X : object array of shape (n_signals,)
        The signals, as arrays.
    y : object array of shape (n_signals,)
        Their labels, as tables with ``start``, ``end`` and ``changes``.
    changepoints : object array of shape (n_signals,)
        Only if `return_truth`.

    Examples
    --------
    >>> X, y = make_changepoints(3, n_changes=1, random_state=0)
    >>> y[0]["changes"].tolist()
    [0, 1, 0]
    """
    check_scalar(n_signals, "n_signals", Integral, min_val=1)
    check_scalar(n_changes, "n_changes", Integral, min_val=0)
    check_scalar(n_points, "n_points", Integral, min_val=10 * (n_changes + 1))
    check_scalar(noise, "noise", Real, min_val=0)
    check_scalar(artefacts, "artefacts", Integral, min_val=0)
    rng = check_random_state(random_state)
    simulated = []
    for _ in range(n_signals):
        bounds = _bounds(n_points, np.ones(n_changes + 1), rng)
        steps = rng.uniform(1, 2, n_changes) * rng.choice([-1, 1], n_changes)
        means = np.repeat(np.append(0, np.cumsum(steps)), np.diff(bounds))
        wave = np.sin(np.linspace(0, rng.uniform(20, 60), n_points) + rng.uniform(0, 2 * np.pi))
        values = means + noise * (rng.normal(size=n_points) + rng.uniform(0, 0.8) * wave)
        for _ in range(artefacts):
            distance = (np.arange(n_points) / n_points - rng.uniform()) / rng.uniform(0.005, 0.02)
            values += rng.uniform(-3, 3) * np.exp(-(distance**2) / 2)
        regions = _regions(bounds, inside=[0] * (n_changes + 1), around=[1] * n_changes)
        labels = pd.DataFrame(regions, columns=["start", "end", "changes"])
        simulated.append((values * np.exp(rng.uniform(-1, 1)), labels, bounds[1:-1]))
    return _columns(simulated, return_truth)


def make_peaks(
    n_signals: int = 20,
    *,
    n_bases: int = 20_000,
    n_peaks: int = 3,
    enrichment: float = 8.0,
    return_truth: bool = False,
    random_state: Any = None,
) -> tuple[np.ndarray, ...]:
    """Simulate the read coverage of a ChIP-seq experiment, with labels.

    Reads of 50 bases fall at random, more densely in peaks, at a depth that differs between
    signals. Each peak has a ``peakStart``, a ``peaks`` and a ``peakEnd`` label, and a ``noPeaks``
    label lies within each stretch of background.

    Parameters
    ----------
    n_signals : int, default=20
        The number of signals.
    n_bases : int, default=20000
        The length of each; at least 1000 for each peak.
    n_peaks : int, default=3
        The number of peaks in each.
    enrichment : float, default=8
        About how many times higher than the background a peak is.
    return_truth : bool, default=False
        Whether to return the true peaks too.
    random_state : int or RandomState, optional
        The seed.

    Returns
    -------
    X : object array of shape (n_signals,)
        The coverage, as run-length :class:`~sklearn_segment.Signal` objects.
    y : object array of shape (n_signals,)
        The labels, as tables with ``start``, ``end`` and ``annotation``.
    peaks : object array of shape (n_signals,)
        Only if `return_truth`.
    """
    check_scalar(n_signals, "n_signals", Integral, min_val=1)
    check_scalar(n_peaks, "n_peaks", Integral, min_val=0)
    check_scalar(n_bases, "n_bases", Integral, min_val=1000 * max(n_peaks, 1))
    check_scalar(enrichment, "enrichment", Real, min_val=1)
    rng = check_random_state(random_state)
    in_peak = np.arange(2 * n_peaks + 1) % 2 == 1
    simulated = []
    for i in range(n_signals):
        bounds = _bounds(n_bases, np.where(in_peak, 1, 4), rng)
        heights = np.where(in_peak, enrichment * rng.uniform(0.7, 1.4, len(in_peak)), 1)
        reads = rng.poisson(np.repeat(heights, np.diff(bounds)) * 0.03 * np.exp(rng.uniform(-1, 1)))
        coverage = np.convolve(reads, np.ones(50, dtype=np.int64), mode="same")
        starts = np.flatnonzero(np.diff(coverage, prepend=-1))
        ends = np.append(starts[1:], n_bases)
        signal = Signal.from_intervals(starts, ends, coverage[starts], name=f"sample{i}")
        inside = np.where(in_peak, "peaks", "noPeaks").tolist()
        regions = _regions(bounds, inside, around=["peakStart", "peakEnd"] * n_peaks)
        labels = pd.DataFrame(regions, columns=["start", "end", "annotation"])
        simulated.append((signal, labels, bounds[1:-1].reshape(-1, 2)))
    return _columns(simulated, return_truth)


def _bounds(length: int, shares: np.ndarray, rng: np.random.RandomState) -> np.ndarray:
    edges = np.append(0, np.cumsum(shares * rng.uniform(1, 2, len(shares))))
    return np.round(edges / edges[-1] * length).astype(np.int64)


def _regions(bounds: np.ndarray, inside: list[Any], around: list[Any]) -> list[tuple[Any, ...]]:
    """A label on the middle of each segment, and one across each boundary."""
    margins = np.diff(bounds) // 4
    middles = np.column_stack([bounds[:-1] + margins, bounds[1:] - margins]).tolist()
    regions = [(*middle, said) for middle, said in zip(middles, inside, strict=True)]
    regions += [(a[1], b[0], said) for (a, b), said in zip(pairwise(middles), around, strict=True)]
    return sorted(regions)


def _columns(simulated: list[Any], with_truth: bool) -> tuple[np.ndarray, ...]:
    return tuple(map(object_array, zip(*simulated, strict=True)))[: 2 + bool(with_truth)]
