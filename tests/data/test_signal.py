import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from sklearn_segment import LabeledOptimalPartitioning, OptimalPartitioning, Signal
from sklearn_segment.metrics import label_accuracy_score

STEP = np.repeat([0.0, 5.0], [4, 6])


def find(X):
    return OptimalPartitioning(1.0).fit_predict(X)


@pytest.mark.parametrize(
    "X",
    [
        STEP,
        STEP.tolist(),
        tuple(STEP),
        pd.Series(STEP, dtype="Int64"),
        pd.Series(STEP, index=np.arange(10) * 3),
        pd.DataFrame({"a": STEP, "b": -STEP}),
        np.column_stack([STEP, STEP]).tolist(),
        Signal(STEP),
    ],
)
def test_one_signal(X):
    assert find(X).tolist() == [4]
    assert find(X).dtype == np.int64


@pytest.mark.parametrize(
    "X",
    [
        [STEP, STEP[::-1]],
        (pd.Series(STEP), Signal(STEP[::-1])),
        [STEP.tolist(), STEP[::-1][:9].tolist()],
        pd.Series([STEP, STEP[::-1]]),
        [pd.DataFrame({"a": STEP}), STEP[::-1, None]],
    ],
)
def test_many_signals(X):
    found = find(X)
    assert (found.dtype, found.shape) == (object, (2,))
    assert [each.tolist() for each in found] == [[4], [6]]


def test_a_wide_matrix_warns():
    with pytest.warns(UserWarning, match="2 rows and 10 columns"):
        find(np.vstack([STEP, STEP]))


def test_a_named_index_gives_positions():
    assert find(pd.Series(STEP, index=pd.Index(np.arange(10) * 3, name="km"))).tolist() == [12]


def test_a_mask_is_missing_data():
    masked = np.ma.array(STEP, mask=np.arange(10) == 4)
    assert OptimalPartitioning(1.0, nan_policy="omit").fit_predict(masked).tolist() == [5]


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_times_keep_their_nanoseconds_and_zone(zone):
    index = pd.date_range("2024-03-30 20:00:00.000000001", periods=10, freq="h", tz=zone)
    series = pd.Series(STEP, index=index)
    assert list(find(series)) == [index[4]]
    labels = [("2024-03-30 21:00", "2024-03-31 01:00", 0), (index[6], index[8], 1)]
    for y in ([labels[0]], [labels[1]]):
        found = LabeledOptimalPartitioning(1.0).fit_predict(series, y)
        assert label_accuracy_score(y, found) == 1
        assert list(found) != [index[4]]


def test_labels_and_positions_must_be_of_one_kind():
    series = pd.Series(STEP, index=pd.date_range("2024", periods=10))
    with pytest.raises(ValueError, match="labels are in numbers, but the positions are timestamps"):
        LabeledOptimalPartitioning().fit(series, [(1, 5, 0)])


def test_intervals_fill_their_gaps_with_zeros():
    signal = Signal.from_intervals([10, 30, 35], [20, 35, 50], [1, 2, 3])
    assert_array_equal(signal.positions, [10, 20, 30, 35])
    assert_array_equal(signal.values, [1, 0, 2, 3])
    assert_array_equal(signal.weights, [10, 10, 5, 15])
    assert signal.end == 50


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Signal([]), "0 sample"),
        (lambda: Signal(3.0), "sequence of numbers"),
        (lambda: Signal(np.zeros((3, 2, 2))), "dim 3"),
        (lambda: Signal([1, 2, 3], positions=[1, 3, 2]), "row 2 has 2 after 3"),
        (lambda: Signal([1, 2], positions=[1, np.nan]), "row 1 is nan"),
        (lambda: Signal([1, 2], positions=[1]), "2 rows"),
        (lambda: Signal([1, 2], weights=[1, -1]), "row 1 has -1"),
        (lambda: Signal(pd.DataFrame({"t": pd.date_range("2024", periods=3)})), "Column 't'"),
        (lambda: Signal.from_intervals([0, 5], [6, 9], [1, 1]), "interval 1 starts at 5"),
        (lambda: Signal.from_intervals([0, 5], [5, 5], [1, 1]), r"Interval 1, \[5, 5\)"),
        (lambda: find(Signal([1, 2], weights=[0, 0])), "All 2 rows"),
    ],
)
def test_bad_signals(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_segmentation_describes_itself():
    signal = Signal(STEP + np.tile([-1, 1], 5), positions=np.arange(10) * 2)
    result = OptimalPartitioning(9.0).fit(signal).segment(signal)
    assert (result.loss, result.penalty, result.peaks) == (10, 9, None)
    assert (result.indices.tolist(), result.changepoints.tolist()) == ([4], [8])
    expected = {"start": [0, 8], "end": [8, 19], "n_rows": [4, 6], "mean": [0, 5]}
    assert result.to_frame().to_dict("list") == expected


def test_lines_are_fitted_over_the_true_positions():
    positions = np.array([0, 1, 5, 6, 20, 21, 30, 50])
    values = np.where(positions < 20, 2.0 * positions, 100.0 - positions)
    holed = Signal(np.where(positions == 0, np.nan, values), positions=positions)
    model = OptimalPartitioning(1.0, loss="linear", nan_policy="omit").fit(holed)
    np.testing.assert_allclose(model.transform(holed), values, atol=1e-12)
    np.testing.assert_allclose(model.segment(holed).to_frame()["slope"], [2, -1])
