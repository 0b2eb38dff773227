"""Inputs whose sizes, levels or rounding strain the solvers."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_segment import (
    BinarySegmentation,
    LabeledOptimalPartitioning,
    LabeledPeakSegmenter,
    OptimalPartitioning,
    SegmentNeighborhood,
    Signal,
    UpDownPeakSegmenter,
)
from sklearn_segment._solvers.registry import LOSSES

import oracles


def test_a_forced_start_takes_the_last_base_of_its_label():
    runs = Signal.from_intervals([0, 400, 600], [400, 600, 2000], [1, 15, 1])
    labels = [(50, 380, "peakStart"), (500, 700, "peakEnd")]
    assert LabeledPeakSegmenter(5000).fit_predict(runs, labels).tolist() == [[379, 600]]


@pytest.mark.parametrize(
    "options", [{}, {"rule": "ignore"}, {"edge_peaks": True}, {"algorithm": "pdpa"}]
)
def test_many_equal_peaks_are_found_though_a_few_do_not_pay(options):
    x = np.append(np.tile(np.repeat([0, 1.5], 20), 40), np.zeros(20))
    x += np.random.default_rng(0).normal(0, 0.5, len(x))
    model = UpDownPeakSegmenter(0.115, loss="square", complexity="oracle", **options)
    assert len(model.fit_predict(x)) == 40
    assert len(model.set_params(max_peaks=9).predict(x)) == 0


def test_the_dust_of_arithmetic_is_no_resolution(rng):
    cents = np.round(rng.normal(0, np.repeat([0.03, 0.15], 500)), 2)
    steps = np.diff(100 + np.cumsum(cents))
    model = OptimalPartitioning(loss="mean_variance")
    assert_array_equal(model.fit_predict(steps), model.fit_predict(steps.round(2)))
    assert model.predict(steps) == pytest.approx([500], abs=15)


def large_counts(rng, level):
    bumps = np.tile(np.repeat([0, 4], [300, 60]), 3)
    return np.round(level + np.sqrt(level) * (np.append(bumps, [0] * 300) + rng.normal(size=1380)))


@pytest.mark.parametrize("level", [1e7, 1e11, 1e15])
@pytest.mark.parametrize("loss", ["poisson", "negative_binomial"])
@pytest.mark.parametrize(
    "model",
    [
        UpDownPeakSegmenter(),
        UpDownPeakSegmenter(edge_peaks=True),
        UpDownPeakSegmenter(n_peaks=3),
        OptimalPartitioning(),
        OptimalPartitioning(algorithm="pelt"),
        BinarySegmentation(),
        SegmentNeighborhood(7),
        SegmentNeighborhood(2, constraint="increasing", min_segment_length=3),
    ],
)
def test_large_counts_are_as_good_as_normal(rng, level, loss, model):
    x = large_counts(rng, level)
    penalty = {"penalty": 15} if hasattr(model, "penalty") else {}
    found = model.set_params(loss=loss, dispersion=1e-9 / level, **penalty).fit_predict(x)
    expected = model.set_params(loss="square").fit_predict((x - level) / np.sqrt(2 * level))
    assert len(found) > 0
    assert_array_equal(found, expected)


def test_large_counts_report_their_whole_loss_and_a_true_path(rng):
    x = large_counts(rng, 1e11)
    model = OptimalPartitioning(15, loss="poisson").fit(x)
    result = model.segment(x)
    loss = oracles.total_loss(oracles.segment_cost("poisson", x), result.indices, len(x))
    assert result.loss == pytest.approx(loss, rel=1e-13)
    assert model.prefix_costs(x)[-1] == pytest.approx(loss + 15 * 6, rel=1e-13)
    counts, normal = model.path(x, 9), OptimalPartitioning().path((x - 1e11) / np.sqrt(2e11), 9)
    assert [m.min_penalty for m in counts] == pytest.approx(
        [m.min_penalty for m in normal], rel=1e-3
    )


@pytest.mark.parametrize("fill", [1e12, 1e20, 9.97e36, -1e20])
@pytest.mark.parametrize("loss", list(LOSSES)[:6])
def test_fill_values_hide_no_step(rng, loss, fill):
    step = rng.normal(np.repeat([10, 18], 100))
    x = np.concatenate([step, np.full(500, abs(fill) if LOSSES[loss].nonnegative else fill), step])
    for model in OptimalPartitioning(40), BinarySegmentation(40), SegmentNeighborhood(5):
        if loss != "biweight" or not isinstance(model, BinarySegmentation):
            found = model.set_params(loss=loss, dispersion=1e-3).fit_predict(x)
            assert found.tolist() == [100, 200, 700, 800]


@pytest.mark.parametrize("far", [1e6, 1e11, 1e20])
@pytest.mark.parametrize("loss", ["square", "poisson"])
@pytest.mark.parametrize("options", [{}, {"edge_peaks": True}, {"n_peaks": 3}, {"rule": "ignore"}])
def test_a_far_plateau_hides_no_peak(rng, loss, far, options):
    near = rng.poisson(np.repeat([1, 30, 1], 50)).clip(0, np.repeat([3, 99, 3], 50))
    x = np.concatenate([near, np.full(1000, far), near])
    found = UpDownPeakSegmenter(300, loss=loss, **options).fit_predict(x)
    assert found.tolist() == [[50, 100], [150, 1150], [1200, 1250]]


@pytest.mark.parametrize("length", [1, 4])
@pytest.mark.parametrize("far", [1e5, 1e9])
def test_steps_on_a_far_level_are_placed_as_on_their_own(rng, far, length):
    low, high = (rng.normal(np.repeat([0, 0.5], 3000)) for _ in range(2))
    model = SegmentNeighborhood(2, constraint="increasing", min_segment_length=length)
    expected = [*model.fit_predict(low), 6000, *(6000 + model.fit_predict(high))]
    assert (
        model.set_params(n_segments=4).fit_predict(np.append(low, high + far)).tolist() == expected
    )


@pytest.mark.parametrize(
    "model",
    [
        OptimalPartitioning(1, min_segment_length=200_000),
        SegmentNeighborhood(4, min_segment_length=200_000),
        SegmentNeighborhood(2, min_segment_length=200_000, constraint="increasing"),
    ],
)
def test_a_minimum_length_that_would_take_too_long_is_refused(model):
    with pytest.raises(ValueError, match="min_segment_length=200000 on 1000000 rows would take"):
        model.fit_predict(np.arange(1e6))


def test_two_segments_of_a_ramp_need_no_pruning():
    model = SegmentNeighborhood(2, min_segment_length=200_000)
    assert model.fit_predict(np.arange(1e6)) == pytest.approx([500_000], abs=1)


@pytest.mark.parametrize("fill", [1e9, 1e12, 1e20])
@pytest.mark.parametrize(
    "model",
    [
        *(OptimalPartitioning(loss=loss) for loss in ("square", "poisson", "linear", "auto")),
        *(UpDownPeakSegmenter(loss=loss) for loss in ("square", "poisson", "negative_binomial")),
    ],
    ids=repr,
)
def test_a_fill_value_does_not_raise_the_automatic_penalty(model, fill):
    counts = np.random.default_rng(0).poisson(np.repeat([2, 15, 2, 15, 2], [100, 50, 200, 50, 100]))
    found = model.fit_predict(np.insert(counts.astype(float), 250, [fill] * 10)).ravel()
    assert np.abs(found[:, None] - [100, 150, 250, 260, 360, 410]).min(axis=0).max() <= 2


def test_overdispersed_counts_of_any_size():
    loss = {"loss": "negative_binomial", "dispersion": 0.5}
    for far in 1e15, 1e20:
        assert UpDownPeakSegmenter(5, **loss).fit_predict([2, 2, far, far, 3, 2]).tolist() == [
            [2, 4]
        ]
        falling = SegmentNeighborhood(2, constraint="decreasing", **loss)
        assert falling.fit_predict([2, 13, 11, 13, 16, far, 2, 1]).tolist() == [6]


@pytest.mark.parametrize("fill", [1e9, 1e12, 1e20])
@pytest.mark.parametrize("loss", ["square", "poisson", "linear", "biweight"])
def test_searches_over_penalties_see_past_a_fill_value(loss, fill):
    x = np.random.default_rng(0).normal(np.repeat([10, 30], [10, 190]))
    x[180:190] = fill
    y, model = [(5, 15, 1), (20, 30, 0)], OptimalPartitioning(loss=loss)
    assert model.error_curves(x, y).errors.min() == 0
    assert [10, 180, 190] in [each.indices.tolist() for each in model.path(x, 6)]
    assert 10 in model.set_params(penalty="learn").fit_predict(x, y)


@pytest.mark.parametrize("fill", [1e9, 1e12, 1e20])
@pytest.mark.parametrize("loss", ["covariance", "regression", "rbf"])
@pytest.mark.parametrize("n_filled", [1, 2])
def test_fill_values_hide_no_change_of_several_columns(loss, fill, n_filled):
    x = np.random.default_rng(0).normal(size=(500, 2))
    x[:, 0] += 3 * x[:, 1] + 20 * (np.arange(500) >= 100)
    x[200:300, :n_filled] = fill
    found = OptimalPartitioning(loss=loss).fit_predict(x)
    assert found == pytest.approx(
        [100, 200, 300], abs=4
    )  # a line through the fill takes a few rows


@pytest.mark.parametrize("level", [0, 1e4, 1e7])
def test_a_column_of_ones_is_an_intercept_at_any_level(rng, level):
    z, noise = rng.normal(size=(2, 300))
    x = np.column_stack([np.repeat([1, -1], 150) * z + noise / 10, level + z, np.ones(300)])
    model = OptimalPartitioning(1, loss="regression").fit(x)
    expected = model.segment(x)
    found = model.set_params(loss_options={"intercept": False}).segment(x)
    assert_array_equal(found.indices, expected.indices)
    assert found.loss == pytest.approx(expected.loss, rel=1e-6)
    assert found.to_frame()["coefficient_1"].tolist() == pytest.approx([1, -1], abs=0.05)


@pytest.mark.parametrize("far", [1e6, 1e9, 1e15])
@pytest.mark.parametrize("edge_peaks", [False, True])
def test_scales_far_apart_hide_no_peak(rng, far, edge_peaks):
    near = rng.uniform(1, 2, 150) * np.repeat([1, 30, 1], 50)
    x = np.concatenate([near, far + rng.random(300), near])
    found = UpDownPeakSegmenter(20, loss="exponential", edge_peaks=edge_peaks).fit_predict(x)
    assert found.tolist() == [[50, 100], [150, 450], [500, 550]]


def test_labels_on_scales_far_apart(rng):
    for _ in range(200):
        x = 10 ** np.cumsum(rng.normal(size=40) * rng.choice([0.3, 8], 40)).clip(-12, 17)
        fast, slow = (
            LabeledOptimalPartitioning(0.2, loss="exponential", algorithm=algorithm)
            .fit(x, [(1, 25, 1)])
            .segment(x)
            for algorithm in ("fpop", "opart")
        )
        assert fast.loss + 0.2 * fast.n_segments == pytest.approx(slow.loss + 0.2 * slow.n_segments)


def test_a_label_makes_no_peak_of_rounding(rng):
    x, model = 1e8 + rng.normal(size=150), LabeledPeakSegmenter(1e4, loss="exponential")
    assert len(model.fit_predict(x, [(50, 55, "noPeaks")])) == 0
