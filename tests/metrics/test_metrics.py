import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sklearn_segment import OptimalPartitioning
from sklearn_segment.metrics import (
    label_accuracy_score,
    label_errors,
    label_roc_auc_score,
    label_roc_curve,
)
from sklearn_segment.penalty import ErrorCurve


def test_errors_keep_the_labels_columns():
    y = pd.DataFrame({"start": [10, 0], "end": [20, 10], "changes": [1, 0], "fold": [1, 2]})
    errors = label_errors([y, None, y], [[12, 15], [3], []])
    assert errors[["signal", "fold", "count", "fp", "fn"]].to_numpy().tolist() == [
        [0, 2, 0, 0, 0],
        [0, 1, 2, 1, 0],
        [2, 2, 0, 0, 0],
        [2, 1, 0, 0, 1],
    ]


def test_accuracy_is_over_labels_and_not_signals():
    assert label_accuracy_score([[(0, 5, 0), (5, 9, 0), (9, 12, 0)], [(0, 5, 1)]], [[], []]) == 0.75


def test_segmentations_and_unsorted_output_can_be_scored():
    x = np.repeat([0, 5], 5)
    assert label_accuracy_score([(2, 8, 1)], OptimalPartitioning().fit(x).segment(x)) == 1
    assert label_accuracy_score([(2, 8, 1), (8, 20, 0)], [30, 5, 5]) == 1
    assert label_accuracy_score([(2, 8, "peakStart")], [[40, 50], [3, 9]]) == 1


@pytest.mark.parametrize(
    ("y_true", "y_pred", "message"),
    [
        ([(0, 5, 1)], [[1, 2]], r"changepoints of shape \(n,\)"),
        ([(0, 5, "peaks")], [1, 2], r"peaks of shape \(n, 2\)"),
        ([(0, 5, "peaks")], [[1, 4], [3, 6]], "do not overlap"),
        ([[(0, 5, 1)], [(0, 5, 1)]], [[1]], "2 label tables but 1 predictions"),
    ],
)
def test_predictions_of_the_wrong_form(y_true, y_pred, message):
    with pytest.raises(ValueError, match=message):
        label_errors(y_true, y_pred)


def test_roc_by_hand():
    negative = ErrorCurve([0], [1, 0], [0, 0], 1, 1, 0)
    positive = ErrorCurve([2], [0, 0], [0, 1], 1, 1, 1)
    fpr, tpr, thresholds = label_roc_curve([negative, positive], [1, 1])
    assert_allclose(np.column_stack([fpr, tpr]), [[0, 0], [0, 1], [0.5, 1], [1, 1]])
    assert_allclose(thresholds, [1, -1, -np.inf, -np.inf])
    assert label_roc_auc_score([negative, positive], [1, 1]) == 1
    assert label_roc_auc_score([negative, positive], [-3, 3]) == 0.5
    assert label_roc_auc_score([negative], [0]) == 1


def test_no_label_warns():
    with pytest.warns(UserWarning, match="no label"):
        assert label_accuracy_score(None, [3]) == 1


def test_states_need_row_numbers():
    assert label_accuracy_score([0, 0, 1, 1], [2]) == 1
    with pytest.raises(ValueError, match="not row numbers"):
        label_accuracy_score([0, 0, 1, 1], [1020])
