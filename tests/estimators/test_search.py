"""Paths and error curves against solving at each penalty."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

from sklearn_segment import (
    BinarySegmentation,
    LabeledOptimalPartitioning,
    LabeledPeakSegmenter,
    OptimalPartitioning,
    SegmentNeighborhood,
    Signal,
    UpDownPeakSegmenter,
)
from sklearn_segment._data.label_forms import parse_labels
from sklearn_segment._data.observed import Observed
from sklearn_segment._problems.changes.partitioning import Partitioning
from sklearn_segment._problems.problem import LossChoice
from sklearn_segment._solvers.search.crops import Search
from sklearn_segment.metrics import label_errors
from sklearn_segment.penalty import ErrorCurve

import oracles
from registry import finds_peaks

MODELS = [
    OptimalPartitioning(),
    OptimalPartitioning(loss="poisson", min_segment_length=2),
    OptimalPartitioning(loss="linear"),
    OptimalPartitioning(loss="biweight"),
    LabeledOptimalPartitioning(),
    BinarySegmentation(),
    UpDownPeakSegmenter(),
    UpDownPeakSegmenter(max_peaks=6, complexity="oracle", rule="ignore"),
    LabeledPeakSegmenter(),
]


def labeled_signal(rng, model, n):
    x = rng.gamma(np.repeat(rng.uniform(1, 9, 6), n // 6))
    if finds_peaks(model):
        kinds = ["noPeaks", "peakStart", "peaks", "peakEnd"]
        labels = [(a, a + n // 10, kinds[i % 4]) for i, a in enumerate(range(3, n - 20, n // 8))]
        return x, labels[::3], labels
    labels = oracles.random_labels(rng, n, n // 4)
    labels = [label for label in labels if label[1] - label[0] > 5]
    return x, oracles.label_table(labels[::2]), oracles.label_table(labels)


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_each_model_of_the_path_is_what_its_penalties_select(rng, model):
    x, train, _ = labeled_signal(rng, model, 60)
    model = clone(model).fit(x, train)
    path = model.path(x)
    for each in path:
        if each.min_penalty < each.max_penalty:
            low, high = max(each.min_penalty, 1e-9), min(each.max_penalty, 1e9)
            for penalty in (low + 0.01 * (high - low), high - 0.01 * (high - low)):
                direct = model.set_params(penalty=penalty).segment(x)
                assert (direct.n_segments, direct.loss) == (
                    each.n_segments,
                    pytest.approx(each.loss),
                )
                assert path.select(penalty).n_segments == each.n_segments
    limit = path[3].n_segments
    short = model.path(x, max_segments=limit)
    assert_allclose(short.to_frame(), path.to_frame()[:4])


def test_a_short_path_says_where_it_ends(rng):
    with pytest.raises(ValueError, match="larger max_segments"):
        OptimalPartitioning().path(rng.normal(size=50), max_segments=3).select(1e-9)


@pytest.mark.parametrize("model", [*MODELS, SegmentNeighborhood(15)], ids=repr)
def test_error_curves_equal_the_errors_of_the_whole_path(rng, model):
    for _ in range(3):
        x, train, y = labeled_signal(rng, model, 120)
        model = clone(model).fit(x, train)
        path = [each for each in model.path(x) if each.min_penalty < each.max_penalty][::-1]
        totals = np.array([label_errors(y, each)[["fp", "fn"]].sum() for each in path])
        expected = ErrorCurve(np.log([each.max_penalty for each in path[:-1]]), *totals.T, 0, 0, 0)
        curve = model.error_curves(x, y)
        assert_array_equal([curve.fp, curve.fn], [expected.fp, expected.fn])
        assert_allclose(curve.breaks, expected.breaks, atol=1e-7)
        grid = np.logspace(-3, 3, 13)
        on_grid = model.error_curves(x, y, grid)
        assert_array_equal(on_grid.errors_at(np.log(grid)), curve.errors_at(np.log(grid)))


def test_skipping_misses_no_step_on_long_signals(rng):
    for _ in range(6):
        x = rng.standard_t(5, 900)
        starts = np.arange(10, 880, 110)
        y = [(start, start + rng.integers(4, 60), rng.integers(2)) for start in starts]
        path = OptimalPartitioning().path(x)
        curve = OptimalPartitioning().error_curves(x, y)
        middles = [np.log((each.min_penalty + min(each.max_penalty, 1e9)) / 2) for each in path]
        expected = [
            sum(np.sum((a < each.indices) & (each.indices < b)) != k for a, b, k in y)
            for each in path
        ]
        assert curve.errors_at(middles).tolist() == expected


@pytest.mark.parametrize(
    ("breaks", "errors", "target"),
    [
        ([], [1], (-np.inf, np.inf)),
        ([0, 1, 2, 5], [2, 0, 1, 0, 1], (2, 5)),
        ([0, 9, 10], [1, 0, 1, 0], (10, np.inf)),
        ([0, 1, 2, 3], [3, 0, 1, 0, 1], (0, 1)),
    ],
)
def test_the_target_is_the_widest_run_of_fewest_errors(breaks, errors, target):
    assert ErrorCurve(breaks, errors, np.zeros(len(errors)), 3, 3, 0).target_interval == target


def test_the_compiled_search_judges_labels_as_the_metrics_do(rng):
    for _ in range(30):
        x = oracles.random_values(rng, 60)
        labels = parse_labels(oracles.label_table(oracles.random_labels(rng, 60, 12)))
        problem = Partitioning(Observed(Signal(x), "raise"), LossChoice("square", {}), 1, "auto")
        search = Search(problem.prober(labels))
        for number, penalty in enumerate([np.inf, 0]):
            assert (
                search.status(number) == problem.statuses(labels, problem.solve(penalty)).tolist()
            )


@pytest.mark.parametrize("loss", ["square", "poisson", "linear"])
def test_solving_near_the_labels_misses_no_step(rng, loss):
    for _ in range(12):
        x = np.abs(rng.standard_t(rng.choice([2, 9]), 500) + np.repeat(rng.normal(0, 3, 10), 50))
        starts = np.sort(rng.choice(np.arange(0, 500, 50), rng.integers(1, 5), replace=False))
        kinds = ["0changes", "1change", ">0changes"]
        y = [(a, a + rng.choice([2, 9, 50]), rng.choice(kinds)) for a in starts]
        model = OptimalPartitioning(loss=loss)
        curve = model.error_curves(x, y)
        path = [each for each in model.path(x) if each.max_penalty > 1e-6][::-1]
        middles = [np.log((each.min_penalty + min(each.max_penalty, 1e9)) / 2) for each in path]
        counts = np.array(
            [[np.sum((a < m.indices) & (m.indices < b)) for a, b, _ in y] for m in path]
        )
        fewest, most = np.array([[(0, 0), (1, 1), (1, 999)][kinds.index(k)] for *_, k in y]).T
        errors = ((counts < fewest) | (counts > most)).sum(axis=1)
        assert_array_equal(curve.errors_at(middles), errors)
