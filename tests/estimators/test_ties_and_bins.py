"""Rows at one position, and bins with nothing measured between them."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

from sklearn_segment import (
    BinarySegmentation,
    LabeledOptimalPartitioning,
    OptimalPartitioning,
    SegmentNeighborhood,
    Signal,
    UpDownPeakSegmenter,
)

from registry import LOSSES, SEGMENTERS


def test_a_change_lands_before_the_tied_rows():
    signal = Signal([0, 0, 0, 5, 5, 5], positions=[10, 20, 20, 30, 40, 50])
    assert OptimalPartitioning().fit_predict(signal).tolist() == [30]


@pytest.mark.parametrize("loss", LOSSES)
def test_the_optimum_among_models_that_split_no_tie(rng, loss):
    options = {"loss": loss, "dispersion": 0.1, "outlier_threshold": 3.0}
    for _ in range(4):
        positions = np.sort(rng.integers(0, 7, 11))
        signal = Signal(rng.gamma(2, 3, 11), positions=positions, weights=rng.integers(1, 4, 11))
        model = OptimalPartitioning(2.0, **options).fit(signal)
        (sample,), _ = model._read(signal)
        plain = model._loss_choice().on(sample.observed)
        allowed = np.flatnonzero(np.diff(positions)) + 1
        bounds = [
            np.array([0, *changes, 11])
            for k in range(len(allowed) + 1)
            for changes in combinations(allowed, k)
        ]
        bounds = [each for each in bounds if np.diff(each).min() >= plain.min_rows]
        costs = np.array([plain.fit_segments(each)[0] + plain.constant for each in bounds])
        sizes = np.array([len(each) - 1 for each in bounds])
        result = model.segment(signal)
        assert result.loss + 2 * result.n_segments == pytest.approx(min(costs + 2 * sizes))
        if loss in ("biweight", "mean_variance"):
            with pytest.raises(ValueError, match="repeats a position"):
                SegmentNeighborhood(2, **options).fit_predict(signal)
        else:
            by_size = SegmentNeighborhood(3, **options).fit(signal).segment(signal)
            assert by_size.loss == pytest.approx(costs[sizes == 3].min())


@pytest.mark.parametrize("model", SEGMENTERS, ids=repr)
def test_no_segmenter_splits_a_tie(model):
    x = np.random.default_rng(1).poisson(np.repeat([4, 40, 4], [41, 60, 39]))
    signal = Signal(x, positions=np.arange(140) // 2)
    by_size = isinstance(model, SegmentNeighborhood | BinarySegmentation)
    if not (by_size and model.loss in ("biweight", "mean_variance")):
        indices = clone(model).fit(signal).segment(signal).indices
        assert len(indices) >= 2
        assert not (indices % 2).any()


def test_a_label_that_only_a_split_tie_could_meet():
    signal = Signal([0, 0, 5, 5], positions=[1, 2, 2, 3])
    with pytest.raises(ValueError, match="cannot be met"):
        LabeledOptimalPartitioning().fit(signal, [(1, 3, 2)])


def test_bins_may_overlap_and_have_weights():
    signal = Signal.from_intervals(
        [0, 50, 900, 950], [100, 150, 1000, 990], [1, 2, 8, 9], gaps="missing", weights=[3, 1, 1, 1]
    )
    result = OptimalPartitioning(5).fit(signal).segment(signal)
    assert (result.changepoints.tolist(), signal.end) == ([900], 1000)
    assert_allclose(result.means, [1.25, 8.5])


def test_a_peak_ends_with_its_last_bin_and_not_after_the_gap():
    starts = np.array([0, 10, 20, 5000, 5010])
    signal = Signal.from_intervals(starts, starts + 10, [0, 0, 4, 0, 0], gaps="missing")
    model = UpDownPeakSegmenter(1, loss="square").fit(signal)
    assert model.predict(signal).tolist() == [[20, 30]]
    assert model.segment(signal).peaks_to_frame()["summit"].tolist() == [25]
    assert model.score(signal, [(100, 4000, "noPeaks")]) == 1
