"""Segment neighborhood, isotonic and binary segmentation against obvious solutions."""

from itertools import pairwise

import numpy as np
import pytest

from sklearn_segment import BinarySegmentation, SegmentNeighborhood, Signal
from sklearn_segment._solvers.registry import LOSSES, MEAN_LOSSES

import oracles

SOLVERS = [(name, algorithm) for name, loss in LOSSES.items() for algorithm in loss.layers]


def random_case(rng, loss, longest):
    n = int(rng.integers(3, longest + 1))
    x = oracles.values_for(rng, n, loss)
    signal = Signal(x, weights=oracles.random_weights(rng, n))
    length = max(int(rng.integers(1, 4)), oracles.shortest(loss))
    return signal, length, oracles.segment_cost(loss, x, signal.weights)


@pytest.mark.parametrize(("loss", "algorithm"), SOLVERS)
def test_every_size_equals_enumeration(rng, loss, algorithm):
    for _ in range(40):
        signal, length, cost = random_case(rng, loss, 9)
        n = len(signal)
        model = SegmentNeighborhood(
            n, loss=loss, algorithm=algorithm, min_segment_length=length, **oracles.options(loss)
        )
        best = np.full(n // length, np.inf)
        for changes in oracles.segmentations(n, length):
            best[len(changes)] = min(best[len(changes)], oracles.total_loss(cost, changes, n))
        path = model.path(signal)
        np.testing.assert_allclose([each.loss for each in path], best, atol=1e-8)
        assert [each.n_segments for each in path] == list(range(1, len(best) + 1))
        assert all(each.to_frame()["n_rows"].min() >= length for each in path)


def test_each_kernel_equals_the_classic_recursion(rng, simd):
    for _ in range(12):
        signal = Signal(oracles.random_values(rng, 600), weights=oracles.random_weights(rng, 600))
        pruned, classic = (
            SegmentNeighborhood(12, algorithm=name).path(signal).to_frame()["loss"]
            for name in ("auto", "opart")
        )
        np.testing.assert_allclose(pruned, classic, rtol=1e-10, atol=1e-8)


@pytest.mark.parametrize("loss", MEAN_LOSSES)
@pytest.mark.parametrize(("constraint", "direction"), [("increasing", 1), ("decreasing", -1)])
def test_isotonic_equals_enumeration(rng, loss, constraint, direction):
    for _ in range(30):
        signal, length, cost = random_case(rng, loss, 8)
        x, w, n = signal.values, signal.weights, len(signal)
        best = np.full(min(4, n // length), np.inf)
        for changes in oracles.segmentations(n, length):
            if (k := len(changes)) < 4:
                best[k] = min(
                    best[k], oracles.constrained_loss(cost, x, w, changes, [direction] * k)
                )
        path = SegmentNeighborhood(
            4, constraint=constraint, loss=loss, min_segment_length=length, **oracles.options(loss)
        ).path(signal)
        np.testing.assert_allclose([each.loss for each in path], best, atol=1e-8)
        for each in path:
            assert (np.diff(each.means) * direction >= 0).all()
            assert each.to_frame()["n_rows"].min() >= length


@pytest.mark.parametrize("loss", MEAN_LOSSES)
def test_longer_isotonic_models_equal_the_recursion_on_a_grid(rng, loss):
    for _ in range(5):
        x = np.sort(abs(oracles.values_for(rng, 200, loss)).reshape(4, 50), axis=0).ravel()
        signal = Signal(x, weights=oracles.random_weights(rng, 200))
        path = SegmentNeighborhood(
            6, constraint="increasing", loss=loss, **oracles.options(loss)
        ).path(signal)
        expected = oracles.rising_losses(loss, x, signal.weights, 6)
        np.testing.assert_allclose([each.loss for each in path], expected, rtol=1e-9)


@pytest.mark.parametrize("length", [1, 2, 5])
def test_biweight_sizes_equal_the_plain_recursion_over_several_chunks(rng, length):
    x = np.round(oracles.random_values(rng, 1100) + rng.standard_t(2, 1100)).clip(-9, 9)
    table = oracles.cost_table("biweight", x, np.ones(1100))
    table[np.arange(1101) - np.arange(1101)[:, None] < length] = np.inf
    best = [table[0]]
    for _ in range(3):
        best.append((best[-1][:, None] + table).min(axis=0))
    model = SegmentNeighborhood(4, loss="biweight", min_segment_length=length, **oracles.OPTIONS)
    np.testing.assert_allclose([each.loss for each in model.path(x)], np.array(best)[:, -1])


def test_the_quick_split_of_long_segments_equals_the_general_one(rng):
    for _ in range(20):
        x, length = rng.normal(size=900) + oracles.random_values(rng, 900), rng.choice([1, 40])
        model = BinarySegmentation(n_segments=6, min_segment_length=length)
        general = model.fit_predict(Signal(x, weights=np.ones(900)))
        np.testing.assert_array_equal(model.fit_predict(x), general)


@pytest.mark.parametrize("loss", LOSSES)
def test_each_binary_split_is_the_best_single_step(rng, loss):
    for _ in range(15):
        signal, length, cost = random_case(rng, loss, 24)
        n = len(signal)
        model = BinarySegmentation(loss=loss, min_segment_length=length, **oracles.options(loss))
        path = model.path(signal)
        for before, after in pairwise(path):
            old = set(before.indices.tolist())
            options = [sorted(old | {c}) for c in range(1, n) if c not in old]
            options = [c for c in options if np.diff([0, *c, n]).min() >= length]
            assert after.indices.tolist() in options
            best = min(oracles.total_loss(cost, c, n) for c in options)
            assert after.loss == pytest.approx(best, abs=1e-8)
        penalty = rng.exponential(2)
        chosen = model.set_params(penalty=penalty).fit(signal).segment(signal)
        costs = [each.loss + penalty * each.n_segments for each in (chosen, *path)]
        assert costs[0] == pytest.approx(min(costs), abs=1e-8)
