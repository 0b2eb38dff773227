"""The up-down solvers against the paper's examples and enumeration."""

import numpy as np
import pytest

from sklearn_segment import LabeledPeakSegmenter, SegmentNeighborhood, Signal, UpDownPeakSegmenter
from sklearn_segment._segmenters.equal_means import pooled_model
from sklearn_segment._solvers.constrained import solve_graph
from sklearn_segment._solvers.graphs import DOWN, UP, chain, peak_graph
from sklearn_segment._solvers.losses import LOSSES as ALL_LOSSES
from sklearn_segment._solvers.relaxed_peaks import peaks_by_penalty, peaks_by_size
from sklearn_segment.metrics import label_accuracy_score

import oracles

LOSSES = ["poisson", "square", "negative_binomial"]
OPTIONS = {"dispersion": oracles.DISPERSION}


def random_signal(rng, longest=8):
    n = int(rng.integers(1, longest + 1))
    return Signal(oracles.random_values(rng, n, True), weights=oracles.random_weights(rng, n))


def cost_of(result):
    return result.loss + result.penalty * len(result.peaks)


def test_section_3_8_a_rise_that_the_data_deny_is_level():
    rising = SegmentNeighborhood(2, constraint="increasing")
    assert rising.fit_transform([2, 1]).tolist() == [1.5, 1.5]
    assert SegmentNeighborhood(2).fit_transform([2, 1]).tolist() == [2, 1]
    assert rising.fit_transform([2, 1, 0, 4]).tolist() == [1, 1, 1, 4]


def test_section_3_9_optimal_where_the_heuristic_is_not():
    x = [1, 10, 14, 13]
    model = UpDownPeakSegmenter(n_peaks=1).fit(x)
    np.testing.assert_allclose(model.transform(x), [1, 37 / 3, 37 / 3, 37 / 3])
    assert model.segment(x).loss == pytest.approx(-54.96, abs=0.005)
    model.set_params(algorithm="cdpa")
    with pytest.raises(ValueError, match="no model with 1 peaks"):
        model.predict(x)
    assert model.transform(x[::-1]).tolist() == [13, 14, 5.5, 5.5]
    assert model.segment(x[::-1]).loss == pytest.approx(-51.04, abs=0.005)


def test_supplementary_figure_2():
    x = [3, 9, 18, 15, 20, 2]
    assert UpDownPeakSegmenter(n_peaks=2).fit_transform(x).tolist() == [6, 6, 18, 15, 20, 2]
    with pytest.raises(ValueError, match="no model with 2 peaks"):
        UpDownPeakSegmenter(n_peaks=2, algorithm="cdpa").fit_predict(x)


@pytest.mark.parametrize("edge_peaks", [False, True])
@pytest.mark.parametrize("loss", LOSSES)
def test_by_size_and_by_penalty_equal_enumeration(rng, loss, edge_peaks):
    for _ in range(30):
        signal = random_signal(rng, 7 if edge_peaks else 8)
        best = {}
        for peaks, value in oracles.peak_models(loss, signal.values, signal.weights, edge_peaks):
            best[len(peaks)] = min(best.get(len(peaks), np.inf), value)
        settings = {"loss": loss, "edge_peaks": edge_peaks, **OPTIONS}
        path = UpDownPeakSegmenter(max_peaks=9, **settings).path(signal)
        np.testing.assert_allclose(
            [m.loss for m in path], [best[p] for p in sorted(best)], atol=1e-8
        )
        for penalty in (0, 0.2, 3):
            # Without labels this is the plain model, and all its peaks are reported.
            result = LabeledPeakSegmenter(penalty, **settings).fit(signal).segment(signal)
            expected = min(value + penalty * p for p, value in best.items())
            assert cost_of(result) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("loss", LOSSES)
def test_labeled_equals_enumeration(rng, loss):
    n_feasible = 0
    for _ in range(120):
        signal = random_signal(rng, 7)
        n, labels = len(signal), []
        for _ in range(rng.integers(1, 4)):
            start, end = np.sort(rng.choice(n + 1, 2, replace=False)).tolist()
            labels.append(
                (start, end, str(rng.choice(["noPeaks", "peaks", "peakStart", "peakEnd"])))
            )
        models = [
            (peaks, value)
            for peaks, value in oracles.peak_models(loss, signal.values, signal.weights, True)
            if all(oracles.peak_label_is_correct(peaks, *label) for label in labels)
        ]
        penalty, edge_peaks = rng.choice([0, 0.5, 4, np.inf]), rng.random() < 0.5
        model = LabeledPeakSegmenter(penalty, loss=loss, edge_peaks=edge_peaks, **OPTIONS)
        if not models:
            with pytest.raises(ValueError, match=r"cannot be met|conflict"):
                model.fit(signal, labels)
            continue
        result = model.fit(signal, labels).segment(signal)
        assert label_accuracy_score(labels, model.predict(signal)) == 1
        if not edge_peaks:
            models = [m for m in models if all(0 < a < b < n for a, b in m[0])]
        if models:
            n_feasible += 1
            weight = min(penalty, 1e7)
            expected = min(value + weight * len(peaks) for peaks, value in models)
            assert result.loss + weight * len(result.peaks) == pytest.approx(
                expected, abs=1e-7, rel=0
            )
    assert n_feasible > 30


