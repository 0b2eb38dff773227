"""Signals on which a simple estimate of the noise fails."""

import numpy as np
import pytest

from sklearn_segment import OptimalPartitioning, Signal, UpDownPeakSegmenter


@pytest.mark.parametrize("n_peaks", [3, 20, 60])
@pytest.mark.parametrize("gap", [20, 50])
def test_frequent_peaks_are_not_noise(rng, n_peaks, gap):
    counts = rng.poisson(np.tile(np.repeat([1, 20, 1], [gap, 10, gap]), n_peaks))
    assert len(UpDownPeakSegmenter().fit_predict(counts)) == n_peaks


def test_a_peak_in_a_few_rows():
    assert UpDownPeakSegmenter().fit_predict([0, 1, 0, 20, 22, 1, 0, 1]).tolist() == [[3, 5]]


@pytest.mark.parametrize("rate", [0.02, 0.3, 5, 400])
def test_counts_of_one_rate(rng, rate):
    counts = rng.poisson(rate, 3000)
    assert len(UpDownPeakSegmenter().fit_predict(counts)) == 0
    assert len(OptimalPartitioning(loss="poisson").fit_predict(counts)) == 0


@pytest.mark.parametrize("loss", ["square", "linear", "biweight"])
@pytest.mark.parametrize("n_off", [440, 495, 900])
def test_a_sensor_that_was_off_does_not_hide_the_noise(rng, loss, n_off):
    x = np.append(np.zeros(n_off), rng.normal(10, 1, 1000 - n_off))
    assert OptimalPartitioning(loss=loss).fit_predict(x).tolist() == [n_off]


@pytest.mark.parametrize(("levels", "length"), [([0, 100, 101, 100], 50), ([0, 5] * 20, 5)])
def test_every_clean_step_is_a_change(levels, length):
    found = OptimalPartitioning().fit_predict(np.repeat(levels, length))
    assert found.tolist() == list(range(length, length * len(levels), length))


@pytest.mark.parametrize("loss", ["square", "mean_variance", "biweight"])
def test_one_heavy_row_hides_no_change(rng, loss):
    x = np.repeat([0, 9, 0], 50) + rng.normal(size=150)
    found = OptimalPartitioning(loss=loss).fit_predict(Signal(x, weights=[1e6] + [1] * 149))
    assert {50, 100} <= set(found)


def test_a_blip_below_the_minimum_length_hides_no_other_change(rng):
    means = np.repeat([0, 30, 0, 3, 0], [100, 10, 100, 100, 100])
    for x in rng.normal(means, size=(10, len(means))):
        found = OptimalPartitioning(min_segment_length=20).fit_predict(x)
        assert found[found > 150].tolist() == pytest.approx([210, 310], abs=3)


@pytest.mark.parametrize("height", [15, 100, 1e4])
def test_outliers_of_any_height_get_the_biweight_loss(rng, height):
    for _ in range(5):
        x = rng.normal(3.0 * (np.arange(200) >= 80)) + height * (np.arange(200) % 23 == 5)
        assert OptimalPartitioning(loss="auto").fit_predict(x) == pytest.approx([80], abs=3)
