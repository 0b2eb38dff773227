import io

import numpy as np
import pandas as pd
import pytest

from sklearn_segment import OptimalPartitioning
from sklearn_segment.io import read_signals


def write_bins(first=0, **contigs):
    tables = [
        pd.DataFrame({"chromosome": name, "start": 1000 * np.arange(len(log2)) + first}).assign(
            end=lambda table: table["start"] + 1000 - first, log2=log2
        )
        for name, log2 in contigs.items()
    ]
    pd.concat(tables).to_csv("a.cnr", sep="\t", index=False)


def segments(command, words=""):
    return pd.read_csv(
        io.StringIO(command(f"changepoints a.cnr --format seg {words}").out), sep="\t"
    )


def without_reads(rng, n_bins):
    return np.where(rng.random(n_bins) < 0.5, -19, rng.normal(-7, 1.5, n_bins))


@pytest.mark.parametrize("words", ["", "--loss biweight"])
def test_what_has_no_reads_is_one_segment(command, rng, words):
    deleted = rng.normal(0, 0.2, 900)
    deleted[400:460] = without_reads(rng, 60)
    write_bins(chr1=deleted, chrY=np.append(without_reads(rng, 70), [0, -1]))
    assert segments(command, words)["num.mark"].tolist() == pytest.approx([400, 60, 440, 72], abs=2)


def test_a_lone_bin_is_no_segment_unless_asked_for(command, rng):
    values = rng.normal(0, 0.1, 600)
    values[[0, 200]], values[400:410] = 4, 2
    write_bins(chr1=values)
    assert segments(command)["num.mark"].tolist() == [400, 10, 190]
    X = read_signals("a.cnr")
    assert len(OptimalPartitioning().fit_predict(X)[0]) == len(segments(command)) - 1
    values[200], values[400:410] = 9, 1
    write_bins(chr1=values[1:])
    for words, lengths in [
        ("", [399, 10, 190]),
        ("--keep-outliers", [199, 1, 199, 10, 190]),
        ("--min-segment-length 1", [199, 1, 199, 10, 190]),
    ]:
        assert segments(command, words)["num.mark"].tolist() == lengths


def test_bins_that_count_from_one_keep_their_starts(command, rng):
    write_bins(first=1, chr1=rng.normal(np.repeat([0, 1], 100), 0.1))
    places = segments(command)[["loc.start", "loc.end"]].to_numpy().tolist()
    assert places == [[1, 100_000], [100_001, 200_000]]
    assert command("changepoints a.cnr --format bed").out.split()[1:3] == ["0", "100000"]
    assert "count from 1" in command("changepoints a.cnr").err
    assert segments(command, "--bins-from 0")["loc.start"].tolist() == [2, 100_002]


def test_raw_counts_in_seg_get_a_warning(command, rng):
    write_bins(chr1=rng.poisson(np.repeat([50, 100], 100)))
    assert "warning: The values look like raw" in command("changepoints a.cnr -o a.seg").err
    assert "warning" not in command("changepoints a.cnr -o a.csv").err
