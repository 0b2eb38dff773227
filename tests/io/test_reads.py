"""Reads as a lab has them."""

import gzip
import logging

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_segment.io import read_signals
from sklearn_segment.io._reads import library

from genomes import edges_of, fragments, mates, runs_of, write_bam, write_fragments
from real_data import data_file


@pytest.fixture
def notes(caplog):
    caplog.set_level(logging.INFO, "sklearn_segment.io")
    return caplog


def n_fragments(signals):
    return sum(len(signal._midpoints) for signal in signals)


def single_reads(rng, size, n_sites=20, length=2_000_000):
    sites = np.linspace(0, length, n_sites + 2)[1:-1]
    starts, ends = fragments(rng, length, 1, [(site, 30, 150) for site in sites], size)
    return [
        (0, 16, b - 30) if rng.random() < 0.5 else (0, 0, a)
        for a, b in zip(starts.tolist(), ends.tolist(), strict=True)
    ]


def test_a_bam_in_any_order_gives_the_pile_up_of_its_pairs(rng, tmp_path, write):
    pairs = list(zip(*fragments(rng, 10_000, 2), strict=True))
    reads = [read for pair in pairs for read in mates(*pair)] + [(1, 0, 5)]
    bam = write_bam(tmp_path / "reads.bam", [reads[i] for i in rng.permutation(len(reads))])
    bed = write("".join(f"chr1\t{a}\t{b}\n" for a, b in pairs) + "chr2\t5\t35\n")
    assert runs_of(read_signals(bam)) == runs_of(read_signals(bed))


