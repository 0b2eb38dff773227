"""The losses of proportions, scales, relations and distributions, and where changes may lie."""

import io
import pickle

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
    SupervisedSegmenter,
    UpDownPeakSegmenter,
)
from sklearn_segment.datasets import make_peaks

import oracles
from real_data import reference

LOSSES = ["binomial", "exponential", "variance", "covariance", "regression", "rbf"]
LATE = np.arange(600) >= 250


def with_a_change(rng, loss):
    a, b = rng.normal(size=(2, 600))
    return {
        "binomial": rng.binomial(10, 0.2 + 0.4 * LATE) / 10,
        "exponential": rng.exponential(1 + 5 * LATE),
        "variance": a * (1 + 3 * LATE),
        "covariance": np.column_stack(
            [a, np.where(LATE, 0.95, -0.5) * a + np.where(LATE, 0.3, 0.85) * b]
        ),
        "regression": np.column_stack([1 + np.where(LATE, 3, -1) * a + b, a]),
        "rbf": np.where(LATE, 3 * a**3, a),
    }[loss]


@pytest.mark.parametrize("loss", LOSSES)
def test_each_finds_its_change_in_every_segmenter(rng, loss):
    x = with_a_change(rng, loss)
    for cls in OptimalPartitioning, BinarySegmentation, SegmentNeighborhood:
        assert cls(loss=loss).fit_predict(x) == pytest.approx([250], abs=15)
    result = pickle.loads(pickle.dumps(OptimalPartitioning(loss=loss).fit(x).segment(x)))
    ((first, last),) = result.intervals(0.999)
    assert 150 < first <= 250 <= last < 350
    result.plot(intervals=0.95).figure_.clear()
    labels = [(0, 200, 0), (220, 280, 1), (400, 500, 1)]
    assert len(LabeledOptimalPartitioning(loss=loss).fit_predict(x, labels)) == 2
    for model in (
        OptimalPartitioning("learn", loss=loss),
        SupervisedSegmenter(OptimalPartitioning(loss=loss)),
    ):
        assert model.fit(x, labels[:2]).predict(with_a_change(rng, loss)) == pytest.approx(
            [250], abs=15
        )


@pytest.mark.parametrize("loss", LOSSES)
def test_awkward_arrays(rng, loss):
    x, model = with_a_change(rng, loss), OptimalPartitioning(loss=loss, nan_policy="omit")
    expected = model.fit_predict(x)
    assert_array_equal(model.fit_predict(np.asfortranarray(np.repeat(x, 2, axis=0)[::2])), expected)
    assert_array_equal(model.fit_predict(np.insert(x, 0, np.nan, axis=0)), expected + 1)
    if loss != "binomial":
        assert_array_equal(model.fit_predict(x * 1e6), expected)
    if loss in ("covariance", "regression", "rbf"):
        assert_array_equal(model.fit_predict(x + 1e8), expected)
    for flat in np.zeros_like(x), np.ones_like(x), np.ones_like(x[:2]):
        result = model.segment(flat)
        assert (result.n_segments, np.isfinite(result.loss)) == (1, True)


@pytest.mark.parametrize("n", [600, 20_000])
def test_the_kernel_loss_takes_seasons_and_trends_for_noise(n):
    rng, rows = np.random.default_rng(0), np.arange(n) / n
    model, noise = OptimalPartitioning(loss="rbf"), rng.normal(size=n)
    for smooth in 2 * np.sin(50 * rows), 6 * rows:
        assert len(model.fit_predict(smooth + noise)) == 0
        assert len(OptimalPartitioning("schwarz", loss="rbf").fit_predict(smooth + noise)) > 1


def test_the_kernel_loss_keeps_changes_that_move_no_mean_or_variance():
    (a, b), model = np.random.default_rng(0).normal(size=(2, 600)), OptimalPartitioning(loss="rbf")
    two_modes = np.where(LATE, np.sign(a) + b / 5, a)
    related = np.column_stack([a, np.where(LATE, 0.9, -0.9) * a + 0.43 * b])
    for x in two_modes, related:
        assert model.fit_predict(x) == pytest.approx([250], abs=30)


