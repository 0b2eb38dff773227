"""What the authors' R packages compute on the real data."""

import numpy as np
import pandas as pd
import pytest

from sklearn_segment import (
    BinarySegmentation,
    LabeledOptimalPartitioning,
    OptimalPartitioning,
    SegmentNeighborhood,
    UpDownPeakSegmenter,
)
from sklearn_segment.metrics import label_accuracy_score, label_errors

from real_data import chipseq, lopart, reference

GRID = 10 ** np.linspace(-5, 5, 21)
MODELS = {"OPART": OptimalPartitioning, "LOPART": LabeledOptimalPartitioning}


def test_changepoints_by_penalty(simd):
    data, expected = lopart(), reference("changepoints-by-penalty.csv")
    names = [signal.name for signal in data.data]
    for (name, penalty), rows in expected.groupby(["model", "penalty"]):
        results = MODELS[name](penalty).fit(data.data, data.target).segment(data.data)
        rows = rows.set_index("sequenceID").loc[names]
        np.testing.assert_allclose([result.loss for result in results], rows["loss"], rtol=1e-9)
        found = [" ".join(map(str, result.changepoints)) for result in results]
        assert found == rows["changepoints"].fillna("").tolist()


@pytest.mark.parametrize("test_fold", [1, 2])
@pytest.mark.parametrize("name", MODELS)
def test_label_errors_on_the_grid(name, test_fold):
    data, expected = lopart(), reference("lopart-errors.csv.xz")
    expected = expected[(expected["model"] == name) & (expected["test_fold"] == test_fold)]
    sets = {
        "train": [table[table["fold"] != test_fold] for table in data.target],
        "test": [table[table["fold"] == test_fold] for table in data.target],
    }
    model = MODELS[name](n_jobs=2).fit(data.data, sets["train"])
    found = []
    for set_name, y in sets.items():
        for signal, curve in zip(data.data, model.error_curves(data.data, y, GRID), strict=True):
            steps = curve.breaks.searchsorted(np.log(GRID))
            found += [
                (signal.name, set_name, curve.n_labels, curve.fp[s], curve.fn[s]) for s in steps
            ]
    columns = ["sequenceID", "set", "labels", "fp", "fn"]
    found = pd.DataFrame(found, columns=columns).sort_values(columns[:2], kind="stable")
    expected = expected.sort_values([*columns[:2], "penalty"])[columns]
    assert found.to_numpy().tolist() == expected.to_numpy().tolist()


@pytest.mark.parametrize("penalty", [0, 1e-5, 1e-2, 1, 100, 1e5, np.inf])
def test_lopart_makes_no_training_error(penalty):
    data = lopart()
    predictions = LabeledOptimalPartitioning(penalty).fit_predict(data.data, data.target)
    assert label_accuracy_score(data.target, predictions) == 1


@pytest.mark.parametrize(
    ("model", "column"),
    [(SegmentNeighborhood(20), "optimal_loss"), (BinarySegmentation(n_segments=20), "binseg_loss")],
)
def test_changepoints_by_size(model, column):
    signals = {signal.name: signal for signal in lopart().data}
    for name, rows in reference("changepoints-by-size.csv").groupby("sequenceID"):
        losses = model.path(signals[name]).to_frame().set_index("n_segments")["loss"]
        np.testing.assert_allclose(losses[rows["n_segments"]], rows[column], rtol=1e-9)


def test_peaks_by_size():
    data = chipseq("H3K4me3_XJ_immune")
    for name, rows in reference("peaks-by-size.csv").groupby("sequenceID"):
        signal, labels = data[name]
        path = UpDownPeakSegmenter(max_peaks=9).path(signal)
        np.testing.assert_allclose([model.loss for model in path], rows["loss"], rtol=1e-8)
        for row in rows.dropna().itertuples():
            errors = label_errors(labels, path[row.n_peaks].peaks)
            assert (errors["fp"].sum(), errors["fn"].sum()) == (row.fp, row.fn)


def test_cdpa_by_size():
    data = chipseq("H3K4me3_XJ_immune")
    names, tables = zip(*reference("peaks-by-size.csv").groupby("sequenceID"), strict=True)
    model = UpDownPeakSegmenter(max_peaks=9, algorithm="cdpa", n_jobs=2)
    for path, rows in zip(model.path([data[name][0] for name in names]), tables, strict=True):
        losses = np.full(10, np.inf)
        losses[[each.n_segments // 2 for each in path]] = [each.loss for each in path]
        np.testing.assert_allclose(losses, rows["cdpa_loss"], rtol=1e-8)


def test_peaks_by_penalty():
    data = chipseq("H3K4me3_XJ_immune")
    for row in reference("peaks-by-penalty.csv").itertuples():
        signal = data[row.sequenceID][0]
        result = UpDownPeakSegmenter(row.penalty).fit(signal).segment(signal)
        assert result.n_segments // 2 == row.n_peaks
        assert result.loss == pytest.approx(row.loss, rel=1e-8)
