"""Learning which changes and peaks are real."""

import io
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import median_filter
from sklearn.linear_model import LogisticRegression, RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_segment import (
    BinarySegmentation,
    LabeledOptimalPartitioning,
    LabeledPeakSegmenter,
    OptimalPartitioning,
    SegmentNeighborhood,
    Signal,
    SupervisedSegmenter,
    UpDownPeakSegmenter,
)
from sklearn_segment._data.observed import Observed
from sklearn_segment._numbers import median_of_five
from sklearn_segment._problems.problem import LossChoice
from sklearn_segment._solvers.baselines.bottom_up import merge_greedily
from sklearn_segment.datasets import fetch_lopart, make_changepoints, make_peaks
from sklearn_segment.io import write_bed
from sklearn_segment.metrics import label_accuracy_score, label_roc_auc_scorer

import oracles
from real_data import data_file
from registry import LOSSES

X, Y = make_changepoints(60, artefacts=3, random_state=1)
TRAIN, TEST = (X[:40], Y[:40]), (X[40:], Y[40:])


@pytest.fixture(scope="module")
def fitted():
    return SupervisedSegmenter().fit(*TRAIN)


def test_it_drops_tall_bumps_that_no_penalty_can(fitted):
    assert fitted.classifier_weight_ == 1
    assert fitted.score(*TEST) > max(0.85, fitted.segmenter_.score(*TEST) + 0.05)
    assert label_roc_auc_scorer(fitted, *TEST) > 0.9


def test_copy_number_errors_are_far_below_a_learned_penalty():
    data_file("lopart")
    data = fetch_lopart(download_if_missing=False)
    even = np.array([int(x.name.split(".")[0]) % 2 == 0 for x in data.data])
    model = SupervisedSegmenter().fit(data.data[even], data.target[even])
    ours, penalty = (
        1 - m.score(data.data[~even], data.target[~even]) for m in (model, model.segmenter_)
    )
    assert ours < 0.75 * penalty


def test_the_result_is_refitted_to_the_signal(fitted):
    result = fitted.segment(X[50])
    cost, changes = oracles.segment_cost("square", X[50]), result.indices
    assert result.loss == pytest.approx(oracles.total_loss(cost, changes, 1000))
    assert_allclose(result.means, [part.mean() for part in np.split(X[50], changes)])
    for step in np.vstack([np.eye(len(changes), dtype=int), -np.eye(len(changes), dtype=int)]):
        assert oracles.total_loss(cost, changes + step, 1000) >= result.loss
    assert_array_equal(result.to_frame()["probability"][1:], result.probabilities)
    assert_array_equal(fitted.transform(X[50]), result.means[result.segment_numbers])
    assert OptimalPartitioning().fit(X[50]).segment(X[50]).probabilities is None


def test_the_threshold_needs_no_new_fit(fitted):
    model = pickle.loads(pickle.dumps(fitted))
    results = [model.set_params(threshold=t).segment(X[45]) for t in (0, 0.5, 0.9, 1)]
    assert results[0].n_segments > results[1].n_segments >= results[2].n_segments > 1
    assert (results[2].probabilities.min() >= 0.9, results[3].n_segments) == (True, 1)
    curve = model.error_curves(X[45], Y[45])
    assert (curve.fn[-1], curve.fp[-1], curve.fn[0]) == (4, 0, 0)
    with pytest.raises(ValueError, match="threshold"):
        model.set_params(threshold=2).predict(X[45])


def test_the_default_state_is_plain(fitted):
    assert b"sklearn." not in pickle.dumps(fitted._belief)
    assert b"sklearn_segment._" not in pickle.dumps(fitted)


def test_few_labels_leave_it_to_the_penalty():
    models = [SupervisedSegmenter().fit(X[i], Y[i]) for i in range(8)]
    assert {model.classifier_weight_ for model in models} == {0}
    assert np.mean([m.score(*TEST) - m.segmenter_.score(*TEST) for m in models]) > -0.015


@pytest.mark.parametrize("cls", [LabeledOptimalPartitioning, BinarySegmentation])
@pytest.mark.parametrize("loss", [*LOSSES, "auto"])
def test_every_loss_with_weights_times_gaps_and_ties(rng, cls, loss):
    signals, tables = [], []
    for i in range(6):
        x = rng.poisson(np.repeat([20, 60, 30], [80, 70, 90])).astype(float)
        x[rng.choice(240, 5)] = np.nan
        hours = (
            np.arange(240)
            // (1 + (cls is not BinarySegmentation))
            * (1 + (cls is not BinarySegmentation))
        )
        times = pd.Timestamp("2026-01-01", tz="Europe/Paris") + pd.to_timedelta(hours, "h")
        signals.append(Signal(x, positions=times, weights=rng.uniform(0.5, 1, 240), name=f"s{i}"))
        tables.append(
            [(times[a], times[b], k) for a, b, k in [(4, 60, 0), (70, 90, 1), (140, 160, 1)]]
        )
    model = SupervisedSegmenter(cls(loss=loss, min_segment_length=3, nan_policy="omit"), n_jobs=2)
    assert model.fit(signals[1:], tables[1:]).score(signals, tables) > 0.9
    assert len(model.segment(signals[0]).probabilities) in (2, 3)
    assert model.set_params(threshold=0.01).suggest_labels(signals)["start"].dt.tz is not None


def test_several_columns(rng):
    wide = [np.column_stack([x, rng.normal(0, 0.3, 1000)]) for x in X]
    assert SupervisedSegmenter().fit(wide[:40], Y[:40]).score(wide[40:], Y[40:]) > 0.8


