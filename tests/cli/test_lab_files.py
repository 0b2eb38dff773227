"""Files as labs have them, where a misreading would pass for a result."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sklearn_segment import Signal
from sklearn_segment.io import read_labels, read_signals

from genomes import fragments, holding, write_fragments


def rows(text, **options):
    return pd.read_csv(io.StringIO(text), sep="\t", **options)


def peaks(text):
    return rows(text, header=None)[[1, 2]].to_numpy()


def write_bins(path, **contigs):
    lines = (
        f"{name}\t{100 * i}\t{100 * i + 100}\t{value:.4f}\n"
        for name, values in contigs.items()
        for i, value in enumerate(values)
    )
    Path(path).write_text("".join(lines))


@pytest.mark.parametrize("length", [100_000, 2_000_000])
def test_a_control_removes_an_artefact_from_any_part_of_a_contig(command, rng, length):
    real, artefact = (20_000, 60, 40), (70_000, 60, 40)
    write_fragments(Path("chip.bed"), chr1=fragments(rng, length, 1, [real, artefact]))
    write_fragments(Path("input.bed"), chr1=fragments(rng, 2_000_000, 1, [artefact]))
    out = command("peaks chip.bed --control input.bed --format narrowPeak").out
    assert holding(peaks(out), [20_000]) == [1]
    assert rows(out, header=None)[6][0] > 8


def test_excluded_bins_do_not_count_for_the_penalty_or_in_seg(command, rng):
    gain = rng.normal(0, 0.1, 300) + 0.3 * (np.abs(np.arange(300) - 155) < 6)
    write_bins("t.bg", chr1=gain, chr2=rng.normal(0, 3, 2000))
    Path("bad.bed").write_text("chr1\t0\t1000\nchr2\t0\t200000\n")
    found = rows(command("changepoints t.bg --exclude bad.bed --format seg").out)
    assert found["loc.start"].tolist() == [1001, 15001, 16101]
    assert found["num.mark"].sum() == 290


def test_a_saved_model_keeps_its_labels_under_exclude(command, rng):
    write_bins("t.bg", chr1=rng.normal(0, 0.1, 300))
    Path("bad.bed").write_text("chr1\t0\t1000\n")
    Path("labels.txt").write_text("chr1:10,001-12,000 1change\n")
    line = "changepoints t.bg --exclude bad.bed"
    first = command(line, "--labels", "labels.txt", "--penalty", 500, "--save-model", "m.pkl").out
    assert len(first.splitlines()) == 3
    assert command(line, "--model", "m.pkl").out == first


@pytest.mark.parametrize("name", ["panel.bed", "panel.regions.bed"])
@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("decimals", [0, 2])
def test_nothing_is_measured_between_targets(command, rng, name, named, decimals):
    depths = rng.normal(np.repeat([30, 60], 100), 3)
    depths[150] = 0
    lines = (
        f"chr1\t{1000 * i}\t{1000 * i + 200}\t" + f"exon{i}\t" * named + f"{depth:.{decimals}f}\n"
        for i, depth in enumerate(depths)
    )
    Path(name).write_text("".join(lines))
    found = rows(command(f"changepoints {name} --loss biweight --format seg").out)
    assert found["loc.start"].tolist() == [1, 100_001]
    assert found["seg.mean"].to_numpy() == pytest.approx([30, 60], abs=1)


@pytest.mark.parametrize("option", ["--min-segment-length 5", "--n-segments 2"])
def test_a_scaffold_of_one_bin_is_one_segment(command, rng, option):
    write_bins("t.bg", chr1=rng.normal(np.repeat([-1, 1], 50), 0.1), chrUn=[0.5])
    found = rows(command(f"changepoints t.bg --format seg {option}").out)
    assert found["num.mark"].tolist() == [50, 50, 1]


def test_a_label_does_not_make_a_drift_a_peak(command, rng):
    low, high = fragments(rng, 900_000, 1, [(50_000, 60, 60)]), fragments(rng, 300_000, 0.2)
    both = (np.append(a, b + 300_000) for a, b in zip(low, high, strict=True))
    write_fragments(Path("a.bed"), chr1=tuple(both))
    Path("labels.txt").write_text("chr1:450,001-452,000 peaks\n")
    found = peaks(command("peaks a.bed --labels labels.txt --penalty auto").out)
    assert len(found) == 2
    assert 450_000 <= found[1, 0] < found[1, 1] <= 452_000


def samples(*names):
    return [
        Signal.from_intervals([0], [9], [1], name="c", contig="c", sample=name) for name in names
    ]


@pytest.mark.parametrize(
    ("text", "names", "counts"),
    [
        ("c\t1\t5\tpeaks\t101\n", ["101", "102"], [1, 0]),
        ("c\t1\t5\tpeaks\t1000\n", ["101", "102"], [1, 1]),
        ("c\t1\t5\tpeaks\t1\t+\n", ["1", "2"], [1, 1]),
        ("c:1-5 peaks # clear\nc:6-8 noPeaks a # not b\n", ["a", "b"], [2, 1]),
        ("c:1-5 peaks liverA\nc:6-8 noPeaks liverB\n", ["liverA"], [1]),
        ("c:1-5 peaks\nc:6-8 noPeaks cellA\n", ["coverage"], [2]),
    ],
)
def test_labels_reach_the_samples_they_name(write, text, names, counts):
    assert list(map(len, read_labels(write(text), samples(*names)))) == counts


@pytest.mark.parametrize(
    ("text", "names", "message"),
    [
        ("c:1-5 peaks liver\nc:6-8 peaks lung\n", ["heart"], "line 1: no sample is named 'liver'"),
        ("c:1-5 peaks lung\nc:6-8 peaks livre\n", ["liver", "lung"], "line 2: .* 'livre'"),
        ("c:1-5 peaks a\nc:6-8 peaks B\n", ["a", "b"], "line 2: .* 'B'"),
        (f"c:1-{2**70} peaks\n", ["a"], "line 1: a position must be below"),
        (f"c\t1\t{2**70}\tpeaks\n", ["a"], "line 1: a position must be below"),
    ],
)
def test_labels_that_would_go_astray(write, text, names, message):
    with pytest.raises(ValueError, match=message):
        read_labels(write(text), samples(*names))


def test_huge_positions_are_refused():
    with pytest.raises(ValueError, match="below 2"):
        Signal([1, 2], positions=[1, 2**70])


def test_a_browsers_region_holds_the_probes_that_it_shows(write):
    probes = read_signals(write("chrom,position,t\n1,10,0\n1,20,0\n1,30,5\n", "array.csv"))
    (labels,) = read_labels(write("1:10-30 1change\n"), probes)
    assert labels[["start", "end"]].to_numpy().tolist() == [[10, 31]]


def test_no_peaks_is_met_where_there_are_no_reads(write):
    reads = read_signals(write("chr1\t10\t60\nchr1\t20\t70\n", "a.bed"))
    assert len(read_labels(write("chr1:1-9 noPeaks\nchrM:1-9 noPeaks\n"), reads)[0]) == 1
    with pytest.raises(ValueError, match="line 2: no signal is named '1'"):
        read_labels(write("chr1:1-9 noPeaks\n1:21-29 noPeaks\n"), reads)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("#chrom\tstart\tend\nc\t100\t300\nc\t200\t400\n", {}),
        ("c\t100\t150\t+\nc\t350\t400\t-\n", {"fragment_length": 200}),
        (
            ".\t-1\t-1\tc\t5\t55\nc\t100\t150\tc\t250\t300\nc\t120\t170\t.\t-1\t-1\n"
            "c\t130\t180\tc\t90000\t90050\nc\t200\t250\tc\t350\t400\n",
            {},
        ),
    ],
)
def test_forms_of_two_fragments(write, text, options):
    (signal,) = read_signals(write(text, "reads.bed"), **options)
    assert (signal.positions.tolist(), signal.end) == ([100, 200, 300], 400)
    assert signal.values.tolist() == [1, 2, 1]


def test_one_shared_scaffold_does_not_hide_misnamed_contigs(command):
    write_bins("t.bg", chr1=[-1, 1], GL1=[-1, 1])
    Path("bad.bed").write_text("1\t0\t100\nGL1\t0\t100\n")
    assert "names its contigs" in command("changepoints t.bg --exclude bad.bed", status=1).err
