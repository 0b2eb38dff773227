import numpy as np
import pandas as pd
import pytest

from sklearn_segment import LabeledOptimalPartitioning, LabeledPeakSegmenter, Signal
from sklearn_segment.metrics import label_errors

X = np.repeat([0.0, 9.0, 1.0, 1.5], 5)
REGIONS = {"start": [2, 12], "end": [8, 18]}


@pytest.mark.parametrize(
    "y",
    [
        [(2, 8, 0), (12, 18, 1)],
        [(2, 8, "normal"), (12, 18, 1)],
        [(2.5, 7.5, "0breakpoints"), (12.0, 18, "breakpoint")],
        np.array([[2, 8, 0], [12, 18, 1]]),
        pd.DataFrame(REGIONS | {"changes": [0, 1], "who": ["a", "b"]}),
        pd.DataFrame(REGIONS | {"annotation": ["0changes", "1change"]}),
        pd.DataFrame(REGIONS | {"min_changes": [0, 1], "max_changes": [0, np.inf]}),
        REGIONS | {"changes": [0, np.nan], "annotation": [None, ">0changes"]},
    ],
)
def test_every_form_says_the_same(y):
    assert LabeledOptimalPartitioning(5.0).fit_predict(X, y).tolist() == [2, 8, 10, 15]


@pytest.mark.parametrize("y", [None, [], pd.DataFrame(), pd.DataFrame(columns=["start", "end"])])
def test_unlabeled(y):
    assert LabeledOptimalPartitioning(5.0).fit_predict(X, y).tolist() == [5, 10]


def test_one_state_per_row():
    states = np.repeat([-1, 3, -1, 0, 1, -1], [1, 6, 4, 3, 3, 3])
    assert LabeledOptimalPartitioning(np.inf).fit_predict(X, states).tolist() == [10, 14]
    peaks = LabeledPeakSegmenter(np.inf).fit_predict(X, np.repeat([0, -1, 1, -1], [3, 3, 2, 12]))
    assert peaks.tolist() == [[5, 10]]


@pytest.mark.parametrize(
    ("y", "message"),
    [
        ([(5, 5, 0)], "must start before it ends"),
        ([(1, 5, -1)], "whole counts"),
        ([(1, 5, 0.5)], "whole counts"),
        ([(1, 5, "brake")], "'brake'; the known ones are normal"),
        ([(1, 5)], "list of \\(start, end"),
        ([(1, np.nan, 1)], "must be finite"),
        ([(1, 5, 1), (6, 9, "peaks")], "mixes peak and change"),
        ({"start": [1], "end": [5]}, "the columns are"),
        ({"start": [1], "end": [5], "changes": [0], "annotation": ["1change"]}, "contradict"),
        ([0, 1, 1], "3 states but the signal has 20 rows"),
        ([(1, 9, 1), (5, 14, 1)], r"\(1, 9, 1change\) and \(5, 14, 1change\) overlap"),
        ([(1, 6, 0), (3, 9, 1), (5, 12, 0)], r"\(3, 9, 1change\).* cannot be met"),
    ],
)
def test_bad_labels(y, message):
    with pytest.raises(ValueError, match=message):
        LabeledOptimalPartitioning().fit(X, y)


def test_the_number_of_tables_must_match():
    with pytest.raises(ValueError, match="2 signals, but y holds 1"):
        LabeledOptimalPartitioning().fit([X, X + 1], [[(1, 5, 0)]])


@pytest.mark.parametrize(
    ("annotation", "prediction", "counts"),
    [
        ("1change", lambda c: [c], [0, 0, 1, 1, 0, 0]),
        ("peakStart", lambda c: [[c, 99]], [0, 1, 1, 1, 0, 0]),
        ("peakEnd", lambda c: [[0, c]], [0, 0, 1, 1, 1, 0]),
        ("peaks", lambda c: [[c, 99]], [1, 1, 1, 1, 0, 0]),
        ("noPeaks", lambda c: [[0, c]], [0, 0, 1, 1, 1, 1]),
    ],
)
def test_what_lies_inside(annotation, prediction, counts):
    found = (label_errors([(10, 20, annotation)], prediction(c)) for c in (9, 10, 11, 19, 20, 21))
    assert [errors["count"].item() for errors in found] == counts


def test_runs_are_split_where_labels_end():
    signal = Signal.from_intervals([0, 100, 200], [100, 200, 300], [1, 20, 1])
    model = LabeledPeakSegmenter(5.0).fit(signal, [(20, 130, "noPeaks")])
    assert model.predict(signal).tolist() == [[130, 200]]
    assert model.transform(signal).shape == (3,)
    touching = [(40, 50, "peakEnd"), (50, 60, "peakStart")]
    assert label_errors(touching, model.predict(signal, labels=touching))["count"].tolist() == [
        1,
        1,
    ]