def test_changes_that_are_spikes_or_faint_still_get_candidates(rng):
    spikes = [rng.normal(size=200) + 9 * (np.arange(200) == 100) for _ in range(20)]
    labels = [[(10, 80, 0), (95, 105, 2)]] * 20
    assert SupervisedSegmenter().fit(spikes[:10], labels[:10]).score(spikes[10:], labels[10:]) > 0.9


@pytest.mark.parametrize("threshold", [0, 0.5, 1])
def test_over_a_labeled_segmenter_no_training_label_is_wrong(rng, threshold):
    for _ in range(15):
        signals = [oracles.random_values(rng, 150) for _ in range(3)]
        tables = [oracles.label_table(oracles.random_labels(rng, 150, 30)) for _ in signals]
        model = SupervisedSegmenter(LabeledOptimalPartitioning(), threshold=threshold)
        assert label_accuracy_score(tables, model.fit_predict(signals, tables)) == 1
    signals, tables = make_peaks(6, enrichment=2, random_state=0)
    model = SupervisedSegmenter(LabeledPeakSegmenter(), threshold=threshold)
    assert label_accuracy_score(tables, model.fit_predict(signals, tables)) == 1


def test_labels_at_prediction_need_a_labeled_segmenter(fitted):
    with pytest.raises(ValueError, match="Only over a labeled segmenter"):
        fitted.predict(X[0], labels=Y[0])


def test_peaks_are_told_from_the_labels():
    signals, tables = make_peaks(24, enrichment=3, random_state=0)
    model = SupervisedSegmenter().fit(signals[:16], tables[:16])
    assert (
        model.score(signals[16:], tables[16:])
        >= model.segmenter_.score(signals[16:], tables[16:]) - 0.02
    )
    result = model.segment(signals[20])
    assert_array_equal(result.peaks_to_frame()["probability"], result.probabilities)
    assert_array_equal(result.to_frame().query("in_peak")[["start", "end"]], result.peaks)
    write_bed(text := io.StringIO(), result)
    assert [int(line.split()[4]) for line in text.getvalue().splitlines()] == pytest.approx(
        1000 * result.probabilities, abs=0.5
    )


@pytest.mark.parametrize("last", [LogisticRegression(max_iter=500), RidgeClassifier()])
def test_any_classifier_in_a_grid_search(last):
    model = SupervisedSegmenter(classifier=make_pipeline(StandardScaler(), last))
    grid = {
        "threshold": [0.5, 1],
        "segmenter__min_segment_length": [2],
        "classifier__standardscaler__with_mean": [True],
    }
    search = GridSearchCV(model, grid, cv=2).fit(*TRAIN)
    assert (search.best_params_["threshold"], search.score(*TEST) > 0.8) == (0.5, True)


def test_suggestions_are_doubtful_and_new(fitted):
    labels = [table[:4] for table in Y]
    table = fitted.suggest_labels(X, labels, n_labels=15)
    assert (list(table), len(table)) == (["signal", "start", "end", "probability"], 15)
    assert abs(table["probability"] - 0.5).is_monotonic_increasing
    assert 0.2 < table["probability"][0] < 0.8
    assert all(row.start >= labels[row.signal]["end"].max() for row in table.itertuples())
    for row in fitted.suggest_labels(X[:40], n_labels=99).itertuples():
        assert not ((Y[row.signal]["start"] < row.end) & (Y[row.signal]["end"] > row.start)).any()


@pytest.mark.parametrize(
    "segmenter", [SegmentNeighborhood(), UpDownPeakSegmenter(n_peaks=2), "opart"]
)
def test_a_segmenter_without_a_penalty_is_refused(segmenter):
    with pytest.raises(ValueError, match="chooses by a penalty"):
        SupervisedSegmenter(segmenter).fit(*TRAIN)


def test_merging_equals_trying_every_change(rng):
    x = rng.normal(size=80)
    loss, cost = (
        LossChoice("square", {}).on(Observed(Signal(x), "raise")),
        oracles.segment_cost("square", x),
    )
    changes = sorted(rng.choice(np.arange(1, 80), 20, replace=False).tolist())
    gains = dict(zip(changes, merge_greedily(loss, np.array([0, *changes, 80]))[0], strict=True))
    while changes:
        now = oracles.total_loss(cost, changes, 80)
        gain, row = min(
            (oracles.total_loss(cost, [c for c in changes if c != k], 80) - now, k) for k in changes
        )
        assert gains[row] == pytest.approx(gain)
        changes.remove(row)
    assert_array_equal(median_of_five(x[None])[0], median_filter(x, 5, mode="mirror"))


def test_the_command(command):
    names = [f"s{i}" for i in range(30)]
    pd.DataFrame(dict(zip(names, X, strict=False))).to_csv("x.csv", index=False)
    pd.concat(dict(zip(names[:25], Y, strict=False)), names=["signal"]).droplevel(1).to_csv("y.csv")
    line = "changepoints x.csv --labels y.csv --supervised --save-model m.pkl --plot p.png"
    out = command(line, "--suggest", "next.csv").out
    assert pd.read_csv(io.StringIO(out))["probability"].min() >= 0.5
    assert command("changepoints x.csv --model m.pkl").out == out
    assert len(command("changepoints x.csv --model m.pkl --threshold 0.05").out) > len(out)
    assert Path("next.csv").read_text().startswith("signal,start,end,probability\ns")
    assert "need --supervised" in command("changepoints x.csv --threshold 0.2", status=1).err
