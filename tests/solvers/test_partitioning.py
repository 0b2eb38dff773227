"""The penalized solvers against enumeration and the unpruned recursion."""

from itertools import product

import numpy as np
import pytest

from sklearn_segment import LabeledOptimalPartitioning, OptimalPartitioning, Signal
from sklearn_segment._solvers.registry import LOSSES
from sklearn_segment.metrics import label_accuracy_score

import oracles

SOLVERS = [(name, algorithm) for name, loss in LOSSES.items() for algorithm in loss.layers]


def cost_of(result):
    return result.loss + result.penalty * len(result.indices)


def check_against_enumeration(rng, loss, algorithm, n_columns=1, longest_minimum=3):
    n = int(rng.integers(2, 11))
    columns = [oracles.values_for(rng, n, loss) for _ in range(n_columns)]
    x = columns[0] if n_columns == 1 else np.column_stack(columns)
    w = oracles.random_weights(rng, n)
    positions = np.cumsum(rng.integers(1, 4, n)) if loss == "linear" else np.arange(n)
    labels = oracles.random_labels(rng, n) if rng.random() < 0.7 else []
    if rng.random() < 0.3:
        start = int(rng.integers(n - 1))
        labels.append((start, min(n, start + 3), 0, 0))  # which may overlap the others
    length = min(n, max(int(rng.integers(1, longest_minimum + 1)), oracles.shortest(loss)))
    penalty = rng.choice([0, 0.1, 1, 5, np.inf])

    cost = oracles.segment_cost(loss, x, w, positions)
    feasible = [c for c in oracles.segmentations(n, length) if oracles.obeys(c, labels)]
    model = LabeledOptimalPartitioning(
        penalty, loss=loss, algorithm=algorithm, min_segment_length=length, **oracles.options(loss)
    )
    signal = Signal(x, weights=w, positions=positions)
    edges = np.append(positions, positions[-1] + 1)
    y = oracles.label_table([(edges[a], edges[b], lo, hi) for a, b, lo, hi in labels])
    if not feasible:
        with pytest.raises(ValueError, match=r"cannot be met|conflict"):
            model.fit(signal, y)
        return
    result = model.fit(signal, y).segment(signal)
    if penalty == np.inf:
        fewest = min(map(len, feasible))
        feasible, penalty = [c for c in feasible if len(c) == fewest], 0
    best = min(oracles.total_loss(cost, c, n) + penalty * len(c) for c in feasible)
    assert tuple(result.indices) in feasible
    assert result.loss == pytest.approx(oracles.total_loss(cost, result.indices, n), abs=1e-8)
    assert result.loss + penalty * len(result.indices) == pytest.approx(best, abs=1e-8)
    assert not labels or label_accuracy_score(y, result.changepoints) == 1


@pytest.mark.parametrize(("loss", "algorithm"), SOLVERS)
def test_equals_enumeration(rng, loss, algorithm):
    for _ in range(100):
        check_against_enumeration(rng, loss, algorithm)


def test_each_kernel_equals_enumeration(rng, simd):
    for _ in range(200):
        check_against_enumeration(rng, "square", "fpop", longest_minimum=1)


@pytest.mark.parametrize("algorithm", ["auto", "opart"])
def test_several_columns_equal_enumeration(rng, algorithm):
    for _ in range(50):
        check_against_enumeration(rng, "square", algorithm, n_columns=2)


@pytest.mark.parametrize(("loss", "algorithm"), SOLVERS)
def test_prefix_costs_equal_the_plain_recursion(rng, loss, algorithm):
    n = 22 if loss == "biweight" else 45
    for _ in range(4):
        x = oracles.values_for(rng, n, loss)
        w, penalty, length = oracles.random_weights(rng, n), rng.exponential(3), rng.choice([2, 5])
        length = max(length if rng.random() < 0.5 else 1, oracles.shortest(loss))
        model = OptimalPartitioning(
            penalty,
            loss=loss,
            algorithm=algorithm,
            min_segment_length=length,
            **oracles.options(loss),
        )
        expected = oracles.unpruned_costs(oracles.segment_cost(loss, x, w), n, penalty, length)
        costs = model.fit(x).prefix_costs(Signal(x, weights=w))
        np.testing.assert_allclose(costs, expected, atol=1e-8)


