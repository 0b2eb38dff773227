import io
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import KFold, PredefinedSplit, cross_val_predict

from sklearn_segment import (
    LabeledOptimalPartitioning,
    OptimalPartitioning,
    Signal,
    UpDownPeakSegmenter,
)
from sklearn_segment._cli import main
from sklearn_segment.datasets import make_changepoints
from sklearn_segment.metrics import label_errors
from sklearn_segment.model_selection import one_label_per_sample

from real_data import data_file, lopart

X, Y = make_changepoints(4, n_points=150, n_changes=2, random_state=0)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(dict(zip("abcd", X, strict=True))).to_csv("signals.csv", index=False)
    pd.concat(table.assign(name=name) for name, table in zip("abcd", Y, strict=True)).to_csv(
        "labels.csv"
    )

    def run(*words, status=0):
        assert main(list(map(str, words))) == status
        out, err = capsys.readouterr()
        assert out == "" if status else "error" not in err and "warning" not in err
        return err if status else out

    return run


def changepoints(text):
    table = pd.read_csv(io.StringIO(text))
    return [rows["start"].tolist()[1:] for _, rows in table.groupby("signal")]


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("", OptimalPartitioning()),
        (
            "--penalty 2 --min-segment-length 4 --jobs 2",
            OptimalPartitioning(2, min_segment_length=4),
        ),
        ("--labels labels.csv", LabeledOptimalPartitioning("learn")),
        ("--labels labels.csv --penalty 0.1", LabeledOptimalPartitioning(0.1)),
        ("--labels labels.csv --no-constraints", OptimalPartitioning("learn")),
    ],
)
def test_changepoints_are_the_apis_and_a_saved_model_repeats_them(run, flags, model):
    out = run("changepoints", "signals.csv", *flags.split(), "--save-model", "model.pkl")
    assert changepoints(out) == [each.tolist() for each in model.fit_predict(X, Y)]
    assert run("changepoints", "signals.csv", "--model", "model.pkl") == out


def test_plot(run, tmp_path):
    pytest.importorskip("matplotlib")
    run(
        "changepoints",
        "signals.csv",
        "--labels",
        "labels.csv",
        "--plot",
        "p.png",
        "-o",
        "o.bedGraph",
    )
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "o.bedGraph").read_text().startswith("a\t0\t")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("changepoints nowhere.csv", "nowhere.csv: No such file"),
        ("changepoints signals.csv --penalty learn", "needs --labels"),
        ("changepoints signals.csv --loss l3", "loss must be one of"),
        ("changepoints signals.csv -o signals.csv", "named twice"),
        ("changepoints signals.csv -o no/out.csv", "No such folder"),
        ("changepoints signals.csv --model labels.csv", "not a saved segmenter"),
        ("peaks signals.csv -o out.bed --save-model model.pkl", "takes none, but row 0"),
        ("peaks signals.csv --labels labels.csv", "takes labels about peaks"),
        ("evaluate signals.csv", "--labels"),
        ("evaluate signals.csv --labels labels.csv", "labeled signals, 4; got 5"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(run, tmp_path, words, message):
    error = run(*words.split(), status=1)
    assert message in error
    assert error.count("\n") == 1
    assert {path.name for path in tmp_path.iterdir()} == {"signals.csv", "labels.csv"}


def test_standard_input():
    command = [sys.executable, "-m", "sklearn_segment", "changepoints", "-"]
    done = subprocess.run(
        command, input="x\n0\n0\n0\n5\n5\n", capture_output=True, text=True, check=True
    )
    assert changepoints(done.stdout) == [[3]]


def errors_of(text):
    return pd.read_csv(io.StringIO(text), sep=r"\s+", skiprows=1).set_index("penalty")["errors"]


def test_the_main_job(run):
    errors = errors_of(run("evaluate", "--dataset", "simulated"))
    assert max(errors["learn"], errors["auto"]) < errors["bic"] / 4


@pytest.mark.parametrize("hold_out", ["signals", "labels"])
def test_evaluate_gives_the_apis_errors_on_real_data(run, hold_out):
    data, folder = lopart(), data_file("lopart")
    files = [
        folder / "data-for-LOPART-signals.csv.gz",
        "--labels",
        folder / "data-for-LOPART-labels.csv.gz",
    ]
    flags = ["--one-based", "--penalty", "learn", "--jobs", 2, "--hold-out", hold_out]
    if hold_out == "signals":
        model, signals, y = OptimalPartitioning, data.data, data.target
        cv, flags = KFold(2, shuffle=True, random_state=0), [*flags, "--folds", 2]
    else:
        model, (signals, y, _) = (
            LabeledOptimalPartitioning,
            one_label_per_sample(data.data, data.target),
        )
        cv, flags = PredefinedSplit(data.folds), [*flags, "--fold-column", "fold"]
    expected = label_errors(y, cross_val_predict(model("learn", n_jobs=2), signals, y, cv=cv))
    assert errors_of(run("evaluate", *files, *flags))["learn"] == expected[["fp", "fn"]].sum().sum()


@pytest.mark.parametrize("contig", ["chr11", "chr3"])
def test_peaks_of_real_coverage(run, tmp_path, contig):
    path = data_file(f"bedgraph/H3K27ac-{contig}.bedGraph.gz")
    rows = pd.read_csv(path, sep="\t", header=None)
    expected = UpDownPeakSegmenter().fit_predict(Signal.from_intervals(rows[1], rows[2], rows[3]))
    out = run("peaks", path)
    np.testing.assert_array_equal(
        pd.read_csv(io.StringIO(out), sep="\t", header=None)[[1, 2]], expected
    )

    bigwig = pytest.importorskip("pybigtools").open("coverage.bw", "w")
    bigwig.write(
        {contig: int(rows[2].max())}, rows.astype({3: float}).itertuples(index=False, name=None)
    )
    assert run("peaks", "coverage.bw") == out

    if shutil.which("bedtools") is None:
        pytest.skip("needs bedtools")
    for name in ("out.bed", "out.narrowPeak"):
        run("peaks", "coverage.bw", "-o", name)
        merged = subprocess.run(["bedtools", "merge", "-i", name], capture_output=True, check=True)
        assert len(merged.stdout.splitlines()) == len(expected)


@pytest.mark.parametrize(
    ("text", "output", "message"),
    [
        ("pos;a\n1;1,234\n", "out.csv", "Give --decimal."),
        ("a\n1\nNA\n3\n", "out.csv", "Signal 'a': "),
        ("a\n1\n2\n", "out.xlsx", ".xlsx files cannot be written"),
    ],
)
def test_advice_is_in_the_terms_of_the_command(tmp_path, capsys, text, output, message):
    (tmp_path / "in.csv").write_text(text)
    assert main(["changepoints", str(tmp_path / "in.csv"), "-o", str(tmp_path / output)]) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / output).exists()
