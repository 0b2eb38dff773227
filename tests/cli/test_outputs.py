import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

STEP = "day,level,sky\n" + "".join(f"{i + 1},{5 * (i >= 6)},rain\n" for i in range(12))
COMMAND = [sys.executable, "-m", "sklearn_segment"]


@pytest.fixture(autouse=True)
def step(write):
    return write(STEP, "step.csv")


def test_one_line_says_how_the_columns_were_read(command):
    out, err = command("changepoints step.csv")
    assert err.count("\n") == 1
    assert "values in 'level'; positions from 'day'; left out 'sky'" in err
    assert command("changepoints step.csv --quiet") == (out, "")


def test_a_number_of_segments_and_a_segment_for_each_row(command):
    rows = pd.read_csv(io.StringIO(command("changepoints step.csv --n-segments 2 --per-row").out))
    assert list(rows) == ["signal", "position", "value", "fitted", "segment"]
    assert rows["segment"].tolist() == [0] * 6 + [1] * 6
    assert (
        "drop --penalty"
        in command("changepoints step.csv --n-segments 2 --penalty 1", status=1).err
    )


def test_the_chosen_losses_are_written(command, rng):
    noise = rng.normal(size=(2, 200))
    pd.DataFrame(
        {"a": noise[0] + np.repeat([0, 5], 100), "b": noise[1] + abs(np.arange(200) - 90)}
    ).to_csv("two.csv")
    table = pd.read_csv(io.StringIO(command("changepoints two.csv --loss auto").out))
    assert table["loss"].tolist() == ["square"] * 2 + ["linear"] * 2
    assert table["slope"].round().fillna(0).tolist() == [0, 0, -1, 1]


def test_signals_of_one_name_in_two_files(command, write):
    write(STEP, "other.csv")
    table = pd.read_csv(io.StringIO(command("changepoints step.csv other.csv").out))
    assert table["signal"].unique().tolist() == ["step:level", "other:level"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs its devices")
def test_devices(step, write):
    log, words = write("keep\n", "log"), [*COMMAND, "changepoints", step, "--quiet"]
    with log.open("a") as appended:
        subprocess.run([*words, "-o", "/dev/stdout"], stdout=appended, check=True)
    assert log.read_text().startswith("keep\nsignal,start")
    with open("/dev/full", "w") as full:
        done = subprocess.run(words, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "No space left" in done.stderr


def test_a_read_only_file_is_not_replaced(command, write):
    write("old", "out.csv").chmod(0o444)
    assert (
        "out.csv: The file is read-only"
        in command("changepoints step.csv -o out.csv", status=1).err
    )
    assert Path("out.csv").read_text() == "old"


def test_equal_runs_give_equal_gzip_files(command):
    command("changepoints step.csv -o a.csv.gz"), command("changepoints step.csv -o b.csv.gz")
    assert Path("a.csv.gz").read_bytes() == Path("b.csv.gz").read_bytes()
    assert sorted(os.listdir()) == ["a.csv.gz", "b.csv.gz", "step.csv"]


def test_a_contig_keeps_its_name_in_bed(command, write):
    write("-1\t0\t10\t1\n", "odd.bedGraph")
    assert command("changepoints odd.bedGraph --format bed").out.startswith(
        "-1\t0\t10\t'-1_segment1"
    )


def test_help_imports_nothing_heavy():
    words = [sys.executable, "-X", "importtime", *COMMAND[1:], "peaks", "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    assert "--control" in done.stdout and "argparse" in done.stderr
    assert "numpy" not in done.stderr
