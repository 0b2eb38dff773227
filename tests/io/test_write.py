import gzip
import io

import numpy as np
import pandas as pd
import pytest

from sklearn_segment import OptimalPartitioning, Signal, UpDownPeakSegmenter
from sklearn_segment.io import read_signals, write_bed


def peak(name="chr1"):
    signal = Signal.from_intervals([0, 10, 30], [10, 30, 90], [1, 20, 1], name=name)
    return UpDownPeakSegmenter(5.0).fit(signal).segment(signal)


def written(results, format):
    stream = io.StringIO()
    write_bed(stream, results, format=format)
    return stream.getvalue()


def test_formats():
    assert written(peak(), "bed") == "chr1\t10\t30\tchr1_peak1\t263\t.\n"
    assert written(peak(), "narrowPeak") == "chr1\t10\t30\tchr1_peak1\t263\t.\t20.0\t-1\t-1\t10\n"
    assert (
        written(peak(), "bedGraph") == "chr1\t0\t10\t1.0\nchr1\t10\t30\t20.0\nchr1\t30\t90\t1.0\n"
    )
    table = pd.read_csv(io.StringIO(written([peak(), peak("chr2")], "csv")))
    assert table[["signal", "start", "end"]].to_numpy().tolist() == [
        ["chr1", 10, 30],
        ["chr2", 10, 30],
    ]


def test_no_peak_is_an_empty_file():
    assert written(UpDownPeakSegmenter().fit([0, 0, 0]).segment([0, 0, 0]), "narrowPeak") == ""


def test_the_suffix_decides_format_and_compression(tmp_path):
    write_bed(tmp_path / "out.bedGraph.gz", peak())
    assert gzip.decompress((tmp_path / "out.bedGraph.gz").read_bytes()).decode() == written(
        peak(), "bedGraph"
    )


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@SUM(A1)"])
def test_a_formula_stays_text_and_is_read_back(tmp_path, name):
    signal = Signal([0, 0, 9, 9], name=name)
    write_bed(tmp_path / "out.csv", OptimalPartitioning(1.0).fit(signal).segment(signal))
    assert pd.read_csv(tmp_path / "out.csv")["signal"][0] == "'" + name
    assert read_signals(tmp_path / "out.csv", value_columns="mean")[0].name == name


def test_a_failure_leaves_the_old_file_and_no_other(tmp_path):
    path, stream = tmp_path / "out.bed", io.StringIO()
    path.write_text("old")
    for target in (path, stream):
        with pytest.raises(ValueError, match="cannot name a contig"):
            write_bed(target, [peak(), peak("two words")])
    assert (path.read_text(), stream.getvalue(), list(tmp_path.iterdir())) == ("old", "", [path])


def test_bed_needs_whole_positions():
    signal = Signal([0, 5], positions=np.array([0.5, 1.5]))
    with pytest.raises(ValueError, match="use csv"):
        written(OptimalPartitioning().fit(signal).segment(signal), "bed")