def grid_optimum(loss, x, w, penalty):
    """The same recursion over every mean that a run of rows can have."""
    totals, weights = np.append(0, np.cumsum(w * x)), np.append(0, np.cumsum(w))
    a, b = np.triu_indices(len(x) + 1, 1)
    means = np.unique(np.maximum((totals[b] - totals[a]) / (weights[b] - weights[a]), 0))
    background, peak = np.zeros(len(means)), np.full(len(means), np.inf)
    for t in range(len(x)):
        if t:
            background, peak = (
                np.minimum(background, np.minimum.accumulate(peak[::-1])[::-1]),
                np.minimum(peak, np.minimum.accumulate(background) + penalty),
            )
        added = w[t] * oracles.row_losses(loss, np.full(len(means), x[t]), means)
        background, peak = background + added, peak + added
    return background.min()


@pytest.mark.parametrize("loss", LOSSES)
def test_longer_signals_equal_the_recursion_on_a_grid(rng, loss):
    for _ in range(40):
        signal, penalty = random_signal(rng, 120), rng.choice([0, 0.1, 2, 20])
        result = LabeledPeakSegmenter(penalty, loss=loss, **OPTIONS).fit(signal).segment(signal)
        expected = grid_optimum(loss, signal.values, signal.weights, penalty)
        assert cost_of(result) == pytest.approx(expected, rel=1e-9, abs=1e-8)


def coverage(rng, n):
    """Runs of counts that move by one, over a level that jumps or drifts."""
    level = np.abs(np.cumsum(rng.normal(rng.choice([0, 0.5]), 4, n) * (rng.random(n) < 0.05)))
    counts = np.zeros(n)
    for t in range(1, n):
        counts[t] = counts[t - 1] + (1 if rng.random() * (level[t] + 1) >= counts[t - 1] else -1)
    return Signal(np.maximum(counts, 0), weights=rng.geometric(0.1, n))


@pytest.mark.parametrize("name", LOSSES)
def test_the_shortcut_equals_the_full_recursion(rng, name):
    n_shortcuts = 0
    for _ in range(40):
        signal = coverage(rng, 600) if rng.random() < 0.5 else random_signal(rng, 600)
        loss, n = ALL_LOSSES[name](signal.values, signal.weights), len(signal)
        penalty, n_peaks = rng.choice([3, 30, 300]), min(4, (n - 1) // 2)

        def cost(changes, equal, loss=loss, penalty=penalty):
            directions = np.resize([UP, DOWN], len(changes))
            return pooled_model(loss, changes, equal, directions).loss + penalty * len(changes) / 2

        pairs = []
        if found := peaks_by_penalty(loss, penalty):
            graph = peak_graph(n, [], False, False)
            solved = solve_graph(loss, graph.edges, graph.stages, penalty)
            pairs.append((found, solved[graph.finals[0]]))
        if found := peaks_by_size(loss, n_peaks):
            solved = solve_graph(loss, *chain(n, [UP, DOWN] * n_peaks)[:2], 0)
            pairs += zip(found, solved[::2], strict=True)
        for quick, full in pairs:
            assert cost(*quick) == pytest.approx(cost(*full[1:]), rel=1e-11, abs=1e-8)
        n_shortcuts += len(pairs)
    assert n_shortcuts > 120


def test_collecting_decisions_keeps_the_optimum(rng):
    x = rng.poisson(np.tile(np.repeat([1, 9, 1], [900, 200, 900]), 12))
    penalized = UpDownPeakSegmenter(50).fit_predict(x)
    assert np.abs(penalized - (2000 * np.arange(12)[:, None] + [900, 1100])).max() <= 3
    np.testing.assert_array_equal(UpDownPeakSegmenter(n_peaks=12).fit_predict(x), penalized)
    labeled = LabeledPeakSegmenter(50).fit_predict(x, [(0, 100, "noPeaks")])
    np.testing.assert_array_equal(labeled, penalized)


def test_one_far_row_does_not_drown_the_rest(rng):
    x = np.repeat([0, 9, 0], 50) + rng.normal(size=150)
    peaks = UpDownPeakSegmenter(20, loss="square").fit_predict(np.concatenate([x, [1e9], x]))
    assert peaks.tolist() == [[50, 100], [150, 151], [201, 251]]
    rising = SegmentNeighborhood(3, constraint="increasing")
    assert rising.fit_predict(np.append(-1e9, x[:100])).tolist() == [1, 51]


def test_a_change_between_equal_means_is_made_where_the_data_first_turn():
    model = LabeledPeakSegmenter(5, loss="square")
    assert model.fit_predict([1, 10, 12, 11, 13, 30, 30, 1]).tolist() == [[1, 3], [5, 7]]
