import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_segment import OptimalPartitioning, UpDownPeakSegmenter
from sklearn_segment.io import read_labels, read_signals

from genomes import runs_of

RUNS = {"chr1": ([10, 12, 14, 20, 22], [1, 3, 0, 2]), "chr2": ([0, 2], [5])}
DEPTHS = [("chr1", p, d) for p, d in [(11, 1), (12, 1), (13, 3), (14, 3), (21, 2), (22, 2)]]


@pytest.mark.parametrize(
    "text",
    [
        "track type=wiggle_0\nfixedStep chrom=chr1 start=11 step=2 span=2\n1\n3\n\n"
        "# a remark\nvariableStep chrom=chr1 span=2\n21 2\nvariableStep chrom=chr2 span=2\n1\t5",
        "".join(f"{c}\t{p}\t{d}\n" for c, p, d in [*DEPTHS, ("chr2", 1, 5), ("chr2", 2, 5)]),
        "#CHROM\tPOS\tin.bam\n"
        + "".join(f"{c}\t{p}\t{d}\n" for c, p, d in [*DEPTHS, ("chr2", 1, 5), ("chr2", 2, 5)]),
        "#made by a tool\nchr1 10 12 1\nchr1 12 14 3\nchr1 20 22 2\nchr2 0 2 5\n",
        "#chrom\tstart\tend\tvalue\nchr1\t10\t12\t1\nchr1\t12\t14\t3\n#chr1\t14\t16\t9\n"
        "chr1\t20\t22\t2\nchr2\t0\t2\t5\n",
        "chr1\t20\t22\n" * 2 + "chr1\t10\t14\n" + "chr1\t12\t14\n" * 2 + "chr2\t0\t2\n" * 5,
    ],
    ids=["wig", "depth", "depth with a header", "comment", "commented row", "fragments"],
)
def test_one_coverage_in_every_form(write, text):
    signals = read_signals(write(text, "liver.txt"))
    assert runs_of(signals) == RUNS
    assert [(s.sample, s.contig) for s in signals] == [("liver", "chr1"), ("liver", "chr2")]


@pytest.mark.parametrize(
    ("row", "options", "expected"),
    [
        ("chr1\t100\t150\tAAACGAAAGACTCGGA-1\t3\n", {}, [100, 150]),
        ("chr1\t100\t150\tread\t60\t-\n", {}, [100, 150]),
        ("chr1\t100\t150\tread\t60\t-\n", {"fragment_length": 120}, [30, 150]),
        ("chr1\t100\t150\tread\t60\t+\n", {"fragment_length": 120}, [100, 220]),
        ("chr1\t100\t150\tchr1\t280\t330\tpair\t60\t+\t-\n", {}, [100, 330]),
    ],
)
def test_forms_of_fragments(write, row, options, expected):
    assert runs_of(read_signals(write(row * 2), **options)) == {"chr1": (expected, [2])}


@pytest.mark.parametrize("form", ["bedGraph", "bigWig"])
def test_peaks_on_the_first_and_last_covered_bases(write, tmp_path, form):
    runs = [("a", 0, 150, 25.0), ("a", 7000, 7100, 1.0), ("a", 29_800, 30_000, 18.0)]
    runs.append(("b", 4000, 4300, 40.0))
    path = write("".join("\t".join(map(str, run)) + "\n" for run in runs))
    if form == "bigWig":
        path = tmp_path / "edges.bw"
        pytest.importorskip("pybigtools").open(str(path), "w").write({"a": 30_000, "b": 9000}, runs)
    X = read_signals(path)
    model = UpDownPeakSegmenter().fit(X)
    expected = [[[0, 150], [29_800, 30_000]], [[4000, 4300]]]
    assert [peaks.tolist() for peaks in model.predict(X)] == expected
    assert [result.peaks.tolist() for result in model.segment(X)] == expected
    assert model.transform(X)[1].tolist() == [40]


def bins(values, row="chr1\t{}\t{}\t{}\n"):
    return "".join(row.format(1000 * i, 1000 * i + 10, value) for i, value in enumerate(values))


LOG_RATIOS = [-1.03, -0.98, -1.01, -0.96, -1.02, 1.04, 0.97, 1.01, 0.99, 1.02]


@pytest.mark.parametrize(
    ("text", "options", "means"),
    [
        (bins(LOG_RATIOS), {}, [-1, 1.006]),
        (bins(np.add(LOG_RATIOS, 3)), {}, [2, 4.006]),
        (bins([2] * 5 + [9] * 5, "chr1\t{}\t{}\tgene\t{}.00\n"), {}, [2, 9]),
        (bins([2] * 5 + [9] * 5), {"gaps": "missing"}, [2, 9]),
        (
            "chromosome,start,end,depth,log2\n" + bins([2] * 5 + [9] * 5, "1,{},{},50,{}\n"),
            {},
            [2, 9],
        ),
    ],
)
def test_nothing_is_measured_between_bins(write, text, options, means):
    (signal,) = read_signals(write(text), **options)
    result = OptimalPartitioning().fit(signal).segment(signal)
    assert result.changepoints.tolist() == [5000]
    assert result.means == pytest.approx(means)


