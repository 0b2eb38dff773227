"""The default on kinds of series that once flooded it or hid a change from it."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.signal import lfilter

from sklearn_segment import ContinuousPiecewiseLinear, OptimalPartitioning
from sklearn_segment._data.observed import Observed
from sklearn_segment._data.signal import Signal
from sklearn_segment._problems.changes.automatic import classifier
from sklearn_segment._problems.changes.automatic.ladder import STEP, climb
from sklearn_segment._problems.changes.partitioning import Partitioning
from sklearn_segment._problems.problem import LossChoice

ROWS = np.arange(2000)
QUIET = {
    "three levels": lambda rng: (
        rng.choice(3, 2000, p=[0.2, 0.75, 0.05]) + 0.03 * (rng.random(2000) < 0.5)
    ),
    "hourly spikes": lambda rng: rng.normal(100, 5, 2000) + 500 * (ROWS % 12 == 0),
    "bursts": lambda rng: lfilter([1], [1, -0.5], rng.lognormal(0, 2, 2000)),
    "an exact cycle": lambda rng: np.arange(120_000) % 24,
    "sparse events": lambda rng: rng.poisson(0.01, 2000) * rng.lognormal(0, 1, 2000),
    "a long, slow drift": lambda rng: np.linspace(0, 3, 400_000) + rng.normal(size=400_000),
    "a long walk": lambda rng: np.cumsum(rng.normal(size=200_000)),
}


def found(x, **options):
    return OptimalPartitioning(**options).fit_predict(x)


def test_the_ladder_has_the_model_of_every_step(rng):
    x = np.cumsum(rng.normal(size=300)) + 1000 * (np.arange(300) > 100)
    problem = Partitioning(Observed(Signal(x), "raise"), LossChoice("square", {}), 1, "auto")
    rungs = climb(problem, 5)
    assert len(rungs[0].changes) == 0
    for penalty in 5 * STEP ** np.arange(-3.0, 60):
        rung = next(rung for rung in rungs if rung.low <= penalty * (1 + 1e-9))
        assert_array_equal(rung.changes, problem.solve(penalty).changes)


@pytest.mark.parametrize("loss", ["square", "auto"])
@pytest.mark.parametrize("make", QUIET.values(), ids=QUIET)
def test_noise_of_any_kind_is_not_cut_up(rng, make, loss):
    assert len(found(make(rng), loss=loss)) <= 4


def test_prices_with_heavy_tails(rng):
    prices = [400 * np.exp(np.cumsum(0.013 * rng.standard_t(3, 700))) for _ in range(20)]
    assert max(map(len, found(prices))) <= 10


@pytest.mark.parametrize(("length", "factor"), [(10, 0), (100, 0), (100, 0.6)])
def test_a_thousand_clean_steps(rng, length, factor):
    levels = np.cumsum(rng.choice([-1, 1], 1001) * rng.uniform(12, 20, 1001))
    noise = lfilter([1], [1, -factor], rng.normal(size=1001 * length))
    assert_array_equal(found(levels.repeat(length) + noise), np.arange(1, 1001) * length)


@pytest.mark.parametrize("far", ["jump", "spike", "stuck", "stuck nearby"])
def test_a_far_level_hides_no_step(rng, far):
    X, rows = [1.5 * (ROWS[:600] >= 150) + rng.normal(size=600) for _ in range(20)], ROWS[:600]
    spoil = {
        "jump": lambda x: x + 1000 * (rows >= 450),
        "spike": lambda x: np.where(rows == 450, 9999, x),
        "stuck": lambda x: np.where(rows >= 450, 9999, x),
        "stuck nearby": lambda x: np.where(rows >= 300, x[300], x),
    }[far]
    hits = [sum((np.abs(c - 150) <= 10).any() for c in found(Z)) for Z in (X, list(map(spoil, X)))]
    assert hits[1] >= hits[0] - 1 >= 18


@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_extreme_units(rng, scale):
    x = lfilter([1], [1, -0.7], rng.normal(size=300)) + 10 * (ROWS[:300] >= 150)
    assert found(x * scale).tolist() == found(x).tolist() == [150]


@pytest.mark.parametrize("background", ["trend", "spikes", "season"])
def test_the_automatic_loss_finds_a_step_on_any_background(rng, background):
    rows = ROWS[:400]
    beneath = {
        "trend": 0.3 * rows,
        "spikes": 200 * (rng.random(400) < 0.05),
        "season": 6 * np.sin(2 * np.pi * rows / 12),
    }[background]
    x = beneath + 10 * (rows >= 170) + rng.normal(size=400)
    assert found(x, loss="auto") == pytest.approx([170], abs=4)


def test_a_short_ramp_has_its_knot(rng):
    X = [np.minimum(ROWS[:20], 6) * 0.5 + rng.normal(0, 0.2, 20) for _ in range(20)]
    knots = ContinuousPiecewiseLinear().fit_predict(X)
    assert sum(len(each) == 1 and abs(each[0] - 6) <= 2 for each in knots) >= 16


def test_states_that_are_marked_late_still_teach(rng):
    X = [np.repeat([0.0, 3, 0], 200) + rng.normal(size=600) for _ in range(24)]
    model = OptimalPartitioning("learn").fit(X, [np.repeat([0, 1, 0], [204, 200, 196])] * 24)
    assert model.predict(X[0]) == pytest.approx([200, 400], abs=3)


def test_a_crowded_result_gets_a_warning(rng):
    X = [np.repeat([0.0, 3], 100) + rng.normal(size=200) for _ in range(5)]
    model = OptimalPartitioning("learn", features="size").fit(X, [[(0, 90, 0), (90, 110, 1)]] * 5)
    with pytest.warns(UserWarning, match="changes crowd its 1000 rows"):
        model.predict(np.cumsum(rng.normal(0, 5, 1000)))


@pytest.mark.parametrize(
    ("beneath", "words"),
    [
        (lambda rng: 0.05 * ROWS, "trends. For steps on the trend try --loss auto"),
        (lambda rng: np.cumsum(rng.normal(0, 3, 2000)), "wanders. To cut it"),
        (lambda rng: 4 * np.sin(2 * np.pi * ROWS / 24), "repeats. Take its season out"),
        (lambda rng: 0, None),
    ],
)
def test_the_command_says_why_it_found_nothing(command, rng, beneath, words):
    pd.DataFrame({"load": beneath(rng) + rng.normal(size=2000)}).to_csv("x.csv", index=False)
    output = command("changepoints x.csv")
    assert len(output.out.splitlines()) == 2
    assert f"the series {words}" in output.err if words else "no change" not in output.err


@pytest.mark.parametrize("loss", ["square", "auto"])
def test_training_again_leaves_learned_models_as_they_are(rng, monkeypatch, loss):
    X = [np.repeat([0, 9], 100) + np.cumsum(rng.normal(0, 0.5, 200)) for _ in range(4)]
    model = OptimalPartitioning("learn", loss=loss).fit(X, [[(0, 90, 0), (90, 110, 1)]] * 4)
    stored, default = pickle.dumps(model), OptimalPartitioning(loss=loss).fit(X)
    before = model.predict_penalty(X), default.predict_penalty(X)
    shipped = classifier.shipped_classifier()
    monkeypatch.setitem(shipped, "value", shipped["value"] + 1)
    assert (default.predict_penalty(X) != before[1]).any()
    assert_array_equal(pickle.loads(stored).predict_penalty(X), before[0])


def test_only_stored_models_load_the_old_rules():
    program = """
import sys
from sklearn_segment import OptimalPartitioning, datasets
X, y = datasets.make_changepoints(4, n_points=100, random_state=0)
OptimalPartitioning("learn", loss="auto").fit(X, y).predict(X)
assert not any("sklearn_segment._compat" in name for name in sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_training_runs_and_has_the_shipped_features(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    from training.__main__ import train
    from training.lessons import lesson

    tables, verdicts = zip(*filter(None, map(lesson, range(60))), strict=True)
    trained = train(np.vstack(tables), np.concatenate(verdicts))
    assert_array_equal(trained["features"], classifier.shipped_classifier()["features"])
