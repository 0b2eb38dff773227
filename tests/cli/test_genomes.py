import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_segment import LabeledPeakSegmenter, UpDownPeakSegmenter
from sklearn_segment.genomics import _solving, _store
from sklearn_segment.io import read_labels, read_signals

from genomes import fragments, holding, write_fragments
from real_data import data_file

SUMMITS = [30_000, 80_000, 150_000]


def table(text):
    return pd.read_csv(io.StringIO(text), sep="\t", header=None)


def spans(text):
    return table(text)[[1, 2]].to_numpy()


def library(rng, path, summits=SUMMITS, depth=0.5):
    peaks = [(summit, 60, 80) for summit in summits]
    contigs = {name: fragments(rng, 200_000, depth, peaks) for name in ("chr1", "chr2")}
    write_fragments(Path(path), **contigs)
    return contigs


@pytest.mark.parametrize("labeled", [False, True])
def test_a_contig_at_a_time_gives_the_apis_peaks(command, rng, monkeypatch, labeled):
    monkeypatch.setattr(_store, "_ROWS_IN_MEMORY", 0)
    monkeypatch.setattr(_solving, "_MOST_BATCH_ROWS", 1)
    library(rng, "a.bed"), library(rng, "b.bed", depth=3)
    Path("labels.txt").write_text("chr1:29,001-31,000 peaks\nchr2:70,001-90,000 noPeaks b\n")
    X = [*read_signals("a.bed"), *read_signals("b.bed")]
    model = LabeledPeakSegmenter("learn") if labeled else UpDownPeakSegmenter()
    expected = model.fit_predict(X, read_labels("labels.txt", X))
    out = command("peaks a.bed b.bed --save-model m.pkl" + " --labels labels.txt" * labeled).out
    assert_array_equal(spans(out), np.vstack(expected))
    assert table(out)[3].tolist()[::3][:3] == ["a_chr1_peak1", "a_chr2_peak1", "b_chr1_peak1"]
    assert command("peaks a.bed b.bed --model m.pkl").out == out