@pytest.mark.parametrize(
    ("values", "options"),
    [([2, 1, 9] * 4, {}), ([0.74, 0.37, 3.33] * 4, {}), (LOG_RATIOS, {"gaps": "zero"})],
)
def test_the_gaps_of_coverage_are_zeros(write, values, options):
    (signal,) = read_signals(write(bins(values)), **options)
    assert_array_equal(signal.values[1::2], np.zeros(len(values) - 1))


SAMPLES = {"A:1": [1, 2], "A:X": [3], "B:1": [4, 5], "B:X": [6]}


@pytest.mark.parametrize(
    "text",
    [
        "sample,chromosome,position,logratio\nA,1,5,1\nB,1,5,4\nA,1,9,2\nB,1,9,5\nA,X,5,3\nB,X,5,6\n",
        "Chr\tPosition\tA\tB\n1\t9\t2\t5\n1\t5\t1\t4\nX\t5\t3\t6\n",
        "\tChr\tPosition\tA\tB\nSNP1\t1\t5\t1\t4\nSNP2\t1\t9\t2\t5\nSNP3\tX\t5\t3\t6\n",
        "Chr\tPosition\tA\tB\nSNP1\t1\t5\t1\t4\nSNP2\t1\t9\t2\t5\nSNP3\tX\t5\t3\t6\n",
    ],
    ids=["long", "wide", "named rows", "named rows as R writes them"],
)
def test_samples_by_chromosomes(write, text):
    signals = read_signals(write(text))
    assert {signal.name: signal.values.tolist() for signal in signals} == SAMPLES
    assert {f"{signal.sample}:{signal.contig}" for signal in signals} == set(SAMPLES)


@pytest.fixture
def genomes(write):
    rows = "chr1\t0\t5000\t1\nchr2\t0\t5000\t1\n"
    return [s for name in ("a", "b") for s in read_signals(write(rows, f"{name}.bedGraph"))]


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("chr2\t1000\t1500\tpeaks\n", [0, 1, 0, 1]),
        ("chr2\t1000\t1500\tpeaks\tb\n", [0, 0, 0, 1]),
        ("chr2:1,001-1,500 peaks\n", [0, 1, 0, 1]),
        ("# mine\nchr2:1001-1500 Peaks a\n\nchr1:1,001-1,500 peaks a b c\n", [1, 1, 1, 0]),
        (
            "sample,chrom,start,end,label\nb,chr1,1000,1500,peaks\n,chr2,1000,1500,peaks\n",
            [0, 1, 1, 1],
        ),
    ],
)
def test_one_label_file_for_all_samples(write, genomes, text, counts):
    tables = read_labels(write(text), genomes)
    assert list(map(len, tables)) == counts
    assert {tuple(row) for table in tables for row in table.to_numpy()[:, :3]} == {
        (1000, 1500, "peaks")
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("chr1:1-9 peaks\nchr1:5 peaks\n", "line 2: .* is not like"),
        ("chr1:1-9 peaks\nchr3:1-9 peaks\n", "line 2: no signal is named 'chr3'"),
        ("chr1:1-9 peaks liver\n", "line 1: no sample is named 'liver'"),
        ("sample,start,end,label\na,1,9,peaks\n", "line 2: 'a' has several contigs"),
    ],
)
def test_labels_that_fit_no_sample(write, genomes, text, message):
    with pytest.raises(ValueError, match=message):
        read_labels(write(text), genomes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("fixedStep chrom=chr1\n1\n", "line 1: this needs chrom and start"),
        ("fixedStep chrom=chr1 start=1\n1\nx\n", "line 3: 'x' is not a value"),
        ("variableStep chrom=chr1 span=9\n1 1\n5 1\n", "line 3: this overlaps"),
        ("chr1\t1\t900\nchr1\t5\t800\nchr1\t70\t60\n", "line 3: the end is not after"),
        (b"CRAM\x03\x00", "CRAM.*samtools view"),
        (b"\xeb\xf2\x89\x87\x04\x00", "bigBed.*bigBedToBed"),
        ("@HD\tVN:1.6\n", "SAM.*samtools sort"),
    ],
)
def test_bad_genomic_files(write, content, message):
    with pytest.raises(ValueError, match=message):
        read_signals(write(content))


@pytest.mark.parametrize("first", [0, 500])
def test_deep_coverage_is_not_samtools_depth(rng, write, first):
    depths = 2000 + np.cumsum(rng.choice([-3, -1, 1, 3], 400))
    rows = "".join(f"chr1\t{first + i}\t{first + i + 1}\t{d}\n" for i, d in enumerate(depths))
    (signal,) = read_signals(write(rows))
    assert_array_equal(signal.values, depths)
