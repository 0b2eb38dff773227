"""Options that each work alone must work together."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from genomes import fragments, write_fragments


def frame(run):
    return pd.read_csv(io.StringIO(run.out))


def starts(run):
    return [int(line.split("\t")[1]) // 1000 for line in run.out.splitlines()]


def reads(rng, path, summits=(30_500, 80_500), contigs=("chr1", "chr2")):
    peaks = [(summit, 60, 80) for summit in summits]
    write_fragments(Path(path), **{c: fragments(rng, 120_000, 0.5, peaks) for c in contigs})


def steps(rng, n_columns=4, step=3.0):
    values = rng.normal(size=(300, n_columns)) + step * (np.arange(300) // 100 % 2)[:, None]
    return pd.DataFrame(values, columns=list("abcd")[:n_columns])


def label_steps(start=lambda row: row):
    rows = [(a, b, n) for a, b, n in [(10, 80, 0), (90, 110, 1), (120, 180, 0)]]
    lines = [f"{s},{start(a)},{start(b)},{n}\n" for s in "abc" for a, b, n in rows]
    Path("labels.csv").write_text("signal,start,end,changes\n" + "".join(lines))


@pytest.mark.parametrize("region", ["a:51-103", "a:96-250"])
def test_a_region_has_the_intervals_of_the_whole_run(command, rng, region):
    steps(rng, 1, 1.2).to_csv("x.csv", index=False)
    whole = frame(command("changepoints x.csv --intervals 0.95")).set_index("start")
    part = frame(command(f"changepoints x.csv --intervals 0.95 --region {region}"))
    part = part.set_index("start")
    assert len(part) > 1
    assert list(part) == list(whole)
    ends = ["earliest", "latest"]
    pd.testing.assert_frame_equal(part[ends][1:], whole.loc[part.index[1:], ends])


@pytest.mark.parametrize("more", ["", "--continuous"])
def test_an_interval_takes_in_missing_rows(command, rng, more):
    rows = np.arange(200)
    x = rng.normal(size=200) + (abs(rows - 100.0) if more else 20 * (rows >= 100))
    x[:3] = x[90:110] = np.nan
    pd.DataFrame({"position": rows, "value": x}).to_csv("x.csv", index=False)
    found = frame(command(f"changepoints x.csv --nan-policy omit --intervals 0.95 {more}"))
    assert found["earliest"][1] <= 90
    assert found["latest"][1:].max() >= 109


def test_rows_have_no_place_for_intervals(command, rng):
    steps(rng).to_csv("x.csv", index=False)
    error = command("changepoints x.csv --per-row --intervals 0.9", status=1).err
    assert "no place for --intervals" in error


@pytest.mark.parametrize(("more", "n_lines"), [("bedGraph", 0), ("seg", 1), ("csv --per-row", 1)])
def test_a_region_with_no_row_has_no_segments(command, rng, more, n_lines):
    reads(rng, "a.bed")
    out = command(f"peaks a.bed --region chr2:300,001-400,000 --format {more}").out
    assert len(out.splitlines()) == n_lines


def test_a_region_that_one_sample_has_keeps_its_name(command, rng):
    reads(rng, "a.bed"), reads(rng, "b.bed", contigs=["chr1"])
    assert set(frame(command("peaks a.bed b.bed --region chr2 --format csv"))["sample"]) == {"a"}


def test_against_a_control_a_label_keeps_just_the_peak_that_it_needs(command, rng):
    reads(rng, "a.bed", [30_500, 33_500, 80_500, 100_500])
    reads(rng, "input.bed", [33_500, 80_500] * 3)
    Path("labels.txt").write_text("chr1:29,001-35,000 peaks\nchr1:79,001-82,000 peaks\n")
    line = "peaks a.bed --control input.bed --region chr1"
    run = command(f"{line} --labels labels.txt --penalty auto --save-model m.pkl")
    assert starts(run) == starts(command(f"{line} --model m.pkl")) == [30, 80, 100]
    assert starts(command(f"{line} --model m.pkl --no-constraints")) == [30, 100]


@pytest.mark.parametrize("more", ["", "--supervised"])
def test_a_saved_model_can_ignore_its_labels(command, rng, more):
    steps(rng).to_csv("x.csv", index=False), label_steps()
    with Path("labels.csv").open("a") as file:
        file.write("d,20,60,1\n")
    command(f"changepoints x.csv --labels labels.csv --save-model m.pkl {more}")
    obeying, free = (
        frame(command(f"changepoints x.csv --model m.pkl {flag}")).query("signal == 'd'")["start"]
        for flag in ("", "--no-constraints")
    )
    assert (obeying.between(20, 60).sum(), free.between(20, 60).sum()) == (1, 0)


@pytest.mark.parametrize("more", ["--together", "--loss covariance"])
def test_a_model_of_several_columns_reads_them_together(command, rng, more):
    steps(rng).to_csv("x.csv", index=False)
    out = command(f"changepoints x.csv --save-model m.pkl {more}").out
    assert command("changepoints x.csv --model m.pkl").out == out


def test_skipping_rows_for_one_blank_is_told(command, rng):
    steps(rng).assign(b=lambda x: x["b"][:250]).to_csv("x.csv", index=False)
    assert "50 rows lack" in command("changepoints x.csv --together --nan-policy omit").err


def test_probabilities_are_drawn_on_dates(command, rng):
    dates = pd.date_range("2020-01-01", periods=300, name="date")
    steps(rng).set_index(dates).to_csv("x.csv"), label_steps(lambda row: dates[row].date())
    command("changepoints x.csv --labels labels.csv --supervised --plot x.png")
    assert Path("x.png").stat().st_size > 10_000


def test_suggestions_count_as_the_labels_do(command, rng):
    steps(rng).to_csv("x.csv", index=False), label_steps()
    command("changepoints x.csv --labels labels.csv --supervised --save-model m.pkl")
    command("changepoints x.csv --model m.pkl --suggest zero.csv")
    command("changepoints x.csv --model m.pkl --suggest one.csv --one-based")
    zero, one = (pd.read_csv(name)[["start", "end"]] for name in ("zero.csv", "one.csv"))
    assert len(zero) > 0
    assert (one - zero).drop_duplicates().to_numpy().tolist() == [[1, 0]]


def test_no_excluded_region_is_suggested(command, rng):
    reads(rng, "a.bed")
    Path("labels.txt").write_text("chr1:29,001-32,000 peaks\nchr1:40,001-70,000 noPeaks\n")
    Path("out.bed").write_text("chr2\t0\t120000\n")
    line = "peaks a.bed --labels labels.txt --supervised --suggest next.csv"
    for more, expected in [("", {"chr1", "chr2"}), ("--exclude out.bed", {"chr1"})]:
        command(f"{line} {more}")
        assert set(pd.read_csv("next.csv")["chrom"]) == expected


@pytest.mark.parametrize(
    "more",
    [
        "--loss mean_variance --n-segments 3",
        "--min-segment-length 5 --labels labels.txt --supervised --suggest next.csv",
    ],
)
def test_a_short_scaffold_gets_what_fits(command, rng, more):
    contigs, rows = ["chr1"] * 300 + ["chrU"] * 3, np.arange(303)
    values = np.append(steps(rng)["a"], [0.1, 0.3, -0.2])
    bins = {"chromosome": contigs, "start": 100 * rows, "end": 100 * rows + 100, "log2": values}
    pd.DataFrame(bins).to_csv("t.cnr", sep="\t", index=False)
    Path("labels.txt").write_text("chr1:1,001-8,000 0changes\nchr1:9,001-11,000 1change\n")
    assert frame(command(f"changepoints t.cnr {more}"))["n_rows"].tolist()[-1] == 3


def test_a_consensus_needs_coverage(command, rng):
    dates = pd.date_range("2020-01-01", periods=300, name="date")
    steps(rng, step=9).abs().set_index(dates).to_csv("x.csv")
    error = command("peaks x.csv --format csv --consensus c.tsv", status=1).err
    assert "--consensus needs reads" in error


@pytest.mark.filterwarnings("default::UserWarning")
@pytest.mark.parametrize(
    ("option", "loss"), [("--dispersion", "negative_binomial"), ("--outlier-threshold", "biweight")]
)
def test_an_option_of_another_loss_is_not_ignored_in_silence(command, rng, option, loss):
    steps(rng, 1).abs().round().to_csv("x.csv", index=False)
    warning = f"{option} does nothing without --loss {loss}"
    assert warning in command(f"changepoints x.csv {option} 2").err
    assert warning not in command(f"changepoints x.csv {option} 2 --loss {loss}").err


def test_coverage_has_no_reads_to_extend(command, rng):
    reads(rng, "reads.bed")
    Path("x.bedGraph").write_text("chr1\t0\t100\t1\nchr1\t100\t200\t9\nchr1\t200\t300\t1\n")
    notes = command("peaks reads.bed x.bedGraph --fragment-length 200").err
    assert "x.bedGraph: it holds no reads" in notes
    assert "reads.bed: it holds no reads" not in notes
