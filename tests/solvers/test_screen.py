"""The changes that the screen rules out in advance are never optimal."""

import numpy as np
import pytest

from sklearn_segment import LabeledOptimalPartitioning, OptimalPartitioning, Signal
from sklearn_segment._data.observed import Observed
from sklearn_segment._problems.changes.partitioning import Partitioning
from sklearn_segment._problems.problem import LossChoice

import oracles


def faint_segments(rng, n, penalty):
    """Short and long segments, each about worth the penalty, so that the screen's bounds bite."""
    lengths = rng.choice([1, 2, 3, 5, 7, 8, 9, 20, 60], n)
    signs = np.cumprod(np.where(rng.random(n) < rng.choice([0.1, 0.7]), -1, 1))
    steps = np.sqrt(penalty / lengths) * rng.uniform(0.8, 1.4, n) * signs
    x = np.repeat(np.cumsum(steps), lengths)[: n + 1]
    # They bite hardest where a segment ends on a row halfway to the next.
    x = np.where(rng.random(n) < 0.5, 0.51 * x[:-1] + 0.49 * x[1:], x[:-1])
    x += rng.normal(size=n) * rng.choice([0.01, 0.1, 1])
    return np.round(x) if rng.random() < 0.2 else x


def costs(model, signal, labels=None):
    """The penalized cost with the screen, and by inequality pruning alone."""
    for algorithm in ("fpop", "pelt"):
        result = model.set_params(algorithm=algorithm).fit(signal, labels).segment(signal)
        yield result.loss + result.penalty * len(result.indices)


@pytest.mark.parametrize("weighted", [False, True])
def test_few_rows_of_noise_reach_the_solver(rng, simd, weighted):
    signal = Signal(
        rng.normal(size=20_000), weights=rng.uniform(0.5, 1, 20_000) if weighted else None
    )
    problem = Partitioning(Observed(signal, "raise"), LossChoice("square", {}), 1, "auto")
    problem.solve(25)
    assert 0 < problem.partitioner.n_rows_solved < 2000


FAMILIES = {
    "poisson": lambda rng, means: rng.poisson(means),
    "negative_binomial": lambda rng, means: rng.poisson(rng.gamma(5, means / 5)),
    "exponential": lambda rng, means: rng.exponential(means),
    "variance": lambda rng, means: rng.normal(0, np.sqrt(means)),
    "binomial": lambda rng, means: rng.binomial(9, means / (1 + means)) / 9,
}


@pytest.mark.parametrize("loss", FAMILIES)
def test_many_rows_of_every_family_are_ruled_out(rng, simd, loss):
    signal = Signal(FAMILIES[loss](rng, np.full(20_000, 1.5 if loss == "binomial" else 9)))
    problem = Partitioning(Observed(signal, "raise"), LossChoice(loss, {}), 1, "auto")
    problem.solve(25)
    assert 0 < problem.partitioner.n_rows_solved < (14_000 if loss == "variance" else 10_000)


@pytest.mark.parametrize("loss", FAMILIES)
def test_faint_changes_survive_in_every_family(rng, simd, loss):
    for _ in range(40):
        n = int(rng.choice([30, 300, 2500]))
        logs = np.sin(faint_segments(rng, n, 1)) * rng.choice([0.3, 1, 5])
        means = np.exp(logs) * rng.choice([0.1, 1, 30])
        x = FAMILIES[loss](rng, means)
        if rng.random() < 0.5:  # without noise, the margins alone decide
            x = {"binomial": means / (1 + means), "variance": np.sqrt(means)}.get(loss, means)
        signal = Signal(x, weights=oracles.random_weights(rng, n))
        labels = oracles.random_labels(rng, n, rng.choice([60, 400])) if rng.random() < 0.3 else []
        model = LabeledOptimalPartitioning(rng.choice([0.1, 1, 3, 10, 30]), loss=loss)
        screened, plain = costs(model, signal, oracles.label_table(labels))
        assert screened == pytest.approx(plain, rel=1e-11, abs=1e-9)


@pytest.mark.parametrize("loss", ["poisson", "negative_binomial", "exponential", "binomial"])
@pytest.mark.parametrize("length", [1, 3, 7])
@pytest.mark.parametrize(
    "levels", [(0.4, 0.41, 0.01), (0.4, 0.39, 0.99), (0.01, 0.9, 0), (0.9, 0.01, 1), (0.9, 0.99, 0)]
)
def test_a_spike_barely_worth_its_penalty_in_every_family(simd, loss, length, levels):
    counts, options = [200, 1, length, 200], {"loss": loss, "dispersion": 2.0}
    for share in np.linspace(0.02, 0.98, 25):  # one of these puts a light row at the threshold
        x = np.repeat([levels[0], share * levels[0] + (1 - share) * levels[1], *levels[1:]], counts)
        signal = Signal(np.maximum(x, 1e-6), weights=np.repeat([1, 1e-6, 1, 1], counts))
        plain = OptimalPartitioning(algorithm="pelt", **options).path(signal, 3)[-1]
        found = OptimalPartitioning(0.99 * plain.max_penalty, **options).fit_predict(signal)
        assert found.tolist() == plain.changepoints.tolist()