@pytest.mark.parametrize("name", ["K562_H3K4me3.bam", "rat-input.bam", "atac.bam"])
def test_real_bams_are_read_as_pysam_reads_them(name):
    pysam, path = pytest.importorskip("pysam"), data_file(f"reads/{name}")
    middles = []
    for read in pysam.AlignmentFile(path):
        if read.flag & 0xB0C:
            continue
        if not read.is_paired:
            middles.append(read.reference_end - 50 if read.is_reverse else read.pos + 50)
        elif read.tlen and (abs(read.tlen) <= 1000 or read.is_proper_pair):
            is_left = read.is_read1 if read.pos == read.mpos else read.tlen > 0
            middles += [read.pos + abs(read.tlen) // 2] * is_left
    (signal,) = read_signals(path, keep_duplicates=True, fragment_length=100)
    assert_array_equal(signal._midpoints, np.sort(middles))


def test_every_read_that_is_left_out_is_counted(tmp_path, notes):
    reads = [(0, flag, 500) for flag in [4, 256, 2048, 512, 1024, 1024, 73, 73, 73]]
    reads += [*mates(100, 300), *mates(150, 350, mapping_quality=5), *mates(900, 1100) * 9]
    reads += [(0, 65, 700), mates(2000, 2200)[1]]
    X = read_signals(write_bam(tmp_path / "reads.bam", reads), min_mapq=30)
    assert runs_of(X) == {"chr1": ([100, 300, 900, 1100], [1, 0, 1])}
    assert notes.messages[-1].partition(": ")[2].split("; ") == [
        "left out 29 of 33 reads: 1 unmapped",
        "2 secondary or supplementary",
        "1 that failed quality control",
        "2 marked as duplicates (--keep-duplicates)",
        "3 with an unmapped mate",
        "1 with a mate on another contig or over 1000 bases away",
        "2 with a mapping quality under 30 (--min-mapq)",
        "1 whose mate is not in the file",
        "16 duplicates, from stacks of up to 9 (--keep-duplicates)",
    ]


@pytest.mark.parametrize("sign", [-1, 1])
def test_mates_that_start_at_one_base_are_one_fragment(tmp_path, sign):
    fields = {"template_length": 30 * sign, "next_reference_start": 500}
    bam = write_bam(tmp_path / "reads.bam", [(0, flag, 500, fields) for flag in (99, 147)])
    assert runs_of(read_signals(bam)) == {"chr1": ([500, 530], [1])}


def test_copies_are_removed_and_chance_is_not(rng, tmp_path):
    starts, ends = fragments(rng, 500_000, 1, [(100_000, 50, 5000), (300_000, 50, 200)])
    clean = write_fragments(tmp_path / "clean.bed", chr1=(starts, ends))
    assert n_fragments(read_signals(clean)) >= 0.998 * len(starts)

    copies = np.where(np.abs(starts - 200_000) < 90_000, rng.geometric(0.3, len(starts)), 1)
    path = write_fragments(tmp_path / "a.bed", chr1=(starts.repeat(copies), ends.repeat(copies)))
    assert n_fragments(read_signals(path)) == pytest.approx(len(starts), rel=0.02)
    assert n_fragments(read_signals(path, keep_duplicates=True)) == copies.sum()


def test_fragments_of_different_cells_are_no_copies(write):
    rows = [f"chr1\t{at}\t{at + 90}\tAAACGAAAGACTCGGA-1\t3\n" for at in [100] * 30 + [90_000]]
    assert n_fragments(read_signals(write("".join(rows)))) == 31


@pytest.mark.parametrize("size", [80, 150, 250, 400])
def test_the_fragment_length_is_estimated_and_told(rng, tmp_path, notes, size):
    (signal,) = read_signals(write_bam(tmp_path / "a.bam", single_reads(rng, size), 2_000_000))
    told = int(notes.messages[0].split("fragment length of ")[1].split()[0])
    assert told == pytest.approx(size, abs=8)
    assert signal.values @ signal.weights == pytest.approx(told * n_fragments([signal]), rel=0.01)


def test_reads_without_a_shift_keep_their_length(rng, tmp_path, notes):
    starts = np.append(rng.integers(0, 99_000, 3000), rng.normal(50_000, 200, 1000).astype(int))
    reads = [(0, 16 * (i % 2), start) for i, start in enumerate(starts.tolist())]
    (signal,) = read_signals(write_bam(tmp_path / "a.bam", reads, 100_000))
    assert signal.values @ signal.weights == 30 * n_fragments([signal])
    assert "show no fragment length" in notes.text


def test_single_reads_are_extended_within_their_contig(tmp_path):
    bam = write_bam(tmp_path / "reads.bam", [(0, 16, 20), (1, 0, 9900)])
    assert runs_of(read_signals(bam, fragment_length=200)) == {
        "chr1": ([0, 50], [1]),
        "chr2": ([9900, 10_000], [1]),
    }


def test_atac_covers_the_cut_sites(tmp_path):
    bam = write_bam(tmp_path / "reads.bam", [*mates(1000, 1501), (1, 16, 471)])
    assert runs_of(read_signals(bam, atac=True)) == {
        "chr1": ([925, 1075, 1425, 1575], [1, 0, 1]),
        "chr2": ([425, 575], [1]),
    }


@pytest.mark.parametrize("options", [{}, {"fragment_length": 200}])
def test_introns_are_not_covered(tmp_path, options):
    spliced = {"cigarstring": "5S10M100N5M2D3M1000N10M"}
    left, right = mates(3000, 8000)
    reads = [(1, 0, 500, spliced)] * 20 + [(*left[:3], left[3] | spliced), right]
    X = read_signals(write_bam(tmp_path / "reads.bam", reads), **options)
    assert runs_of(X) == {
        "chr1": ([3000, 3010, 3110, 3120, 4120, 4130, 7970, 8000], [1, 0, 1, 0, 1, 0, 1]),
        "chr2": ([500, 510, 610, 620, 1620, 1630], [1, 0, 1, 0, 1]),
    }


def test_bed_in_the_order_of_an_aligner_with_mapping_qualities(write):
    rows = [("2", 70, 60), ("1", 90, 3), ("2", 10, 60), ("1", 50, 60)]
    path = write("".join(f"chr{c}\t{at}\t{at + 20}\tr\t{q}\t+\n" for c, at, q in rows))
    assert runs_of(read_signals(path, min_mapq=10)) == {
        "chr2": ([10, 30, 70, 90], [1, 0, 1]),
        "chr1": ([50, 70], [1]),
    }


def test_fragments_with_a_column_of_counts(rng, tmp_path, write):
    starts, ends = fragments(rng, 50_000, 1, [(20_000, 50, 300)])
    rows = zip(*np.unique(starts, return_counts=True), strict=True)
    counted = write("".join(f"chr1\t{at}\t{at + 200}\t{n}\n" for at, n in rows))
    plain = write_fragments(tmp_path / "a.bed", chr1=(starts, ends))
    assert runs_of(read_signals(counted)) == runs_of(read_signals(plain))


def test_a_long_header_and_other_compressions(tmp_path):
    bam = write_bam(tmp_path / "a.bam", [(0, 0, 5), (99_999, 0, 9)], n_contigs=100_000)
    content = gzip.decompress(bam.read_bytes())
    for form in (bam.read_bytes(), content, gzip.compress(content)):
        bam.write_bytes(form)
        X = read_signals(bam)
        assert [(x.name, *edges_of(x)) for x in X] == [("chr1", 5, 35), ("chr100000", 9, 39)]


def test_a_damaged_bam_is_refused_or_read_but_never_crashes(rng, tmp_path):
    bam = write_bam(tmp_path / "a.bam", [r for a in range(0, 900, 30) for r in mates(a, a + 99)])
    whole, content = bam.read_bytes(), gzip.decompress(bam.read_bytes())
    for damaged in (whole[:-28], whole[:-40], whole[:200] + b"x" + whole[201:], content[:-9]):
        bam.write_bytes(damaged)
        with pytest.raises(ValueError, match=r"a\.bam: the BAM is truncated or damaged"):
            read_signals(bam)
    refusals = []
    for place in rng.integers(4, len(content), 200):
        bam.write_bytes(content[:place] + bytes([rng.integers(256)]) + content[place + 1 :])
        try:
            read_signals(bam)
        except ValueError as error:
            refusals.append(str(error))
    assert refusals
    assert all("a.bam: " in refusal for refusal in refusals)


def test_a_file_with_no_usable_read_says_why(tmp_path):
    with pytest.raises(ValueError, match=r"no read is left to use \(1 with a mapping quality"):
        read_signals(write_bam(tmp_path / "a.bam", [(0, 0, 5)]), min_mapq=61)


def test_reading_reports_its_progress(tmp_path):
    counts = []
    token = library.on_progress.set(counts.append)
    read_signals(write_bam(tmp_path / "a.bam", [(0, 0, 5), (0, 4, 9)]))
    library.on_progress.reset(token)
    assert sum(counts) == 2
