"""A region has the same peaks whatever lies around it, and however it is stored."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_segment import LabeledPeakSegmenter, OptimalPartitioning, Signal, UpDownPeakSegmenter
from sklearn_segment._problems.peaks.penalized import PenalizedPeaks
from sklearn_segment.io import read_labels, read_signals
from sklearn_segment.metrics import label_errors
from sklearn_segment.penalty import ConstantPenalty

from genomes import between_zeros, binned, coverage, holding, window
from real_data import chipseq, data_file

SUMMITS = np.arange(25_000, 400_000, 50_000)
PEAKS = [(summit, 60, 60) for summit in SUMMITS]
CONTEXTS = {
    "as it is": lambda signal: signal,
    "between zeros": between_zeros,
    "in bins of 10": lambda signal: binned(signal, 10),
    "in bins of 50": lambda signal: binned(signal, 50),
    "in bins of 200": lambda signal: binned(signal, 200),
    "rescaled": lambda signal: signal._with_values(signal.values * 0.037),
}


@cache
def chr3():
    (signal,) = read_signals(data_file("bedgraph/H3K27ac-chr3.bedGraph.gz"))
    return signal, read_labels(data_file("bedgraph/H3K27ac-chr3-labels.bed"), signal)


@pytest.mark.parametrize("depth", [0.05, 0.5, 3])
@pytest.mark.parametrize("context", CONTEXTS.values(), ids=CONTEXTS)
def test_simulated_peaks_in_any_context(rng, depth, context):
    signal = context(coverage(rng, 400_000, depth, PEAKS))
    assert holding(UpDownPeakSegmenter().fit_predict(signal), SUMMITS) == [1] * 8


@pytest.mark.parametrize("width", [1, 25, 200])
def test_bins_as_a_plain_array(rng, width):
    bins = binned(coverage(rng, 400_000, 1, PEAKS), width)
    peaks = UpDownPeakSegmenter().fit_predict(bins.values) * width + bins.positions[0]
    assert holding(peaks, SUMMITS) == [1] * 8


def test_log_ratios_under_the_square_loss(rng):
    chip, control = (window(coverage(rng, 400_000, 2, p), 1000, 399_000) for p in (PEAKS, []))
    chip, control = binned(chip, 50), binned(control, 50)
    ratios = chip._with_values(np.log2((chip.values + 3) / (control.values + 3)))
    assert holding(UpDownPeakSegmenter(loss="square").fit_predict(ratios), SUMMITS) == [1] * 8


def test_coverage_that_is_half_peaks(rng):
    summits = np.arange(1000, 299_000, 1500)
    peaks = [(summit, 150, int(rng.uniform(150, 900))) for summit in summits]
    found = UpDownPeakSegmenter().fit_predict(coverage(rng, 300_000, 2, peaks, size=100))
    assert holding(found, summits) == [1] * len(summits)


@pytest.mark.parametrize(("length", "depth"), [(5e6, 0.3), (1e6, 10), (5e4, 0.02), (5e3, 0.1)])
def test_background_alone_has_no_peak(rng, length, depth):
    assert len(UpDownPeakSegmenter().fit_predict(coverage(rng, length, depth))) == 0


def test_an_island_between_assembly_gaps_is_no_peak(rng):
    signal = coverage(rng, 900_000, 3, PEAKS)
    gaps = (abs(signal.positions - 550_000) < 50_000) | (abs(signal.positions - 750_000) < 50_000)
    found = UpDownPeakSegmenter().fit_predict(signal._with_values(signal.values * ~gaps))
    assert holding(found, SUMMITS) == [1] * 8


def test_broad_says_which_kind_is_wanted(rng):
    # A domain of 60 kb at three times the background, and a small sharp peak.
    domain = [(middle, 500, 20) for middle in range(100_000, 160_000, 1000)]
    signal = coverage(rng, 400_000, 2, [*domain, (300_000, 60, 40)])
    (broad,) = UpDownPeakSegmenter(broad=True).fit_predict(signal)
    assert broad == pytest.approx([100_000, 160_000], abs=3000)
    assert 1 in holding(UpDownPeakSegmenter().fit_predict(signal), [300_000])


def test_a_number_as_penalty_reports_every_peak_of_the_optimum(rng):
    signal = between_zeros(coverage(rng, 400_000, 3, PEAKS))
    automatic = UpDownPeakSegmenter().fit(signal).segment(signal)
    exact = UpDownPeakSegmenter(automatic.penalty).fit(signal).segment(signal)
    assert_array_equal(exact.indices, automatic.indices)
    assert len(exact.peaks) > len(automatic.peaks) == 8


def test_clean_bumps_are_all_peaks():
    assert len(UpDownPeakSegmenter().fit_predict(np.tile(np.repeat([1, 9, 1], 10), 40))) == 40


@pytest.mark.parametrize("context", CONTEXTS.values(), ids=CONTEXTS)
@pytest.mark.parametrize("margin", [0, 5_000_000])
def test_a_real_window_in_any_context(context, margin):
    start, end = 49_000_000, 49_200_000
    alone = UpDownPeakSegmenter().fit_predict(window(chr3()[0], start, end))
    found = UpDownPeakSegmenter().fit_predict(
        context(window(chr3()[0], start - margin, end + margin))
    )
    inside = found[(found[:, 1] > start) & (found[:, 0] < end)]
    # One weak peak barely pays its penalty, which is estimated, so it may come and go.
    assert sorted(holding(inside, alone.mean(axis=1))) in ([1] * 8, [0] + [1] * 8)


@pytest.mark.parametrize("penalty", ["auto", "learn"])
def test_scaffolds_cut_from_a_gene_desert_have_no_peak(penalty):
    model = UpDownPeakSegmenter(penalty).fit(*chr3())
    scaffolds = [window(chr3()[0], at, at + 50_000) for at in range(21_000_000, 21_500_000, 50_000)]
    assert list(map(len, model.predict(scaffolds))) == [0] * 10
    assert model.predict_penalty(scaffolds) == pytest.approx(model.predict_penalty(chr3()[0]), 0.2)


def test_learning_solves_only_around_the_labels(monkeypatch):
    (signal, labels), solved, solve = chr3(), [], PenalizedPeaks.solve
    whole = UpDownPeakSegmenter().error_curves(signal, labels, [300, 3000, 30_000])
    monkeypatch.setattr(
        PenalizedPeaks,
        "solve",
        lambda self, at: solved.append(len(self.observed)) or solve(self, at),
    )
    model = UpDownPeakSegmenter(ConstantPenalty()).fit(signal, labels)
    assert max(solved) < len(signal) / 50
    assert model.score(signal, labels) == 1 - whole.errors.min() / len(labels)


@pytest.mark.parametrize("cls", [UpDownPeakSegmenter, LabeledPeakSegmenter, OptimalPartitioning])
@pytest.mark.parametrize("penalty", ["auto", "learn"])
def test_the_contigs_of_a_sample_share_a_penalty(rng, cls, penalty):
    X = [
        window(coverage(rng, 200_000, depth, PEAKS[:4], size), name=f"chr{i}", sample=sample)
        for sample, size in [("a", 100), ("b", 300)]
        for i, depth in enumerate([0.5, 2])
    ]
    label = (24_000, 26_000, "breakpoint" if cls is OptimalPartitioning else "peaks")
    model = cls(penalty).fit(X, [[label], None, None, None])
    a1, a2, b1, b2 = model.predict_penalty(X)
    assert a1 == a2 != b1 == b2
    assert [result.penalty for result in model.segment(X)] == [a1, a2, b1, b2]
    apart = model.predict_penalty([window(signal) for signal in X])
    assert apart[0] != apart[1]


def test_equal_contigs_of_two_samples_keep_their_own_labels():
    X = [Signal([1, 1, 9, 9, 1, 1], name="chr1", sample=sample) for sample in "ab"]
    results = LabeledPeakSegmenter(1).fit(X, [[(1, 5, "noPeaks")], None]).segment(X)
    assert [(each.signal.sample, len(each.peaks)) for each in results] == [("a", 0), ("b", 1)]


def test_chunks_laid_end_to_end_keep_their_peaks():
    by_sample, missed = {}, np.zeros(2)
    for name, chunk in chipseq("H3K4me3_XJ_immune").items():
        by_sample.setdefault(name.split("/")[1], []).append(chunk)
    for chunks in by_sample.values():
        X, y = zip(*chunks, strict=True)
        edges = np.append(0, np.cumsum(np.concatenate([x.weights for x in X]))).astype(np.int64)
        joined = Signal.from_intervals(edges[:-1], edges[1:], np.concatenate([x.values for x in X]))
        firsts = edges[np.cumsum([0, *map(len, X[:-1])])]
        peaks = UpDownPeakSegmenter().fit_predict(joined)
        together = [peaks - first + x.positions[0] for first, x in zip(firsts, X, strict=True)]
        for i, found in enumerate([UpDownPeakSegmenter().fit_predict(X), together]):
            missed[i] += label_errors(y, found)["fn"].sum()
    assert 0 < missed[1] <= 1.1 * missed[0]


def test_a_label_that_has_its_peaks_keeps_no_lesser_ones():
    signal, labels = chipseq("H3K4me3_XJ_immune")["1/McGill0079"]
    peaks = LabeledPeakSegmenter().fit(signal, labels).segment(signal).peaks_to_frame()
    assert len(peaks) == 3
    assert (peaks["height"] > 2 * peaks["background"]).all()
