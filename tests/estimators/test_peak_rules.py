import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_segment import LabeledPeakSegmenter, Signal, UpDownPeakSegmenter
from sklearn_segment.datasets import make_peaks
from sklearn_segment.metrics import label_accuracy_score

# Two steps up in a row: the best model with two peaks has an active constraint.
STAIRS = np.repeat([1, 20, 90, 1], 6)


@pytest.mark.parametrize(
    ("rule", "peaks"), [("remove", [[12, 18]]), ("join", [[6, 18]]), ("ignore", [[12, 18]])]
)
def test_rules(rule, peaks):
    for sizing in ({}, {"max_peaks": 3}):
        result = UpDownPeakSegmenter(1.0, rule=rule, **sizing).fit(STAIRS).segment(STAIRS)
        if rule == "ignore":
            assert result.n_segments == 3
            assert (np.diff(result.means) * [1, -1] > 0).all()
        else:
            assert (result.n_segments, result.peaks.tolist()) == (5, peaks)


def test_the_unconstrained_baseline_may_rise_twice():
    x = np.repeat([1, 20, 90], 6)
    result = UpDownPeakSegmenter(n_peaks=1, algorithm="pdpa").fit(x).segment(x)
    assert (result.means.tolist(), len(result.peaks)) == ([1, 20, 90], 0)


def test_oracle_complexity_is_the_papers_formula():
    path = UpDownPeakSegmenter(max_peaks=1, complexity="oracle").path(STAIRS)
    one, three = (k * (1 + 4 * np.sqrt(1.1 + np.log(24 / k))) ** 2 for k in (1, 3))
    assert path[0].min_penalty == pytest.approx((path[0].loss - path[1].loss) / (three - one))


def test_selecting_by_size_is_not_capped_at_nine():
    x = np.tile([0, 0, 50, 0], 25)
    model = UpDownPeakSegmenter(1.0, rule="ignore")
    assert len(model.fit_predict(x)) == len(model.path(x).select(1.0).peaks) == 25
    labels = [(start, start + 4, "peakStart") for start in range(0, 100, 4)]
    assert model.error_curves(x, labels, [1.0]).errors.tolist() == [0]


def test_peaks_come_with_their_statistics():
    signal = Signal.from_intervals([0, 10, 20, 30, 40], [10, 20, 30, 40, 70], [2, 20, 26, 20, 1])
    result = UpDownPeakSegmenter(20.0).fit(signal).segment(signal)
    (peak,) = result.peaks_to_frame().to_dict("records")
    flat = UpDownPeakSegmenter(np.inf).fit(signal).segment(signal).loss
    apart = 30 * (22 - 22 * np.log(22)) + 40 * (1.25 - 1.25 * np.log(1.25))
    expected = {"start": 10, "end": 40, "summit": 25, "height": 22, "background": 1.25}
    assert peak == pytest.approx(expected | {"score": flat - apart})
    assert result.to_frame()["in_peak"].tolist() == [False, True, False]


@pytest.mark.parametrize("penalty", ["auto", "learn"])
def test_simulated_coverage(penalty):
    X, y = make_peaks(12, random_state=0)
    model = UpDownPeakSegmenter(penalty).fit(X[:8], y[:8])
    assert label_accuracy_score(y[8:], model.predict(X[8:])) > 0.85


@pytest.mark.parametrize(
    "model",
    [
        UpDownPeakSegmenter(edge_peaks=True),
        UpDownPeakSegmenter(edge_peaks=True, rule="join"),
        UpDownPeakSegmenter(edge_peaks=True, max_peaks=3),
        LabeledPeakSegmenter(edge_peaks=True),
    ],
)
@pytest.mark.parametrize("margin", [0, 10])
def test_noisy_peaks_reach_the_ends_unless_there_is_background(model, margin, rng):
    means = np.repeat([2, 30, 2, 30, 2], [margin, 50, 200, 50, margin])
    for x in rng.poisson(means, (20, len(means))):
        result = model.fit(x).segment(x)
        assert_allclose(result.peaks - margin, [[0, 50], [250, 300]], atol=margin // 10)
        fitted = model.transform(x)
        assert result.loss == pytest.approx(np.sum(fitted - x * np.log(fitted)))
        assert_allclose(result.means, [e.mean() for e in np.split(x, result.indices)])


def test_a_label_keeps_a_peak_from_the_end(rng):
    x = rng.poisson(np.repeat([30, 2], [50, 200]))
    found = LabeledPeakSegmenter(edge_peaks=True).fit_predict(x, [(0, 2, "noPeaks")])
    assert found[0, 0] >= 2