@pytest.mark.parametrize("more", ["", "--supervised", "--consensus counts.tsv"])
def test_labels_with_a_control(command, rng, more):
    library(rng, "a.bed"), library(rng, "input.bed", [])
    Path("labels.txt").write_text("chr1:29,001-31,000 peaks\nchr2:90,001-110,000 noPeaks\n")
    found = spans(command(f"peaks a.bed --control input.bed --labels labels.txt {more}").out)
    assert (found[:, 0] // 10_000 + 1).tolist() == [3, 8, 15] * 2


def test_samples_of_one_file_name_are_called_by_their_folders(command, rng):
    for folder, summits in [("liver", SUMMITS), ("lung", SUMMITS[:1])]:
        Path(folder).mkdir()
        library(rng, f"{folder}/reads.bed", summits)
    command("peaks liver/reads.bed lung/reads.bed -o {sample}.broadPeak")
    shapes = [table(Path(f"{name}.broadPeak").read_text()).shape for name in ("liver", "lung")]
    assert shapes == [(6, 9), (2, 9)]


def test_the_chromosome_is_the_first_column_of_bed(command, write):
    rows = [
        f"{s},chr7,{10 * i},{10 * i + 10},{v}\n" for s in "AB" for i, v in enumerate([1, 30, 1])
    ]
    write("sample,chrom,start,end,count\n" + "".join(rows), "in.csv")
    rows = table(command("peaks in.csv --penalty 5").out).iloc[:, :4].to_numpy().tolist()
    assert rows == [["chr7", 10, 20, "A_peak1"], ["chr7", 10, 20, "B_peak1"]]


def test_region_and_exclude_leave_the_other_peaks_as_they_are(command, rng, write):
    library(rng, "a.bed")
    whole = spans(command("peaks a.bed").out)
    assert_array_equal(spans(command("peaks a.bed --region chr2:50,000-150,000").out), whole[4:])
    assert_array_equal(spans(command("peaks a.bed --region chr1").out), whole[:3])
    write("track name=x\nchr2\t79990\t80010\tartefact\nchr1\t0\t50000\nchrY\t0\t9\n", "bad.bed")
    assert_array_equal(spans(command("peaks a.bed --exclude bad.bed").out), whole[[1, 2, 3, 5]])


def test_no_peaks_is_met_where_nothing_is_covered(command, write):
    write("chr1\t1000\t1800\t2\nchr1\t1800\t2200\t30\nchr1\t2200\t3000\t2\n", "a.bedGraph")
    write("chr1\t0\t900\tnoPeaks\nchr1\t1700\t1900\tpeakStart\n", "labels.bed")
    assert spans(command("peaks a.bedGraph --labels labels.bed").out).tolist() == [[1800, 2200]]


def test_a_control_removes_what_it_shares(command, rng):
    library(rng, "chip.bed"), library(rng, "input.bed", SUMMITS[1:2])
    out = command("peaks chip.bed --control input.bed --format narrowPeak").out
    assert holding(spans(out), SUMMITS[::2]) == [1] * 4
    fold, p, q = table(out)[[6, 7, 8]].to_numpy().T
    assert (fold > 20).all() and (p > q).all() and (q > 20).all()
    assert len(spans(command("peaks chip.bed --control input.bed --max-q 1").out)) == 6


def test_mitochondria_do_not_scale_the_control(command, rng):
    library(rng, "chip.bed"), library(rng, "input.bed", SUMMITS[1:2])
    for name, depth in [("chip.bed", 0.5), ("input.bed", 3000)]:
        extra = write_fragments(Path("chrM.bed"), chrM=fragments(rng, 16_000, depth))
        Path(name).write_text(Path(name).read_text() + extra.read_text())
    assert (
        holding(spans(command("peaks chip.bed --control input.bed").out), SUMMITS[::2]) == [1] * 4
    )


@pytest.mark.parametrize(("depth", "control_depth"), [(0.5, 0.5), (2, 0.5), (1, 4), (8, 8)])
def test_q_values_bound_the_false_discoveries(command, rng, depth, control_depth):
    """Half of 200 peaks are real, and half are as enriched in the control."""
    places, sizes = np.arange(1, 201) * 12_000, rng.lognormal(4.5, 0.7, 200) * np.sqrt(depth)
    for name, own, step in [("chip", depth, 1), ("input", control_depth, 2)]:
        counts = rng.poisson(sizes * own / depth)
        peaks = [(at, 80, n) for at, n in zip(places[::step], counts[::step], strict=True)]
        write_fragments(Path(f"{name}.bed"), chr1=fragments(rng, 2_420_000, own, peaks))
    real = holding(spans(command("peaks chip.bed --control input.bed").out), places[1::2])
    assert sum(real) >= 90
    assert real.count(0) <= 0.05 * len(real)


def test_consensus_counts_fragments_by_their_middles(command, rng):
    made = {"a": library(rng, "a.bed"), "b": library(rng, "b.bed", SUMMITS[:2])}
    command("peaks a.bed b.bed --consensus both.tsv")
    command("peaks a.bed b.bed --consensus any.csv --min-samples 1")
    assert holding(pd.read_csv("both.tsv", sep="\t")[["start", "end"]], SUMMITS[:2]) == [1] * 4
    counts = pd.read_csv("any.csv")
    assert counts["n_samples"].tolist() == [2, 2, 1] * 2
    for row in counts.itertuples():
        for sample, contigs in made.items():
            middles = contigs[row.chrom][0] + 100
            assert getattr(row, sample) == ((row.start <= middles) & (middles < row.end)).sum()


def test_counts_from_coverage_are_close_to_those_of_its_reads(command, rng):
    library(rng, "a.bed")
    with open("track.bedGraph", "w") as file:
        for s in read_signals("a.bed"):
            for start, length, value in zip(s.positions, s.weights, s.values, strict=True):
                print(s.name, start, start + int(length), value, file=file)
    assert "track: has no reads" in command("peaks a.bed track.bedGraph --consensus c.csv").err
    assert_allclose(*pd.read_csv("c.csv")[["track", "a"]].to_numpy().T, rtol=0.25)


def test_seg_counts_from_one_and_bed_from_zero(command, write):
    probes = "".join(
        f"3,{p},{v}\n"
        for p, v in zip(range(10, 70, 10), ["0", "0", "NA", "5", "5", "5"], strict=True)
    )
    write("chrom,position,tumour\n" + probes, "array.csv")
    assert command("changepoints array.csv --penalty 1 --format seg").out == (
        "ID\tchrom\tloc.start\tloc.end\tnum.mark\tseg.mean\n"
        "array\t3\t10\t20\t2\t0.0\narray\t3\t40\t60\t3\t5.0\n"
    )
    bed = command("changepoints array.csv --penalty 1 --format bed").out
    assert spans(bed).tolist() == [[9, 39], [39, 60]]
    write("3\t39\t40\n", "bad.bed")
    bed = command("changepoints array.csv --penalty 1 --format bed --exclude bad.bed").out
    assert spans(bed).tolist() == [[9, 49], [49, 60]]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--region chr9:1-5", "no contig 'chr9', only chr1, chr2"),
        ("--region chr1:9-5", "is not like"),
        ("--exclude bare.bed", "names its contigs 1, but the signals chr1"),
        ("--control bare.bed", "names its contigs 1"),
        ("--control ratio.bedGraph", "no negative value"),
        ("--control zero.bedGraph", "has no coverage"),
        ("--max-q 0.1 --penalty 500", "needs --control or --min-fold"),
        ("--min-fold 0.5", "min_fold must be a number of at least 1"),
        ("--count-in bare.bed", "names its contigs 1"),
        ("--count-in bare.bed -o a.narrowPeak", "calls no peaks"),
        ("--control a.bed --control bare.bed", "or give --pool"),
        ("--consensus c.tsv --min-samples 2", "there are 1 samples"),
        ("-o a.wig", ".wig files cannot be written"),
        ("-o a.png", ".png files cannot be written"),
    ],
)
def test_refusals(command, rng, write, tmp_path, words, message):
    (
        library(rng, "a.bed"),
        write("1\t100\t300\n", "bare.bed"),
        write("chr1 0 9 -1\n", "ratio.bedGraph"),
    )
    write("chr1 0 9 0\n", "zero.bedGraph")
    assert message in command(f"peaks a.bed {words}", status=1).err
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize("words", ["", "--region chr2:70,000-90,000", "--labels labels.bed"])
def test_plots_of_a_genome(command, rng, write, words):
    pytest.importorskip("matplotlib")
    library(rng, "a.bed"), write("chr2\t79000\t81000\tpeaks\n", "labels.bed")
    command(f"peaks a.bed --plot a.svg {words}")
    drawing = Path("a.svg").read_text()
    assert ("chr1" in drawing, "a chr2" in drawing) == ("region" not in words, bool(words))


