"""The up-down solvers against the paper's examples and enumeration."""

import numpy as np
import pytest

from sklearn_segment import LabeledPeakSegmenter, SegmentNeighborhood, Signal, UpDownPeakSegmenter
from sklearn_segment._data.observed import Observed
from sklearn_segment._problems.peaks.constraints import constrain
from sklearn_segment._problems.problem import LossChoice
from sklearn_segment._solvers.graph.builders import DOWN, UP, chain, cheapest_of, peak_graph
from sklearn_segment._solvers.graph.equal_means import fit_constrained
from sklearn_segment._solvers.graph.general import solve_graph
from sklearn_segment._solvers.graph.shortcut import peaks_by_penalty, peaks_by_size, peaks_on_graph
from sklearn_segment._solvers.registry import MEAN_LOSSES as LOSSES
from sklearn_segment.metrics import label_accuracy_score

import oracles

OPTIONS = {"dispersion": oracles.DISPERSION}


def random_signal(rng, longest, loss):
    n = int(rng.integers(1, longest + 1))
    return Signal(np.abs(oracles.values_for(rng, n, loss)), weights=oracles.random_weights(rng, n))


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
        signal = random_signal(rng, 7 if edge_peaks else 8, loss)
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
        signal = random_signal(rng, 7, loss)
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


@pytest.mark.parametrize("loss", LOSSES)
def test_longer_signals_equal_the_recursion_on_a_grid(rng, loss):
    for _ in range(40):
        signal, penalty = random_signal(rng, 120, loss), rng.choice([0, 0.1, 2, 20])
        result = LabeledPeakSegmenter(penalty, loss=loss, **OPTIONS).fit(signal).segment(signal)
        expected = oracles.peak_optimum(loss, signal.values, signal.weights, penalty)
        assert cost_of(result) == pytest.approx(expected, rel=1e-9, abs=1e-8)


def random_peak_labels(rng, n):
    edges = np.sort(rng.choice(np.arange(1, n), 2 * rng.integers(1, 4), replace=False))
    kinds = rng.choice(["noPeaks", "peaks", "peakStart", "peakEnd"], len(edges) // 2)
    return [(int(a), int(b), str(k)) for (a, b), k in zip(edges.reshape(-1, 2), kinds, strict=True)]


@pytest.mark.parametrize("loss", LOSSES)
def test_longer_labeled_signals_equal_the_recursion_on_a_grid(rng, loss):
    for _ in range(12):
        x, penalty = np.abs(oracles.values_for(rng, 150, loss)), rng.choice([0.5, 5, 50])
        signal, labels = (
            Signal(x, weights=oracles.random_weights(rng, 150)),
            random_peak_labels(rng, 149),
        )
        result = (
            LabeledPeakSegmenter(penalty, loss=loss, **OPTIONS).fit(signal, labels).segment(signal)
        )
        expected = oracles.peak_optimum(loss, x, signal.weights, penalty, labels)
        assert cost_of(result) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("loss", LOSSES[:3])
def test_labels_on_runs_cost_what_they_do_base_by_base(rng, loss):
    for _ in range(60):
        # Low and high in turn, so that no run would be split without labels.
        values, lengths = np.resize([0, 6], 5) + rng.poisson(1, 5) % 3, rng.integers(5, 30, 5)
        ends, penalty = np.cumsum(lengths), rng.choice([20, 100, 1000])
        signal, labels = (
            Signal.from_intervals(ends - lengths, ends, values),
            random_peak_labels(rng, ends[-1] - 1),
        )
        labels = [label for label in labels if label[2] != "noPeaks"]
        bases = np.repeat(values, lengths).astype(float)
        result = (
            LabeledPeakSegmenter(penalty, loss=loss, **OPTIONS).fit(signal, labels).segment(signal)
        )
        expected = oracles.peak_optimum(loss, bases, np.ones(len(bases)), penalty, labels)
        assert cost_of(result) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("loss", LOSSES)
def test_the_oracle_complexity_selects_among_all_sizes(rng, loss):
    for _ in range(30):
        signal = random_signal(rng, 90, loss)
        free, listed = (
            UpDownPeakSegmenter(complexity="oracle", loss=loss, max_peaks=cap, **OPTIONS).fit(
                signal
            )
            for cap in (None, 50)
        )
        for penalty in np.exp(rng.uniform(-8, 0, 4)):
            found, expected = (
                m.set_params(penalty=penalty).segment(signal) for m in (free, listed)
            )
            assert (found.n_segments, found.loss) == (
                expected.n_segments,
                pytest.approx(expected.loss),
            )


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
        signal = (
            coverage(rng, 600)
            if name != "binomial" and rng.random() < 0.5
            else random_signal(rng, 600, name)
        )
        loss, n = LossChoice(name, {}).on(Observed(signal, "raise")), len(signal)
        penalty, n_peaks = rng.choice([3, 30, 300]), min(4, (n - 1) // 2)

        def cost(found, loss=loss, penalty=penalty):
            directions = np.resize([UP, DOWN], len(found.changes))
            return fit_constrained(loss, found, directions)[0] + penalty * len(found.changes) / 2

        pairs = []
        if found := peaks_by_penalty(loss, penalty):
            pairs.append((found, *solve_graph(loss, peak_graph(n, [], False, False), penalty)))
        if found := peaks_by_size(loss, n_peaks):
            solved = solve_graph(loss, chain(n, [UP, DOWN] * n_peaks), 0)
            pairs += zip(found, solved[::2], strict=True)
        for quick, full in pairs:
            assert cost(quick) == pytest.approx(cost(full), rel=1e-11, abs=1e-8)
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


@pytest.mark.parametrize("name", LOSSES)
def test_the_shortcut_under_labels_equals_the_full_recursion(rng, name):
    n_shortcuts, n_trials = 0, 150
    for _ in range(n_trials):
        n, penalty = int(rng.choice([25, 60, 400])), rng.choice([1, 3, 30, 300])
        values = np.abs(oracles.values_for(rng, n, name))
        signal = Signal(values, weights=oracles.random_weights(rng, n))
        signal = coverage(rng, n) if name != "binomial" and rng.random() < 0.5 else signal
        firsts = np.sort(rng.choice(n // 5 - 1, rng.integers(0, 4), replace=False)) * 5 + 1
        kinds = ["noPeaks", "peaks", "peakStart", "peakEnd"]
        table = [(a, a + rng.integers(1, 5), str(rng.choice(kinds))) for a in firsts]
        (sample,), _ = LabeledPeakSegmenter()._read(signal, table)
        observed, graph = constrain(sample.observed, sample.labels, rng.random() < 0.5)
        loss = LossChoice(name, {}).on(observed)
        if found := peaks_on_graph(loss, graph, penalty):
            n_shortcuts += 1
            directions = np.resize([UP, DOWN], len(found.changes))
            skip = int(len(found.changes) > 0 and found.changes[0] == 0)
            assert (np.diff(found.changes, append=n) > 0).all()
            proper = found._replace(changes=found.changes[skip:], equal=found.equal[skip:])
            peaks = np.append(found.changes, n)[: len(directions) + len(directions) % 2]
            for label in table:
                assert oracles.peak_label_is_correct(peaks.reshape(-1, 2).tolist(), *label)
            cost = fit_constrained(loss, proper, directions[skip:])[0] + penalty * len(peaks) / 2
            best = cheapest_of(solve_graph(loss, graph, penalty))
            none = loss.fit_segments(np.arange(n + 1))[0]  # which the solvers' costs leave out
            assert cost - none == pytest.approx(best.cost, rel=1e-9, abs=1e-7)
    assert n_shortcuts > n_trials / 2