@pytest.mark.parametrize("seed", range(4))
def test_the_kernel_loss_cuts_neither_a_burst_nor_rare_events(seed):
    rng, model = np.random.default_rng(seed), OptimalPartitioning(loss="rbf")
    burst = rng.poisson(np.repeat([0.2, 6, 0.2], [400, 200, 400]))
    assert_allclose(model.fit_predict(burst), [400, 600], atol=4)
    for rate in 0.005, 0.02, 0.05:
        assert len(model.fit_predict(rng.poisson(rate, 1000))) == 0


def test_zeros_and_ones_are_not_overdispersed(rng):
    x = rng.binomial(1, np.repeat([0.05, 0.85, 0.05], 33))
    model = OptimalPartitioning("schwarz", loss="binomial").fit(x)
    assert model.predict_penalty(x) == pytest.approx(1.8 * np.log(99))
    assert_allclose(model.predict(x), [33, 66], atol=4)


@pytest.mark.parametrize("loss", ["covariance", "regression", "square --together"])
def test_the_command_joins_the_columns_of_a_plain_table(command, rng, loss):
    x = (
        with_a_change(rng, loss)
        if loss in LOSSES
        else rng.normal(size=(600, 2)) + 4 * LATE[:, None]
    )
    days = pd.date_range("2020-01-01", periods=600, name="date")
    pd.DataFrame(x, days, ["y", "x"]).to_csv("both.csv")
    found = pd.read_csv(io.StringIO(command(f"changepoints both.csv --loss {loss}").out))
    assert found["signal"].tolist() == ["both", "both"]
    assert_allclose(found["n_rows"], [250, 350], atol=5)


def test_zeros_do_not_make_segments_of_their_own(rng):
    assert (
        len(OptimalPartitioning(loss="exponential").fit_predict(rng.exponential(5, 2000).round()))
        == 0
    )
    assert (
        len(OptimalPartitioning(loss="variance").fit_predict(rng.normal(0, 2, 2000).round())) == 0
    )


def test_fitted_parameters(rng):
    def table(loss, x, **options):
        return SegmentNeighborhood(loss=loss, loss_options=options).fit(x).segment(x).to_frame()

    x = with_a_change(rng, "variance")
    late = table("variance", x + 7, mean=7).iloc[1]
    assert (late["mean"], late["variance"]) == pytest.approx(
        (7, np.mean(x[int(late["start"]) :] ** 2))
    )
    x = with_a_change(rng, "covariance")
    late = table("covariance", x).iloc[1]
    assert late["covariance_0_1"] == pytest.approx(
        np.cov(x[int(late["start"]) :].T, bias=True)[0, 1]
    )
    x = with_a_change(rng, "regression")
    late = table("regression", x).iloc[1]
    y, a = x[int(late["start"]) :].T
    assert_allclose(late[["coefficient_1", "intercept"]], np.polyfit(a, y, 1))
    late = table("regression", x, intercept=False).iloc[1]
    y, a = x[int(late["start"]) :].T
    assert_allclose(late[["coefficient_1", "intercept"]], [a @ y / (a @ a), 0])
    model = SegmentNeighborhood(loss="regression").fit(x)
    assert np.sum((x - model.transform(x)) ** 2) == pytest.approx(model.segment(x).loss)


def test_a_column_of_ones_changes_no_regression(rng):
    x, model = with_a_change(rng, "regression"), OptimalPartitioning(30, loss="regression")
    ones = np.column_stack([x, np.ones(600), 2 * x[:, 1]])
    assert model.fit(ones).segment(ones).loss == pytest.approx(model.fit(x).segment(x).loss)


@pytest.mark.parametrize(
    ("loss", "x", "message"),
    [
        ("binomial", [0, 3, 1], "proportions.*row 1 is 3"),
        ("exponential", [1, -3, 1], "row 1 is -3"),
        ("regression", [1, 3, 1], "takes 2 to 40 columns, not 1"),
        ("rbf", np.sin(np.arange(10**6) ** 2.0), "would take about.*Thin the rows"),
    ],
)
def test_refusals(loss, x, message):
    with pytest.raises(ValueError, match=message):
        OptimalPartitioning(loss=loss).fit_predict(x)


def test_equals_dust():
    data = reference("peers/families.csv")
    for case in reference("peers/dust.csv").itertuples():
        trials = 10 if case.loss == "binomial" else 1
        signal = Signal(
            data[case.column.split()].to_numpy() / trials, weights=np.full(len(data), trials)
        )
        model = OptimalPartitioning(case.penalty, loss=case.loss.replace("bernoulli", "binomial"))
        result = model.fit(signal).segment(signal)
        assert result.loss + case.penalty * len(result.indices) == pytest.approx(
            case.objective, rel=1e-8
        )