def test_ctcf_on_a_whole_chromosome(command):
    chip, reads, control, summits = (
        data_file(f"ctcf/{name}")
        for name in (
            "chip.bedGraph.gz",
            "chip-fragments.bed.gz",
            "control-fragments.bed.gz",
            "macs3-summits.txt",
        )
    )
    out = command("peaks", chip).out
    assert command("peaks", reads).out == out
    for peaks in map(spans, (out, command("peaks", chip, "--control", control).out)):
        assert 500 <= len(peaks) <= 1200
        assert sum(holding(peaks[np.diff(peaks)[:, 0] < 5000], np.loadtxt(summits))) >= 0.9 * 724
    assert len(spans(command("peaks", control).out)) <= len(spans(out)) / 5


@pytest.mark.parametrize("name", ["amplicon.cnr", "p2-20_1.cnr.gz", "tumour.logR.txt"])
def test_each_segment_has_the_weighted_mean_of_its_bins(command, name):
    path = data_file(f"copy-number-files/{name}")
    command("changepoints -o out.seg", path)
    bins = pd.read_csv(path, sep="\t")
    if "log2" in bins:
        bins = bins.assign(ID=name.split(".")[0], chrom=bins["chromosome"], at=bins["start"] + 1)
    else:
        bins = bins.melt(["Chr", "Position"], ["S1", "S2"], "ID", "log2")
        bins = bins.assign(chrom=bins["Chr"], at=bins["Position"], weight=1)
    segments = pd.read_csv("out.seg", sep="\t")
    assert segments["num.mark"].sum() == len(bins) > len(segments) > bins["chrom"].nunique()
    for sample, chrom, first, last, n_bins, mean in segments.itertuples(index=False):
        own = bins[
            (bins["ID"] == sample) & (bins["chrom"] == chrom) & bins["at"].between(first, last)
        ]
        assert (len(own), np.average(own["log2"], weights=own["weight"])) == pytest.approx(
            (n_bins, mean)
        )


def test_threads_change_no_result_and_hide_no_error(command, rng, monkeypatch):
    monkeypatch.setattr(_solving, "_MOST_BATCH_ROWS", 1)
    library(rng, "a.bed"), library(rng, "b.bed", depth=3)
    one, three = (command(f"peaks a.bed b.bed --jobs {n}").out for n in (1, 3))
    assert one == three != ""
    Path("c.bedGraph").write_text("".join(f"chr{i}\t0\t9\t{4 - i}\n" for i in range(9)))
    error = command("peaks c.bedGraph --jobs 3 -o out.bed", status=1).err
    assert "chr5" in error
    assert not Path("out.bed").exists()
