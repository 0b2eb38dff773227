"""Lines that meet, against enumeration and the R package cpop."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from sklearn_segment import ContinuousPiecewiseLinear, Signal
from sklearn_segment._data.observed import Observed
from sklearn_segment._problems.changes.lines import Lines
from sklearn_segment._solvers.lines.cpop import cpop

import oracles
from real_data import reference


def cost_of(result):
    return result.loss + result.penalty * len(result.indices)


def test_equals_enumeration(rng):
    for _ in range(150):
        n = int(rng.integers(1, 11))
        x, w = oracles.random_values(rng, n), oracles.random_weights(rng, n)
        signal = Signal(x, weights=w, positions=np.cumsum(rng.choice([0, 1, 1, 1, 4], n)))
        places, penalty, distance = (
            signal.positions,
            rng.choice([0, 0.01, 0.3, 3]),
            rng.choice([0, 0, 3]),
        )
        rows = [k for k in range(1, n) if places[k - 1] < places[k] < places[-1]]
        best = min(
            oracles.line_loss(x, signal.weights, places, knots) + penalty * size
            for size in range(len(rows) + 1)
            for knots in combinations(rows, size)
            if size == 0 or np.diff(places[[0, *knots, -1]]).min() >= distance
        )
        model = ContinuousPiecewiseLinear(penalty, min_distance=distance).fit(signal)
        assert cost_of(result := model.segment(signal)) == pytest.approx(best, abs=1e-8)
        assert result.loss == pytest.approx(
            signal.weights @ (x - model.transform(signal)) ** 2, abs=1e-8
        )


def test_pruning_by_penalties_loses_nothing(rng):
    for _ in range(10):
        x = np.cumsum(oracles.random_values(rng, 120)) * rng.choice(
            [0, 0.05]
        ) + oracles.random_values(rng, 120)
        signal = Signal(x, weights=oracles.random_weights(rng, 120))
        penalty = rng.choice([3, 8, 30])
        problem = Lines(Observed(signal, "raise"), 0)
        # Any minimum distance leaves only the ceilings to prune, and this one forbids nothing.
        known = problem.solve(penalty)
        ceilings = (
            known.loss
            + penalty * (known.size + 1)
            - np.append(problem.suffix_costs(penalty)[1:], 0)
        )
        models = (
            problem.solve(penalty),
            problem.model(cpop(problem.loss, problem.places, penalty, 0.5, ceilings)),
        )
        pruned, plain = (model.loss + penalty * model.size for model in models)
        assert pruned == pytest.approx(plain, rel=1e-9)


def test_equals_cpop():
    data = reference("peers/slopes.csv")
    for case in reference("peers/cpop.csv").itertuples():
        rows = data[: case.rows]
        signal = Signal(
            rows[case.column].to_numpy(),
            positions=None if case.column == "even" else rows["position"].to_numpy(),
            weights=rows["sd"] ** -2 if case.column == "weighted" else None,
        )
        model = ContinuousPiecewiseLinear(case.penalty, min_distance=case.min_distance)
        assert cost_of(model.fit(signal).segment(signal)) == pytest.approx(case.objective, rel=1e-8)


@pytest.mark.parametrize(
    ("scale", "shift", "tilt"), [(1, 0, 0), (1e-6, 0, 0), (10, 1e8, 0), (1, 0, 1e4)]
)
def test_knots_and_slopes_on_times_in_any_units(rng, scale, shift, tilt):
    hours = np.sort(rng.choice(2000, 400, replace=False))
    x = np.interp(hours, [0, 700, 1300, 2000], [0, 35, 5, 5]) + rng.normal(size=400)
    times = pd.Timestamp("2026-01-01") + pd.to_timedelta(hours, "h")
    series = pd.Series(x * scale + shift + tilt * hours, index=times)
    result = ContinuousPiecewiseLinear().fit(series).segment(series)
    assert hours[result.indices] == pytest.approx([700, 1300], abs=25)
    assert (result.to_frame()["slope"] * 3600 - tilt).tolist() == pytest.approx(
        [0.05 * scale, -0.05 * scale, 0], abs=0.005 * scale
    )
    first, last = result.intervals(0.999).T
    true = times[0] + pd.to_timedelta([700 - hours[0], 1300 - hours[0]], "h")
    assert (first - np.timedelta64(9, "h") <= true).all() and (
        true <= last + np.timedelta64(9, "h")
    ).all()


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int64])
def test_without_noise(dtype):
    model = ContinuousPiecewiseLinear()
    assert model.fit_predict(abs(np.arange(200) - 120).astype(dtype)).tolist() == [120]
    assert (
        model.fit_predict(np.ones(50, dtype)).tolist()
        == model.fit_predict(np.arange(50, dtype=dtype)).tolist()
        == []
    )


@pytest.mark.parametrize("noise", [0, 0.02])
@pytest.mark.parametrize(("n_rows", "length"), [(16, 8), (200, 100), (1000, 500), (300, 10)])
def test_clean_knots_few_or_many(n_rows, length, noise):
    x = 0.1 * abs(np.arange(n_rows) % (2 * length) - length)
    x += noise * np.random.default_rng(0).normal(size=n_rows) / 4
    knots = ContinuousPiecewiseLinear().fit_predict(x)
    assert knots.tolist() == list(range(length, n_rows, length))


@pytest.mark.parametrize("n_rows", range(1, 9))
def test_a_few_rows_of_noise_have_no_knot(n_rows):
    x = np.random.default_rng(0).normal(size=n_rows)
    assert len(ContinuousPiecewiseLinear().fit_predict(x)) == 0


def test_a_stuck_sensor_tells_nothing_of_the_noise(rng):
    x = np.append(np.zeros(700), rng.normal(size=300))
    assert len(ContinuousPiecewiseLinear().fit_predict(x)) == 0


def test_its_path_and_a_learned_penalty(rng):
    X = [
        np.interp(range(150), [0, k, 149], [0, 12, 0]) + rng.normal(size=150)
        for k in range(50, 100, 5)
    ]
    y = [[(0, k - 20, 0), (k - 15, k + 15, 1), (k + 20, 150, 0)] for k in range(50, 100, 5)]
    assert ContinuousPiecewiseLinear("learn").fit(X[:6], y[:6]).score(X[6:], y[6:]) > 0.9
    for model in ContinuousPiecewiseLinear().path(X[0], 6)[1:]:
        middle = np.sqrt(model.min_penalty * model.max_penalty)
        assert (
            ContinuousPiecewiseLinear(middle).fit_predict(X[0]).tolist() == model.indices.tolist()
        )


def test_a_long_line_is_refused(rng):
    with pytest.raises(ValueError, match=r"would take about.*need not meet"):
        ContinuousPiecewiseLinear().fit_predict(rng.normal(size=10**6))


def test_a_duration_needs_times():
    with pytest.raises(ValueError, match="positions are not times"):
        ContinuousPiecewiseLinear(min_distance=pd.Timedelta("1D")).fit_predict(np.arange(50.0))
