"""Inequality pruning skips whole tiers of candidates, and never the best one."""

import numpy as np
import pytest

from sklearn_segment import LabeledOptimalPartitioning, OptimalPartitioning, Signal
from sklearn_segment._data.observed import Observed
from sklearn_segment._problems import limits
from sklearn_segment._problems.changes.partitioning import Partitioning
from sklearn_segment._problems.problem import LossChoice

import oracles

COLUMNS = {"square": 3, "mean_variance": 1, "linear": 1, "covariance": 3, "regression": 2}


def faint_changes(rng, n, n_columns):
    """Long quiet stretches, between steps and drifts that are about worth a penalty."""
    steps = rng.normal(size=(n, n_columns)) * (rng.random((n, 1)) < rng.choice([0, 0.003, 0.03]))
    x = rng.normal(size=(n, n_columns)) + steps.cumsum(axis=0) * rng.choice([0.3, 1, 5])
    x += np.linspace(0, rng.choice([0, 1, 30]), n)[:, None]
    x = np.round(x) if rng.random() < 0.3 else x
    return x if n_columns > 1 else x[:, 0]


@pytest.mark.parametrize("loss", COLUMNS)
def test_every_prefix_costs_what_the_plain_recursion_says(rng, loss):
    for _ in range(12):
        x = faint_changes(rng, 900, COLUMNS[loss])
        signal = Signal(x, weights=oracles.random_weights(rng, 900))
        model = OptimalPartitioning(
            rng.choice([2, 10, 30, 100]), loss=loss, min_segment_length=int(rng.choice([1, 5, 40]))
        )
        tiered, plain = (
            model.set_params(algorithm=name).fit(signal).prefix_costs(signal)
            for name in ("pelt", "opart")
        )
        np.testing.assert_allclose(tiered, plain, rtol=1e-10, atol=1e-8)


@pytest.mark.parametrize("loss", ["square", "linear"])
def test_tiers_outlive_no_label(rng, loss):
    for _ in range(20):
        x = faint_changes(rng, 900, COLUMNS[loss])
        labels = oracles.label_table(oracles.random_labels(rng, 900, 200))
        model = LabeledOptimalPartitioning(rng.choice([3, 10, 30]), loss=loss)
        tiered, plain = (
            model.set_params(algorithm=name).fit(x, labels).segment(x) for name in ("pelt", "opart")
        )
        assert tiered.loss + tiered.penalty * tiered.n_segments == pytest.approx(
            plain.loss + plain.penalty * plain.n_segments, rel=1e-10
        )


@pytest.mark.parametrize("loss", COLUMNS)
def test_a_quiet_row_takes_few_evaluations(rng, loss):
    for _ in range(4):
        x = rng.normal(size=(20_000, COLUMNS[loss])).squeeze()
        problem = Partitioning(Observed(Signal(x), "raise"), LossChoice(loss, {}), 1, "auto")
        layer = problem.make_layer()
        problem.make_layer = lambda: layer  # noqa: B023
        problem.solve(problem.schwarz_penalty())
        assert 0 < layer.n_challenges < 100 * len(x)


@pytest.mark.parametrize("n", [3_000, 10_000, 33_333, 100_000])
def test_an_exact_line_has_no_change_however_long(rng, n):
    places = np.arange(n) / 7
    for slope, level in [(3 / n, 0), (1 / 3, 0), *rng.normal(size=(2, 2))]:
        for signal in slope * places + level, Signal(slope * places + level, positions=places):
            assert len(OptimalPartitioning(loss="linear").fit_predict(signal)) == 0


def test_candidates_that_would_not_fit_in_memory_are_refused(rng, monkeypatch):
    monkeypatch.setattr(limits, "memory_limit", lambda: 1e8)
    x, model = rng.normal(size=(600_000, 2)), OptimalPartitioning(40)
    with pytest.raises(ValueError, match=r"Segments of about 600000 rows could need"):
        model.fit_predict(x)
    assert len(model.fit_predict(x + 9 * (np.arange(len(x)) // 100 % 2)[:, None])) == 5999