@pytest.mark.parametrize("scale", [1e-100, 1e-42, 1e-20, 1e7, 1e19, 1e38, 1e100])
@pytest.mark.parametrize("loss", ["poisson", "exponential"])
def test_units_change_nothing_in_other_families(rng, simd, scale, loss):
    x = rng.gamma(9, np.exp(np.sin(faint_segments(rng, 600, 1))))
    expected = OptimalPartitioning(2, loss=loss, algorithm="pelt").fit_predict(x)
    model = OptimalPartitioning(2 * (scale if loss == "poisson" else 1), loss=loss)
    np.testing.assert_array_equal(model.fit_predict(x * scale), expected)


def test_faint_changes_survive(rng, simd):
    for _ in range(60):
        n, penalty = int(rng.choice([30, 300, 4200])), rng.choice([3, 10, 30, 100])
        signal = Signal(faint_segments(rng, n, penalty), weights=oracles.random_weights(rng, n))
        labels = oracles.random_labels(rng, n, rng.choice([60, 400])) if rng.random() < 0.5 else []
        model = LabeledOptimalPartitioning(penalty)
        screened, plain = costs(model, signal, oracles.label_table(labels))
        assert screened == pytest.approx(plain, rel=1e-11)


@pytest.mark.parametrize("length", [1, 2, 3, 7, 8, 9])
def test_a_spike_that_is_barely_worth_its_penalty(simd, length):
    # A light row, nearly halfway, puts the threshold as near to the spike as it can be.
    counts = [900, 1, length, 900]
    x = np.repeat([0, 0.499, 1, -10], counts)
    for weight in np.geomspace(1, 4, 9):
        signal = Signal(x, weights=weight * np.repeat([1, 1e-4, 1, 1], counts))
        found = OptimalPartitioning(0.98 * length * weight).fit_predict(signal)
        assert found.tolist() == [901, 901 + length]


@pytest.mark.parametrize("scale", [1e-100, 1e-42, 1e-20, 1e19, 1e38, 1e100])
@pytest.mark.parametrize("weight", [None, 1e-44, 1e-15, 1e15, 1e38])
def test_units_beyond_single_precision_change_nothing(rng, simd, scale, weight):
    x = faint_segments(rng, 600, 20) + rng.normal(size=600) / 100
    w = None if weight is None else rng.uniform(0.5, 2, 600)
    expected = OptimalPartitioning(20, algorithm="pelt").fit_predict(Signal(x, weights=w))
    scaled = Signal(x * scale, weights=None if w is None else w * weight)
    found = OptimalPartitioning(20 * scale**2 * (weight or 1)).fit_predict(scaled)
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("jump", [1e4, 1e6, 3e6, 1e7, 1e8])
def test_a_far_level_in_the_same_batch_hides_nothing(rng, simd, jump):
    for x in faint_segments(rng, 1500, 20), np.arange(1500) / 20 + rng.normal(size=1500) / 5:
        screened, plain = costs(
            OptimalPartitioning(20), x + np.repeat([0, jump, 0], [700, 99, 701])
        )
        assert screened == pytest.approx(plain, rel=1e-9)


def test_the_loss_within_pooled_rows_is_counted(rng, simd):
    signal = Signal(faint_segments(rng, 3000, 30), weights=oracles.random_weights(rng, 3000))
    screened, plain = (
        OptimalPartitioning(algorithm=algorithm).path(signal, max_segments=4)
        for algorithm in ("fpop", "pelt")
    )
    np.testing.assert_allclose(
        [model.min_penalty for model in screened], [m.min_penalty for m in plain], rtol=1e-9
    )


@pytest.mark.parametrize("outlier", [1e6, 1e8])
def test_a_far_row_of_little_weight_cancels_no_digits(rng, simd, outlier):
    x = rng.normal(size=300) + np.repeat([0, 2, 0], 100)
    for row in (0, 96):
        here = np.arange(300) == row
        signal = Signal(np.where(here, outlier, x), weights=np.where(here, outlier**-2, 1))
        screened, plain = (
            OptimalPartitioning(algorithm=algorithm).path(signal, 4).to_frame()
            for algorithm in ("fpop", "pelt")
        )
        np.testing.assert_allclose(screened, plain, rtol=1e-7)