@pytest.mark.parametrize("loss", LOSSES)
def test_hundreds_of_rows_equal_the_plain_recursion(rng, loss, monkeypatch):
    n = 200 if loss in ("square", "biweight") else 130
    for _ in range(6 if loss == "biweight" else 2):
        x = oracles.values_for(rng, n, loss)
        signal = Signal(x, weights=oracles.random_weights(rng, n))
        table = oracles.cost_table(loss, x, signal.weights)
        for case in range(8):
            length, penalty = (
                max([1, 1, 2, 4][case % 4], oracles.shortest(loss)),
                rng.exponential(8),
            )
            labels = [e for e in oracles.random_labels(rng, n, 50) if e[1] - e[0] > 4 * length]
            if case >= 4:  # these leave candidates that only their envelope can prune
                labels = [(a, a + 6, 0, 1) for a in range(0, n - 6, 5)]
            expected = oracles.labeled_optimum(table, penalty, labels, length)
            for kernel, algorithm in product(["", "portable"], LOSSES[loss].layers):
                monkeypatch.setenv("SKLEARN_SEGMENT_SIMD", kernel)
                model = LabeledOptimalPartitioning(
                    penalty,
                    loss=loss,
                    algorithm=algorithm,
                    min_segment_length=length,
                    **oracles.options(loss),
                )
                result = model.fit(signal, oracles.label_table(labels)).segment(signal)
                assert cost_of(result) == pytest.approx(expected, rel=1e-9, abs=1e-7)


@pytest.mark.parametrize("loss", ["square", "poisson", "binomial", "exponential"])
@pytest.mark.parametrize("length", [1, 3])
def test_thinning_by_the_envelope_loses_nothing(rng, simd, loss, length):
    for _ in range(10):
        x = rng.poisson(np.repeat(rng.choice([5, 6], 6), 400)).astype(float)
        x = {"binomial": 1.0 * (x > 5), "exponential": x + 0.1}.get(loss, x)
        y = oracles.label_table([(a, a + 21, 0, 1) for a in range(0, 2380, 20)])
        model = LabeledOptimalPartitioning(
            rng.exponential(20), loss=loss, min_segment_length=length
        )
        pruned, plain = (
            cost_of(model.set_params(algorithm=name).fit(x, y).segment(x))
            for name in ("fpop", "pelt")
        )
        assert pruned == pytest.approx(plain, rel=1e-11)


def compare_with_quadratic(rng, loss, algorithm, lengths):
    n = int(rng.choice([40, 200, 1100]))
    x = oracles.values_for(rng, n, loss)
    signal = Signal(x, weights=oracles.random_weights(rng, n))
    labels = oracles.random_labels(rng, n, rng.choice([8, 40, 700])) if rng.random() < 0.7 else []
    length = rng.choice(lengths)
    labels = [label for label in labels if label[1] - label[0] > 4 * length or length == 1]
    y = oracles.label_table(labels)
    model = LabeledOptimalPartitioning(
        rng.choice([0, 0.3, 2, 10, 50]),
        loss=loss,
        min_segment_length=length,
        **oracles.options(loss),
    )
    pruned = model.set_params(algorithm=algorithm).fit(signal, y).segment(signal)
    plain = model.set_params(algorithm="opart").segment(signal)
    assert cost_of(pruned) == pytest.approx(cost_of(plain), rel=1e-10, abs=1e-8)
    assert oracles.obeys(pruned.indices.tolist(), labels)


@pytest.mark.parametrize(
    ("loss", "algorithm"),
    [s for s in SOLVERS if s[1] != "opart" and s[0] not in ("biweight", "rbf")],
)
def test_pruning_loses_nothing_on_longer_signals(rng, loss, algorithm):
    for _ in range(30):
        compare_with_quadratic(rng, loss, algorithm, [oracles.shortest(loss), 3, 7])


def test_each_kernel_loses_nothing_on_longer_signals(rng, simd):
    for _ in range(120):
        compare_with_quadratic(rng, "square", "fpop", [1])


def test_biweight_with_a_far_threshold_is_the_square_loss(rng):
    for _ in range(15):
        x = oracles.random_values(rng, 700)
        labels = [
            label for label in oracles.random_labels(rng, 700, 300) if label[1] - label[0] > 12
        ]
        model = LabeledOptimalPartitioning(3.0, min_segment_length=rng.choice([1, 3]))
        square = model.fit(x, oracles.label_table(labels)).segment(x)
        capped = model.set_params(loss="biweight", outlier_threshold=1e4).segment(x)
        assert cost_of(capped) == pytest.approx(cost_of(square), rel=1e-9)


def test_a_giant_jump_does_not_hide_a_small_one(rng, simd):
    x = rng.normal(size=300) + np.repeat([0, 1e9, 1e9 + 8], [101, 3, 196])
    assert OptimalPartitioning(25.0).fit_predict(x).tolist() == [101, 104]


def test_a_huge_penalty_does_not_swamp_a_required_change(rng, simd):
    x = rng.normal(size=100) + np.repeat([0, 9], [37, 63])
    assert LabeledOptimalPartitioning(1e30).fit_predict(x, [(5, 90, 1)]).tolist() == [37]