def test_intervals_hold_the_places_that_cost_little_more(rng):
    x = rng.normal(np.repeat([0, 1.2, 0], 100))
    result, cost = SegmentNeighborhood(3).fit(x).segment(x), oracles.segment_cost("square", x)
    (first, last), later = result.intervals()[0], result.indices[1]
    prices = {t: oracles.total_loss(cost, [t, later], 300) - result.loss for t in range(1, later)}
    assert max(prices[first], prices[last]) < min(
        p for t, p in prices.items() if not first <= t <= last
    )
    assert 5 < min(p for t, p in prices.items() if not first <= t <= last) < 12
    assert np.diff(result.intervals(0.5)).sum() < np.diff(result.intervals(0.999)).sum()
    assert result.to_frame(intervals=0.95)[["earliest", "latest"]].iloc[1].tolist() == [first, last]


@pytest.mark.parametrize("factor", [0, 0.6])
def test_intervals_cover(rng, factor):
    model, held = SegmentNeighborhood(2).fit([0, 1]), 0
    for _ in range(150):
        noise = lfilter([np.sqrt(1 - factor**2)], [1, -factor], rng.normal(size=400))
        ((first, last),) = model.segment(noise + 1.5 * (np.arange(400) >= 180)).intervals()
        held += first <= 180 <= last
    assert held >= 0.92 * 150


def test_intervals_of_peaks_and_of_no_change():
    (x,), _, (truth,) = make_peaks(1, return_truth=True, random_state=0)
    first, last = UpDownPeakSegmenter(n_peaks=3).fit(x).segment(x).intervals().T
    assert np.mean((first - 30 <= truth.ravel()) & (truth.ravel() <= last + 30)) > 0.8
    assert OptimalPartitioning().fit([1, 1]).segment([1, 1]).intervals().shape == (0, 2)


def test_the_command(command, rng):
    bend = abs(np.arange(600) - 250) / 10 + rng.normal(size=600)
    pd.DataFrame({"name": "s", "y": bend, "a": with_a_change(rng, "variance")}).to_csv(
        "x.csv", index=False
    )
    for options in [
        "--value-column y --continuous --min-distance 20",
        "--value-column a --loss variance --loss-options mean=0",
    ]:
        out = command(f"changepoints x.csv --intervals 0.99 --plot p.png {options}").out
        _, (first, last) = pd.read_csv(io.StringIO(out))[["earliest", "latest"]].to_numpy()
        assert 230 < first <= 250 <= last < 270
    assert "csv or tsv" in command("changepoints x.csv --intervals 0.9 -o x.seg", status=1).err


@pytest.mark.parametrize("loss", ["variance", "covariance", "rbf"])
def test_uneven_weights_make_no_changes_and_hide_none(rng, loss):
    model, n_false = OptimalPartitioning(loss=loss), 0
    for _ in range(20):
        x, weights = rng.normal(size=200), rng.lognormal(size=200)
        n_false += len(model.fit_predict(Signal(x, weights=weights))) > 0
        assert len(model.fit_predict(Signal(x * np.repeat([1, 20], 100), weights=weights))) > 0
    assert n_false <= 1


def test_intervals_allow_for_noise_that_columns_share(rng):
    n_covered = 0
    for _ in range(50):
        x = rng.normal(2.0 * (np.arange(200) >= 80))[:, None] + rng.normal(0, 0.2, (200, 8))
        first, last = OptimalPartitioning().fit(x).segment(x).intervals(0.95).T
        n_covered += ((first <= 80) & (last >= 80)).any()
    assert n_covered >= 46


@pytest.mark.parametrize(("loss", "method"), [("square", "transform"), ("regression", "predict")])
def test_reordered_columns_get_a_warning_where_order_matters(rng, loss, method):
    frame = pd.DataFrame(rng.normal(size=(50, 2)), columns=["y", "a"])
    model = OptimalPartitioning(loss=loss).fit(frame)
    with pytest.warns(UserWarning, match="in the order of fit"):
        getattr(model, method)(frame[["a", "y"]])
