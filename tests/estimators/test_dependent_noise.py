"""The default penalty and loss="auto" on series whose noise is not independent."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from sklearn_segment import (
    BinarySegmentation,
    LabeledOptimalPartitioning,
    OptimalPartitioning,
    SegmentNeighborhood,
    Signal,
)


def autoregression(rng, n, factor):
    return lfilter([1], [1, -factor], rng.normal(size=n))


def step(rng, n=30, height=5):
    return np.repeat([0, height], n) + rng.normal(size=2 * n)


NOISES = {
    "AR 0.5": lambda rng, n: autoregression(rng, n, 0.5),
    "AR 0.9": lambda rng, n: autoregression(rng, n, 0.9),
    "walk": lambda rng, n: autoregression(rng, n, 1),
    "trend": lambda rng, n: np.linspace(0, 8, n) + rng.normal(size=n),
    "season": lambda rng, n: 3 * np.sin(np.arange(n) / 9) + rng.normal(size=n),
    "heavy tails": lambda rng, n: rng.standard_t(3, n),
    "quantised": lambda rng, n: np.round(0.4 * autoregression(rng, n, 0.7)),
}


@pytest.mark.parametrize("noise", NOISES.values(), ids=NOISES)
def test_noise_alone_seldom_has_a_change(rng, noise):
    X = [noise(rng, 2000) for _ in range(10)]
    assert np.count_nonzero(list(map(len, OptimalPartitioning().fit_predict(X)))) <= 2
    assert np.count_nonzero(list(map(len, BinarySegmentation().fit_predict(X)))) <= 2
    assert np.count_nonzero(list(map(len, OptimalPartitioning("schwarz").fit_predict(X)))) >= 7


@pytest.mark.parametrize(
    "loss", ["square", "biweight", "linear", "mean_variance", "poisson", "auto"]
)
@pytest.mark.parametrize("n", [600, 12_000])
def test_one_step_in_dependent_noise(rng, loss, n):
    x = 50 + np.repeat([0, 15], n // 2) + autoregression(rng, n, 0.8)
    assert OptimalPartitioning(loss=loss).fit_predict(x).tolist() == [n // 2]


@pytest.mark.parametrize("noise", ["AR 0.9", "trend"])
def test_a_long_series_is_judged_by_its_averages(rng, noise):
    x = np.repeat([0, 20], 150_000) + NOISES[noise](rng, 300_000)
    assert OptimalPartitioning().fit_predict(x).tolist() == [150_000]


def test_independent_noise_gets_schwarzs_penalty(rng):
    X = [np.repeat(rng.normal(0, 3, 5), n) + rng.normal(size=5 * n) for n in [20, 200, 2000] * 15]
    auto, schwarz = (OptimalPartitioning(p).fit(X).predict_penalty(X) for p in ("auto", "schwarz"))
    assert np.mean(auto == schwarz) > 0.9


def test_it_is_one_exact_solve_in_any_units(rng):
    x = np.repeat([0, 9, 3], 200) + autoregression(rng, 600, 0.8)
    penalty, found = (
        OptimalPartitioning().fit(x).predict_penalty(x),
        OptimalPartitioning().fit_predict(x),
    )
    assert penalty > 2 * OptimalPartitioning("schwarz").fit(x).predict_penalty(x)
    assert_array_equal(OptimalPartitioning(penalty).fit_predict(x), found)
    assert LabeledOptimalPartitioning().fit(x, [(0, 300, 0)]).predict_penalty(x) == penalty
    for scale in (1e-9, 7, 1e12):
        scaled = scale * (x + 1000)
        assert_allclose(OptimalPartitioning().fit(x).predict_penalty(scaled), scale**2 * penalty)


def test_a_shift_under_a_daily_cycle(rng):
    hours = np.arange(24 * 40)
    x = 3 * np.sin(2 * np.pi * hours / 24) + 6 * (hours >= 500) + rng.normal(size=len(hours))
    assert OptimalPartitioning().fit_predict(x) == pytest.approx([500], abs=6)


@pytest.mark.parametrize("hold", [2, 7])
@pytest.mark.parametrize("loss", ["square", "biweight", "auto"])
def test_held_values(rng, hold, loss):
    found = OptimalPartitioning(loss=loss).fit_predict(np.repeat(step(rng), hold))
    assert found.tolist() == [30 * hold]


@pytest.mark.parametrize("loss", ["poisson", "negative_binomial", "square", "auto"])
def test_lone_events_are_no_changes(loss):
    x = np.zeros(1000)
    x[[100, 450, 800]] = 1
    assert len(OptimalPartitioning(loss=loss).fit_predict(x)) == 0


@pytest.mark.parametrize("loss", ["poisson", "square", "auto"])
def test_a_change_in_the_rate_of_rare_events(rng, loss):
    events = rng.poisson(np.repeat([0.004, 0.08], 2000)).clip(0, 1)
    assert OptimalPartitioning(loss=loss).fit_predict(events) == pytest.approx([2000], abs=100)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_line_with_one_bend(dtype):
    x = np.interp(np.arange(600), [0, 250, 599], [0.3, 77.7, 10.1]).astype(dtype)
    assert OptimalPartitioning(loss="linear").fit_predict(x) == pytest.approx([250], abs=1)


def test_clean_stairs_of_equal_length_are_not_held_noise(rng):
    assert len(OptimalPartitioning().fit_predict(np.repeat(rng.permutation(30), 10))) == 29


def test_a_smooth_curve_is_not_cut_into_many_lines(rng):
    X = [np.cumsum(autoregression(rng, 500, 0.95)) for _ in range(5)]
    assert sum(map(len, OptimalPartitioning(loss="auto").fit_predict(X))) <= 5


def test_a_small_rise_in_many_columns(rng):
    x = rng.normal(size=(300, 100))
    assert len(OptimalPartitioning().fit_predict(x)) == 0
    x[140:150] += 0.6
    assert OptimalPartitioning().fit_predict(x).tolist() == [140, 150]


def test_a_noisy_column_beside_a_quiet_one_is_named(rng):
    frame = pd.DataFrame({"ph": step(rng) / 100, "flow": rng.normal(0, 50, 60)})
    with pytest.warns(UserWarning, match="'flow' is .* times as noisy as 'ph'"):
        OptimalPartitioning().fit(frame)


def kinds_of_change(rng):
    spiky = step(rng, 150, 3)
    spiky[[20, 90, 200, 260]] += [25, -30, 40, -25]
    return {
        "square": step(rng, 150, 3),
        "biweight": spiky,
        "linear": np.interp(np.arange(300), [0, 150, 300], [0, 40, 10]) + rng.normal(size=300),
        "mean_variance": rng.normal(size=300) * np.repeat([1, 5], 150),
    }


@pytest.mark.parametrize("model", [OptimalPartitioning(), SegmentNeighborhood(2)])
def test_the_loss_is_chosen_for_each_signal(rng, model):
    signals = kinds_of_change(rng)
    X = list(signals.values())
    for loss, x, result in zip(
        signals, X, model.set_params(loss="auto").fit(X).segment(X), strict=True
    ):
        assert result.loss_name == loss
        assert result.indices == pytest.approx([150], abs=10)
        assert_array_equal(result.indices, model.set_params(loss=loss).fit_predict(x))


@pytest.mark.parametrize("n_signals", [6, 30])
def test_learning_from_signals_in_different_units(rng, n_signals):
    X = [step(rng, 100, 6) + autoregression(rng, 200, 0.7) for _ in range(n_signals)]
    y, units = (
        [[(0, 90, 0), (90, 110, 1), (110, 200, 0)]] * n_signals,
        10 ** rng.uniform(-4, 4, (2, n_signals)),
    )
    one, other = ([x * unit for x, unit in zip(X, each, strict=True)] for each in units)
    model = OptimalPartitioning("learn").fit(one, y)
    assert_allclose(
        model.predict_penalty(one) / units[0] ** 2, model.predict_penalty(other) / units[1] ** 2
    )
    assert model.score(other, y) > 0.9


@pytest.mark.parametrize("n_signals", [1, 10, 25])
def test_labels_that_teach_nothing_leave_the_automatic_penalty(rng, n_signals):
    X = [Signal(step(rng) + autoregression(rng, 60, 0.7)) for _ in range(n_signals)]
    y = [{"start": [5], "end": [50], "min_changes": [0], "max_changes": [np.inf]}] * n_signals
    learned = OptimalPartitioning("learn").fit(X, y).predict_penalty(X)
    assert_allclose(learned, OptimalPartitioning().fit(X).predict_penalty(X))


@pytest.mark.parametrize(("n_rows", "n_columns"), [(600, 2), (600, 10), (120, 100), (12_000, 4)])
@pytest.mark.parametrize("shared", [0.5, 0.9, 1])
def test_noise_that_columns_share_is_no_change(n_rows, n_columns, shared):
    own, common = np.split(np.random.default_rng(0).normal(size=(n_rows, n_columns + 1)), [-1], 1)
    x = own * (1 - shared) ** 0.5 + common * shared**0.5
    assert len(OptimalPartitioning().fit_predict(x)) == 0
    x[n_rows // 2 :] += 5
    assert OptimalPartitioning().fit_predict(x).tolist() == [n_rows // 2]
