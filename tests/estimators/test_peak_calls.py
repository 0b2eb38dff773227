"""Calls hold at any depth, obey labels, and come with measures that rise with their strength."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from sklearn_segment import LabeledPeakSegmenter, Signal, UpDownPeakSegmenter
from sklearn_segment._problems.peaks.summits import col_steps, window_quantiles
from sklearn_segment.genomics import call_peaks
from sklearn_segment.io._fragments import pile_up
from sklearn_segment.metrics import label_errors

from genomes import coverage, fragments, holding, window, write_fragments

SITES = np.arange(100_000, 1_000_000, 100_000)


def piled(starts):
    return pile_up("a", "chr1", starts, starts + 200)


def bell(rng, middle, spread, count):
    return rng.normal(middle - 100, spread, count).astype(np.int64)


def at_sites(peaks, sites=SITES):
    """The row of the one call that holds each site."""
    rows = peaks["start"].searchsorted(sites, "right") - 1
    assert (peaks["end"].to_numpy()[rows] > sites).all()
    assert len(set(rows)) == len(sites)
    return peaks.iloc[rows].reset_index(drop=True)


def test_cols_against_walking_from_each_step(rng):
    for _ in range(300):
        levels = rng.integers(0, 6, rng.integers(1, 15)).astype(float)
        expected = []
        for i, level in enumerate(levels):
            first = max([j + 1 for j in range(i) if levels[j] > level], default=0)
            stop = min([j for j in range(i + 1, len(levels)) if levels[j] >= level], default=None)
            expected.append(max(levels[first : i + 1].min(), levels[i:stop].min()))
        assert_array_equal(levels[col_steps(levels)], expected)


def test_window_quantiles_against_repeated_levels(rng):
    levels, widths = rng.normal(size=30), rng.integers(1, 9, 30)
    edges, bases = np.append(0, np.cumsum(widths)).astype(float), levels.repeat(widths)
    windows = np.sort([rng.choice(len(bases), 2, replace=False) for _ in range(100)])
    found = window_quantiles(levels, edges, np.ones(30), windows.astype(float), 0.25, 0, np.inf)
    expected = [np.quantile(bases[a:b], 0.25, method="inverted_cdf") for a, b in windows]
    assert_array_equal(found, expected)


def test_bells_of_any_depth_are_called_once_and_whole(rng):
    whole = []
    for count in (30, 100, 300, 1000, 3000, 10_000, 30_000):
        for spread, depth in [(60, 0.3), (200, 1), (400, 0.3)]:
            bells = [bell(rng, site, spread, count) for site in SITES]
            signal = piled(np.concatenate([fragments(rng, 1_000_000, depth)[0], *bells]))
            peaks = UpDownPeakSegmenter().fit_predict(signal)
            assert holding(peaks, SITES) == [1] * len(SITES)
            for own, (start, end) in zip(bells, peaks, strict=True):
                whole.append(np.mean((own + 200 > start) & (own < end)) >= 0.9)
    assert np.mean(whole) >= 0.95


def test_deepening_a_peak_raises_all_its_measures(rng):
    starts, before = fragments(rng, 1_000_000, 0.5)[0], None
    for count in (40, 120, 400, 1500, 6000, 20_000):
        starts = np.concatenate([starts, *(bell(rng, site, 200, count) for site in SITES)])
        now = at_sites(call_peaks(piled(starts)))
        for name in ("score", "fold_enrichment", "minus_log10_p", "minus_log10_q", "area"):
            assert before is None or (now[name] > before[name]).all(), name
        before = now


def test_deepening_a_sample_loses_no_call(rng):
    sizes, starts, before = np.geomspace(25, 1500, len(SITES)).astype(int), [], 0
    for times in (1, 2, 6, 20):
        starts.append(fragments(rng, 1_000_000, 0.3 * times)[0])
        starts += [bell(rng, site, 150, n * times) for site, n in zip(SITES, sizes, strict=True)]
        now = at_sites(call_peaks(piled(np.concatenate(starts))))["score"]
        assert (now > before).all()
        before = now


@pytest.mark.parametrize("broad", [False, True])
@pytest.mark.parametrize("share", [0.1, 0.25, 0.4])
@pytest.mark.parametrize(("depth", "width"), [(0.5, 20_000), (5, 20_000), (5, 2000)])
def test_flat_coverage_with_holes_has_next_to_no_calls(rng, broad, share, depth, width):
    starts = fragments(rng, 4_000_000, depth)[0]
    signal = piled(starts[(rng.random(4_000_000 // width) >= share)[starts // width]])
    assert np.diff(UpDownPeakSegmenter(broad=broad).fit_predict(signal)).sum() < 0.002 * 4_000_000


@pytest.mark.parametrize(("broad", "width", "counts"), [(False, 1000, 700), (True, 30_000, 3300)])
def test_a_call_keeps_its_shoulder(rng, broad, width, counts):
    starts = [fragments(rng, 1_000_000, 0.3)[0], 500_000 + rng.integers(0, width, counts)]
    starts.append(500_000 - rng.integers(0, width, counts * 2 // 5))
    (peak,) = UpDownPeakSegmenter(broad=broad).fit_predict(piled(np.concatenate(starts)))
    assert peak == pytest.approx([500_000 - width, 500_200 + width], abs=width / 4)


def test_min_fold_says_whether_and_which_calls_are_made(rng):
    signal = coverage(rng, 400_000, 5, [(100_000, 100, 2000), (300_000, 100, 80)])
    penalty = UpDownPeakSegmenter().fit(signal).predict_penalty(signal)

    def peaks(*arguments, **options):
        return UpDownPeakSegmenter(*arguments, **options).fit_predict(signal).tolist()

    assert type(penalty) is float
    assert holding(peaks(), [100_000, 300_000]) == [1, 1]
    assert peaks(min_fold=None) == peaks(penalty) != peaks() == peaks(penalty, min_fold=2)
    assert peaks(min_fold=30) == peaks()[:1]
    assert peaks(n_peaks=5) == peaks(n_peaks=5, min_fold=None) != peaks(n_peaks=5, min_fold=2)


@pytest.mark.parametrize("fold", [0.5, np.inf, np.nan, True, "none"])
def test_bad_min_fold(fold):
    with pytest.raises(ValueError, match="min_fold must be"):
        UpDownPeakSegmenter(min_fold=fold).fit([1, 2, 1])


def test_calls_obey_any_labels(rng):
    kinds = ["noPeaks", "peaks", "peakStart", "peakEnd"]
    for _ in range(60):
        peaks = [(at, rng.uniform(50, 600), rng.integers(20, 2000)) for at in (4000, 6000, 14_000)]
        signal = coverage(rng, 20_000, 2, peaks)
        edges = np.sort(rng.choice(np.arange(1000, 19_000, 100), 12, replace=False)).reshape(-1, 2)
        labels = [(a, b, rng.choice(kinds)) for a, b in edges]
        found = LabeledPeakSegmenter().fit_predict(signal, labels)
        assert (np.diff(found.ravel()) > 0).all()
        assert not label_errors(labels, found)[["fp", "fn"]].to_numpy().any()


def test_learning_finds_how_wide_the_labels_want_calls(rng):
    def widths(reach):
        X = [coverage(rng, 1_000_000, 0.3, [(s, 500, 5000) for s in SITES]) for _ in range(2)]
        sides = [(-reach, "peakStart"), (reach, "peakEnd")]
        y = [(s + at - 300, s + at + 300, kind) for s in SITES for at, kind in sides]
        y += [(site + 5000, site + 90_000, "noPeaks") for site in SITES]
        model = UpDownPeakSegmenter("learn").fit(X[0], y)
        assert model.score(X[1], y) >= 0.9
        return np.median(np.diff(model.predict(X[1])))

    assert widths(600) < 0.7 * widths(1400)


def test_positions_as_floats_give_the_same_peaks(rng):
    signal = coverage(rng, 400_000, 1, [(100_000, 100, 60)])
    starts = signal.positions.astype(float)
    floats = Signal.from_intervals(starts, starts + signal.weights, signal.values)
    found = [
        UpDownPeakSegmenter().fit(x).segment(x).peaks_to_frame() for x in (floats, window(signal))
    ]
    pd.testing.assert_frame_equal(found[0], found[1], check_dtype=False, atol=0.5)


@pytest.mark.parametrize("slope", [0, 0.02])
@pytest.mark.parametrize("height", [30, 1000])
def test_area_and_width_of_the_peaks_of_a_trace(rng, slope, height):
    rows, centres = np.arange(2000), np.array([300, 700, 1200, 1700])
    values = height * np.exp(-(((rows[:, None] - centres) / 10) ** 2) / 2).sum(axis=1)
    trace = Signal(values + 50 + slope * rows + rng.normal(size=2000), positions=rows / 2)
    result = UpDownPeakSegmenter(loss="square").fit(trace).segment(trace)
    peaks = result.peaks_to_frame(shape=True)
    assert len(peaks) <= 4 + bool(slope)
    peaks = at_sites(peaks, centres / 2)
    assert peaks["summit"].to_numpy() == pytest.approx(centres / 2, abs=3)
    assert peaks["area"].to_numpy() == pytest.approx(height * 5 * np.sqrt(2 * np.pi), rel=0.15)
    assert peaks["width_at_half_height"].to_numpy() == pytest.approx(2.355 * 5, rel=0.15)


def test_peaks_with_no_background_at_all(rng):
    counts = np.geomspace(60, 5000, len(SITES)).astype(int)
    signal = piled(
        np.concatenate([bell(rng, s, 300, n) for s, n in zip(SITES, counts, strict=True)])
    )
    assert holding(UpDownPeakSegmenter().fit_predict(signal), SITES) == [1] * len(SITES)


@pytest.mark.parametrize("size", [150, 180, 200, 400])
@pytest.mark.parametrize("depth", [0.2, 2])
def test_the_cut_sites_of_even_fragments_are_no_peaks(rng, tmp_path, size, depth):
    starts, ends = fragments(rng, 1_000_000, depth, size=size)
    path = write_fragments(
        tmp_path / "a.bed", chr1=(starts, ends + rng.integers(-20, 20, len(ends)))
    )
    assert len(call_peaks(path, atac=True)) <= 3
