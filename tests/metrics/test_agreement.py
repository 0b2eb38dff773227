from itertools import pairwise

import numpy as np
import pytest

from sklearn_segment import OptimalPartitioning
from sklearn_segment.metrics import changepoint_f1_score, covering_score


def test_covering_by_its_definition(rng):
    def segments(changes):
        return [set(range(a, b)) for a, b in pairwise([0, *sorted(changes), 40])]

    for _ in range(50):
        truth, found = (rng.choice(range(1, 40), rng.integers(6), replace=False) for _ in "ab")
        best = [
            len(a) * max(len(a & b) / len(a | b) for b in segments(found)) for a in segments(truth)
        ]
        assert covering_score(truth, found, 40) == pytest.approx(sum(best) / 40)


@pytest.mark.parametrize(
    ("truth", "found", "expected"),
    [
        ([], [], 1),
        ([50], [55], 1),
        ([50], [56], 1 / 2),
        ([50], [49, 51], 4 / 5),  # one true change excuses one prediction
        ([[50], []], [50], 1),
        ([[50], [80]], [50], 6 / 7),
    ],
)
def test_f1(truth, found, expected):
    assert changepoint_f1_score(truth, found) == pytest.approx(expected)


def test_a_segmentation_is_scored_by_its_rows():
    x = np.repeat([0, 5], 50)
    result = OptimalPartitioning().fit(x).segment(x)
    assert covering_score([[50], []], result) == 0.75
    assert result.segment_numbers.tolist() == [0] * 50 + [1] * 50


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([5], [3]), "Give n_rows"),
        (([5], [30], 10), "not a row of 10"),
        (([0.5], [], 9), "row numbers"),
    ],
)
def test_bad_changepoints(arguments, message):
    with pytest.raises(ValueError, match=message):
        covering_score(*arguments)
