"""Input that trips up other tools, on every segmenter."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

from sklearn_segment import (
    BinarySegmentation,
    OptimalPartitioning,
    SegmentNeighborhood,
    Signal,
    UpDownPeakSegmenter,
)

from registry import AUTOMATIC, CLASSES, PENALIZED_CLASSES, SEGMENTERS, finds_peaks

every = pytest.mark.parametrize("model", SEGMENTERS, ids=repr)
every_automatic = pytest.mark.parametrize("model", AUTOMATIC, ids=repr)
LEVELS = np.repeat([4, 40, 4], [40, 60, 40])


@pytest.fixture
def x():
    return np.random.default_rng(1).poisson(LEVELS).astype(float)


def fixed(model, penalty=30.0):
    """With nothing estimated from the data."""
    settings = {"penalty": penalty, "dispersion": 0.1, "outlier_threshold": 9.0}
    return clone(model).set_params(**{k: v for k, v in settings.items() if hasattr(model, k)})


def labels_for(model):
    if finds_peaks(model):
        return [(5, 30, "noPeaks"), (35, 45, "peakStart"), (95, 105, "peakEnd")]
    return [(5, 30, 0), (35, 45, 1), (95, 105, 1)]


@every_automatic
def test_auto_finds_the_steps_in_any_units(model, x):
    counts = model.loss in ("poisson", "negative_binomial")
    x = x if counts else LEVELS + np.random.default_rng(1).normal(size=len(x))
    found = clone(model).fit_predict(x)
    assert found.ravel().tolist() == [40, 100]
    assert_array_equal(clone(model).fit_predict(10 * x), found)
    if not counts:
        assert_array_equal(clone(model).fit_predict(x + 1e8), found)
        assert_array_equal(clone(model).fit_predict(x * 1e-9), found)


@every_automatic
@pytest.mark.parametrize("value", [0, 0.1, 7, 1e8])
@pytest.mark.parametrize("n", [1, 2, 61])
def test_a_constant_is_one_segment(model, value, n):
    result = clone(model).fit(np.full(n, value)).segment(np.full(n, value))
    assert result.n_segments == 1
    assert np.isfinite(result.loss)
    assert result.means == pytest.approx([value])
    assert result.peaks is None or result.peaks.shape == (0, 2)


@every_automatic
@pytest.mark.parametrize("levels", [(0, 5, 0), (0.1, 0.3, 0.1)])
def test_noiseless_steps(model, levels):
    assert clone(model).fit_predict(np.repeat(levels, [40, 60, 40])).ravel().tolist() == [40, 100]


def test_a_constant_stretch_under_the_variance_loss(rng):
    x = np.concatenate([rng.normal(size=50), np.full(40, 3.0), rng.normal(size=50)])
    result = OptimalPartitioning(loss="mean_variance").fit(x).segment(x)
    assert result.indices.tolist() == [50, 90]
    assert np.isfinite(result.loss)


@pytest.mark.parametrize("cls", [*PENALIZED_CLASSES, SegmentNeighborhood])
def test_fewer_rows_than_the_minimum_length(cls):
    with pytest.raises(ValueError, match="3 rows, fewer than min_segment_length=5"):
        cls(min_segment_length=5).fit_predict([1, 2, 3])


@pytest.mark.parametrize(
    "model",
    [SegmentNeighborhood(5), BinarySegmentation(n_segments=5), UpDownPeakSegmenter(n_peaks=2)],
)
def test_more_segments_than_rows(model):
    with pytest.raises(ValueError, match="5 segments do not fit in 3 rows"):
        model.fit_predict([1, 2, 3])


@every
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e200])
def test_a_value_that_is_not_finite_is_located(model, x, bad):
    spoiled = x.copy()
    spoiled[17] = bad
    with pytest.raises(ValueError, match=r"Signal 1 \('b'\): Row 17"):
        clone(model).fit([x, pd.Series(spoiled, name="b")])
    with pytest.raises(ValueError, match="Row 17"):
        clone(model).fit(pd.DataFrame({"a": spoiled}))


@every
def test_omitted_and_weightless_rows_count_for_nothing(model, x):
    gaps = [0, 20, 40, 41, 139]
    kept = np.delete(np.arange(len(x)), gaps)
    expected = clone(model).fit_predict(Signal(x[kept], positions=kept))
    holed, weights = x.copy(), np.ones(len(x))
    holed[gaps], weights[gaps] = np.nan, 0
    omitting = clone(model).set_params(nan_policy="omit")
    assert_array_equal(omitting.fit_predict(holed), expected)
    assert_allclose(
        omitting.transform(holed)[kept], omitting.transform(Signal(x[kept], positions=kept))
    )
    assert_array_equal(
        clone(model).fit_predict(Signal(np.nan_to_num(holed, nan=999), weights=weights)), expected
    )


@pytest.mark.parametrize("loss", ["square", "poisson", "negative_binomial", "linear", "biweight"])
@pytest.mark.parametrize("cls", [*PENALIZED_CLASSES, SegmentNeighborhood])
def test_integer_weights_equal_repeated_rows(cls, loss, x, rng):
    weights, model = rng.integers(1, 4, len(x)), fixed(cls(loss=loss), 100.0).fit(x)
    # Copies of a row stand at all but the same position.
    positions = np.repeat(np.arange(len(x)), weights) + 1e-13 * np.arange(weights.sum())
    weighted = model.segment(Signal(x, weights=weights))
    repeated = model.segment(Signal(np.repeat(x, weights), positions=positions))
    assert_allclose(weighted.changepoints, repeated.changepoints, atol=1e-6)
    assert weighted.loss == pytest.approx(repeated.loss)


@every
def test_means_are_weighted(model, x, rng):
    weights = np.exp(rng.normal(0, 5, len(x)))
    fitted = fixed(model).fit_transform(Signal(x, weights=weights))
    if model.loss != "biweight":
        assert weights @ fitted == pytest.approx(weights @ x, rel=1e-9)
    assert np.isfinite(fitted).all()


@every
def test_any_array_gives_the_float64_result_and_is_left_alone(model, x):
    expected = clone(model).fit_predict(x)
    frozen = x.copy()
    frozen.flags.writeable = False
    strided, column = np.repeat(x, 2)[::2], np.asfortranarray(x[:, None])
    for variant in (x.astype("f4"), x.astype("u1"), x.astype(">f8"), frozen, strided, column, x):
        before = variant.copy()
        assert_array_equal(clone(model).fit_predict(variant), expected)
        assert_array_equal(variant, before)
    assert x.flags.writeable


@every
def test_refitted_pickled_or_shared_is_as_fresh(model, x):
    y, other = labels_for(model), x[::-1] + 1
    expected = clone(model).fit_predict(x, y)
    used = clone(model).fit(other, labels_for(model)[:1]).fit(x, y)
    assert_array_equal(pickle.loads(pickle.dumps(used)).predict(x), expected)
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(used.predict, [x] * 8):
            assert_array_equal(result, expected)


@every
def test_the_path_has_no_gap(model, x):
    path = fixed(model).path(x[25:110])
    frame = path.to_frame().dropna()
    assert (frame["max_penalty"].iloc[0], frame["min_penalty"].iloc[-1]) == (np.inf, 0)
    assert_array_equal(frame["min_penalty"][:-1], frame["max_penalty"][1:])
    assert (frame["min_penalty"] < frame["max_penalty"]).all()


@every
def test_large_coordinates_stay_exact(model, x):
    base = 2**60 + 1
    found = clone(model).fit_predict(Signal(x, positions=base + np.arange(len(x))))
    assert found.dtype == np.int64
    assert_array_equal(found - base, clone(model).fit_predict(x))


def test_a_peak_at_the_end_of_a_contig():
    signal = Signal.from_intervals(
        2**33 + np.array([0, 500, 900]), 2**33 + np.array([500, 900, 1000]), [1, 1, 30]
    )
    assert (UpDownPeakSegmenter(200, edge_peaks=True).fit_predict(signal) - 2**33).tolist() == [
        [900, 1000]
    ]


@every
def test_unsorted_and_repeated_labels(model, x):
    y = labels_for(model)
    messy = [y[2], y[0], y[2], y[1]]
    assert_array_equal(clone(model).fit_predict(x, messy), clone(model).fit_predict(x, y))
    flat = clone(model).fit(x)
    assert flat.score(x[::-1], messy) == flat.score(x[::-1], y)


@pytest.mark.parametrize("cls", CLASSES)
def test_impossible_labels_are_named(cls, x):
    none, some = ("noPeaks", "peaks") if finds_peaks(cls()) else ("0changes", "1change")
    X = [x, Signal(x + 1, name="s")]
    with pytest.raises(
        ValueError, match=rf"'s'.*\(10, 40, {none}\) and \(20, 30, {some}\) conflict"
    ):
        cls().fit(X, [None, [(10, 40, none), (20, 30, some)]])
    with pytest.raises(ValueError, match=rf"'s'.*\(130, 150, {none}\) lies outside"):
        cls().fit(X, [None, [(130, 150, none)]])
    with pytest.raises(ValueError, match="takes labels about"):
        cls().fit(x, [(3, 9, "1change" if finds_peaks(cls()) else "peaks")])
    if not finds_peaks(cls()):
        with pytest.raises(ValueError, match=r"\(3, 5, 2 changes\) cannot be met"):
            cls().fit(x, [(3, 5, 2)])


@pytest.mark.parametrize("cls", [c for c in CLASSES if c is not SegmentNeighborhood])
def test_learning_from_labels_that_tell_nothing(cls):
    X = [np.full(30, value) for value in range(10)]
    y = [[(2, 20, "noPeaks" if finds_peaks(cls()) else 0)]] * 10
    model = cls(penalty="learn").fit(X, y)
    assert model.score(X, y) == 1
    assert np.isfinite(model.predict_penalty(X)).all()
