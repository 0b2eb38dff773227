import numpy as np
import pandas as pd
import pytest

from sklearn_segment import OptimalPartitioning, UpDownPeakSegmenter
from sklearn_segment.datasets import make_changepoints, make_peaks
from sklearn_segment.metrics import label_roc_auc_scorer
from sklearn_segment.plotting import (
    ErrorCurveDisplay,
    LabelRocCurveDisplay,
    PenaltyDisplay,
    SegmentationDisplay,
)

pyplot = pytest.importorskip("matplotlib.pyplot")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def legend_of(display):
    display.figure_.canvas.draw()
    return {text.get_text() for text in display.ax_.get_legend().get_texts()}


def test_labels_show_their_kind_and_their_errors():
    x, y = np.repeat([0, 5, 5], 10), [(5, 15, 0), (18, 25, 1)]
    display = SegmentationDisplay.from_estimator(OptimalPartitioning().fit(x), x, y)
    assert legend_of(display) >= {"0changes", "1change", "false positive", "false negative"}


def test_peaks():
    (x,), (y,) = make_peaks(1, random_state=0)
    assert legend_of(UpDownPeakSegmenter().fit(x).segment(x).plot(y)) >= {"peak", "peakEnd"}


@pytest.mark.parametrize("n", [20, 9000])
def test_times_columns_and_gaps(rng, n):
    frame = pd.DataFrame(rng.normal(size=(n, 2)), pd.date_range("2024", periods=n, tz="UTC"))
    frame.iloc[3] = np.nan
    display = (
        OptimalPartitioning(nan_policy="omit")
        .fit(frame)
        .segment(frame)
        .plot([("2024-01-02", "2024-01-09", 0)])
    )
    assert "0changes" in legend_of(display)
    assert display.ax_.get_xlabel() == "time (UTC)"


def test_a_million_points_keep_their_spikes(rng):
    x = rng.normal(size=1_000_000)
    x[123_457], x[900_001] = 50, -40
    display = OptimalPartitioning(np.inf).fit(x).segment(x).plot()
    outline = display.ax_.collections[0].get_paths()[0].vertices
    assert len(outline) < 10_000
    assert (outline[:, 1].min(), outline[:, 1].max()) == (-40, 50)
    assert abs(outline[outline[:, 1].argmax(), 0] - 123_457) <= 500


def test_curves():
    X, y = make_changepoints(6, n_points=200, random_state=0)
    model = OptimalPartitioning().fit(X)
    assert "fewest errors" in legend_of(ErrorCurveDisplay.from_estimator(model, X, y))
    auc = label_roc_auc_scorer(model, X, y)
    assert legend_of(LabelRocCurveDisplay.from_estimator(model, X, y)) == {f"AUC {auc:.3f}"}
    drawn = np.concatenate(
        [line.get_ydata() for line in PenaltyDisplay.from_estimator(model, X, y).ax_.lines]
    )
    np.testing.assert_allclose(np.sort(drawn), np.sort(model.predict_penalty(X)))


@pytest.mark.parametrize("n_rows", [300, 100_000])
def test_one_outlier_does_not_flatten_the_rest(rng, n_rows):
    x = np.repeat([0, 3], n_rows // 2) + rng.normal(size=n_rows)
    x[77] = -5000
    ax = OptimalPartitioning().fit(x).segment(x).plot().ax_
    assert -7 < ax.get_ylim()[0] < -2 and 5 < ax.get_ylim()[1] < 10
    assert "off the scale, to -5e+03" in ax.get_legend_handles_labels()[1]


def test_a_region_shows_its_own_labels():
    x = np.repeat([0, 3, 9], 100)
    result = OptimalPartitioning().fit(x).segment(x)
    ax = result.plot([(90, 110, 1), (250, 290, 0)], region=(50, 150)).ax_
    assert ax.get_xlim() == (50, 150) and ax.get_ylim()[1] < 4
    assert set(ax.get_legend_handles_labels()[1]) == {"model", "changepoint", "1change"}
