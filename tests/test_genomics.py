"""The genomics functions, and that the command gives what they do."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

from sklearn_segment import OptimalPartitioning, Signal, UpDownPeakSegmenter
from sklearn_segment.genomics import call_peaks, consensus_peaks, count_fragments
from sklearn_segment.io import read_signals, write_bed

from genomes import fragments, holding, window, write_fragments
from real_data import data_file

SUMMITS = [30_000, 80_000, 150_000]


@pytest.fixture
def made(command, rng):
    made = {}
    for name, summits in [("a", SUMMITS), ("b", SUMMITS[:2]), ("input", SUMMITS[1:2]), ("no", [])]:
        peaks = [(summit, 60, 80) for summit in summits]
        made[name] = {c: fragments(rng, 200_000, 0.5, peaks) for c in ("chr1", "chr2")}
        write_fragments(Path(f"{name}.bed"), **made[name])
    Path("bad.bed").write_text("chr2\t29000\t31000\n")
    Path("labels.txt").write_text("chr1:29,001-31,000 peaks\nchr2:140,001-160,000 noPeaks\n")
    return made


def csv(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def assert_same(frame, other):
    assert_frame_equal(frame.astype(object), other.astype(object), check_dtype=False)


@pytest.mark.parametrize(
    ("words", "samples", "options"),
    [
        ("a.bed", "a.bed", {}),
        ("a.bed b.bed --broad", ["a.bed", Path("b.bed")], {"broad": True}),
        ("a.bed --control input.bed", "a.bed", {"control": "input.bed"}),
        ("a.bed --exclude bad.bed --atac", "a.bed", {"exclude": "bad.bed", "atac": True}),
        ("a.bed --labels labels.txt", "a.bed", {"labels": "labels.txt"}),
        ("a.bed --penalty 900 --region chr2", "a.bed", {"penalty": 900, "region": "chr2"}),
        (
            "a.bed b.bed --pool --control no.bed --control input.bed --max-q 0.01",
            ["a.bed", "b.bed"],
            {"pool": True, "control": ["no.bed", "input.bed"], "max_q": 0.01},
        ),
    ],
)
def test_the_command_gives_the_same_table(command, made, words, samples, options):
    expected = csv(command(f"peaks {words} --format csv").out)
    assert len(expected)
    assert_same(call_peaks(samples, **options), expected)


def test_signals_and_frames_do_as_files_do(made):
    expected = call_peaks(["a.bed", "b.bed"], control="input.bed", exclude="bad.bed")
    exclude = pd.DataFrame({"chrom": ["chr2"], "start": [29_000], "end": [31_000]})
    a, b, control = (read_signals(f"{name}.bed") for name in ("a", "b", "input"))
    for samples in ([a, b], [*a, *b], ["a.bed", b]):
        assert_same(call_peaks(samples, control=control, exclude=exclude), expected)
    own = [[window(signal, contig=signal.contig) for signal in each] for each in (a, control)]
    assert call_peaks(own[0], control=own[1])["summit"].round(-4).tolist() == SUMMITS[::2] * 2


def test_write_bed_has_the_commands_p_and_q_values(command, made):
    X = read_signals("a.bed")
    write_bed(text := io.StringIO(), UpDownPeakSegmenter().fit(X).segment(X), format="narrowPeak")
    assert text.getvalue() == command("peaks a.bed --format narrowPeak").out
    p, q = csv(text.getvalue(), sep="\t", header=None)[[7, 8]].to_numpy().T
    assert ((p > q) & (q > 20)).all()


def test_pooling_is_reading_the_files_as_one(made):
    a, b = made["a"], made["b"]
    write_fragments(Path("both.bed"), **{c: np.hstack([a[c], b[c]]) for c in a})
    pooled = call_peaks(["a.bed", "b.bed"], pool=True, keep_duplicates=True)
    assert_same(pooled, call_peaks("both.bed", keep_duplicates=True))


def test_consensus_and_counts_are_the_commands(command, made):
    files = ["a.bed", "b.bed", "no.bed"]
    command("peaks --consensus c.csv", *files)
    regions = consensus_peaks(call_peaks(files))
    assert_same(count_fragments(files, regions), pd.read_csv("c.csv"))
    assert_same(consensus_peaks([call_peaks(file) for file in files]), regions)
    assert len(consensus_peaks(call_peaks(["a.bed", "no.bed"]))) == 0


def test_counts_in_regions_that_overlap_in_any_order(command, made):
    regions = [("chr2", 70_000, 90_000, "x"), ("chrY", 0, 9, "y"), ("chr2", 0, 80_000, "z")]
    Path("own.bed").write_text("".join("\t".join(map(str, row)) + "\n" for row in regions))
    counts = count_fragments(["a.bed", "b.bed"], "own.bed", keep_duplicates=True)
    assert counts["name"].tolist() == ["x", "y", "z"]
    for name in "ab":
        middles = made[name]["chr2"][0] + 100
        assert counts[name].tolist() == [
            holding([r[1:3]], middles)[0] * (r[0] == "chr2") for r in regions
        ]
    line = "peaks a.bed b.bed --count-in own.bed --keep-duplicates"
    assert_same(csv(command(line).out, sep="\t"), counts)
    assert len(command(f"{line} --consensus c.csv").out.splitlines()) == 10
    assert_same(pd.read_csv("c.csv"), counts)


def test_a_region_keeps_the_names_and_q_values_of_its_peaks(command, made):
    pytest.importorskip("matplotlib")
    for control in ("", "--control no.bed"):
        line = f"peaks a.bed --format narrowPeak {control}"
        part = command(f"{line} --region chr2:70,000-90,000 --plot a.svg").out
        assert part.splitlines() == command(line).out.splitlines()[4:5]
    assert all(word in Path("a.svg").read_text() for word in ("chr2_peak2", "summit", "control"))


def test_rows_say_which_calls_were_made(command, made):
    line = "peaks a.bed --control input.bed --format csv"
    rows, peaks = csv(command(f"{line} --per-row").out), csv(command(line).out)
    starts = rows[rows["in_peak"] & ~rows["in_peak"].shift(fill_value=False)]["position"]
    assert_array_equal(starts, peaks["start"])


def test_fitted_coverage_as_bigwig(command, made):
    pytest.importorskip("pybigtools")
    command("peaks a.bed b.bed -o {sample}.bw"), command("peaks a.bed -o a.bedGraph")
    for binary, text in zip(read_signals("a.bw"), read_signals("a.bedGraph"), strict=True):
        assert_allclose(binary.values, text.values, rtol=1e-6)
        assert_array_equal(binary.positions, text.positions)
    assert "holds one sample" in command("peaks a.bed b.bed -o both.bw", status=1).err


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: call_peaks([]), "Give a path"),
        (lambda: call_peaks([[1, 2, 3]]), "A sample is a path"),
        (lambda: call_peaks("a.bed", wide=True), "takes \\['wide'\\]"),
        (lambda: call_peaks("a.bed", segmenter=OptimalPartitioning()), "finds peaks"),
        (lambda: call_peaks(Signal([1, 9, 1]), control="a.bed"), "covers none"),
        (lambda: count_fragments("a.bed", pd.DataFrame({"start": [1]})), "need the columns"),
        (lambda: consensus_peaks(pd.DataFrame({"chr": [1], "start": 9, "end": 2})), "Region 0"),
    ],
)
def test_refusals(made, call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_the_deep_bases_of_h3k4me3_are_called():
    path = data_file("reads/K562_H3K4me3.bam")
    (signal,), peaks = read_signals(path, keep_duplicates=True), call_peaks(path)
    deep = np.repeat(signal.values >= 20, signal.weights.astype(int)).nonzero()[0]
    assert sum(holding(peaks[["start", "end"]], deep + signal.positions[0])) > 0.97 * len(deep)


@pytest.mark.parametrize(("name", "length"), [("rat-input", 47e6), ("K562_Input", 2.5e6)])
def test_an_input_library_is_hardly_called(name, length):
    peaks = call_peaks(data_file(f"reads/{name}.bam"))
    assert (peaks["end"] - peaks["start"]).sum() < 0.005 * length


def test_atac_calls_are_about_as_wide_as_those_of_macs3():
    peaks = call_peaks(data_file("reads/atac.bam"), atac=True)
    theirs = pd.read_csv(data_file("reads/macs3-atac.narrowPeak"), sep="\t", header=None)
    assert (peaks["end"] - peaks["start"]).sum() <= 2 * (theirs[2] - theirs[1]).sum()
    assert sum(holding(peaks[["start", "end"]], theirs[1] + theirs[9])) >= len(theirs) - 1
