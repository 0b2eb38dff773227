"""Edits keep a file's form, and lose nothing."""

import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sklearn_segment import LabeledOptimalPartitioning, LabeledPeakSegmenter, Signal
from sklearn_segment.datasets import make_peaks
from sklearn_segment.io import read_labels, read_signals
from sklearn_segment.labeling import _follower
from sklearn_segment.labeling._books import MemoryBook
from sklearn_segment.labeling._drawing import Axis
from sklearn_segment.labeling._file_book import FileBook
from sklearn_segment.labeling._screen import Screen
from sklearn_segment.labeling._session import Session

from genomes import fragments, holding, write_fragments

OPTIONS = dict.fromkeys(["name_column", "encoding", "decimal", "date_format"])
VALUES = np.random.default_rng(0).normal(size=100)
NAMED = [Signal(VALUES, name="a"), Signal(VALUES + 1, name="=b, too")]
GENOMES = [Signal(VALUES + i, name="c", contig="c", sample=name) for i, name in enumerate("ab")]


@pytest.fixture
def session():
    opened = []

    def session(signals, path=None, segmenter=None, one_based=False, tables=None):
        book = (
            FileBook(path, signals, OPTIONS | {"one_based": one_based})
            if path
            else MemoryBook(signals, tables)
        )
        segmenter = segmenter or LabeledOptimalPartitioning("learn")
        opened.append(
            Session(signals, list(map(len, signals)), signals.__getitem__, book, segmenter)
        )
        return opened[-1]

    yield session
    for each in opened:
        each.follower.close()


def keys(session, signal=0):
    return [label["key"] for label in session.view(signal, False, None, 500)["panels"][0]["labels"]]


@pytest.mark.parametrize(
    ("signals", "text", "added"),
    [
        (NAMED, "signal,start,end,changes,by\r\na,1,9,0,me\r\n", '"\'=b, too",20,30,1,\r\n'),
        (
            NAMED,
            "\ufeff# mine\nsignal;start;end;label\na;1;9;normal\nz;1;9;normal",
            "\n'=b, too;20;30;1change\n",
        ),
        (
            NAMED,
            "signal\tstart\tend\tmin.changes\tmax.changes\na\t1\t9\t0\t0\n",
            "'=b, too\t20\t30\t1\t1\n",
        ),
        (GENOMES, "c:2-9 normal a # flat\n", "c:21-30 1change b\n"),
        (GENOMES, "c\t1\t9\t0\ta\n", "c\t20\t30\t1\tb\n"),
        (GENOMES, "sample,chrom,start,end,label\na,c,1,9,normal\n", "b,c,20,30,1change\n"),
    ],
)
def test_a_file_keeps_its_form(session, write, signals, text, added):
    page = session(signals, path := write(text))
    page.edit(1, start=20, end=30, kind="1change")
    assert path.read_bytes().decode() == text + added
    page.edit(0, keys(page)[0], end=15)
    assert path.read_bytes().decode() == (text + added).replace("9", "15", 1)
    page.edit(0, keys(page)[0])
    page.undo(), page.undo()
    assert sorted(path.read_bytes().decode().splitlines()) == sorted((text + added).splitlines())


@pytest.mark.parametrize("name", ["y.csv", "y.tsv", "y.bed"])
@pytest.mark.parametrize("one_based", [False, True])
@pytest.mark.parametrize("signals", [NAMED[:1], NAMED, GENOMES])
def test_a_new_file_is_read_as_the_page_shows_it(session, tmp_path, name, one_based, signals):
    page = session(signals, tmp_path / name, one_based=one_based)
    page.edit(0, page.edit(0, start=0, end=5, kind="0changes")["key"])
    page = session(signals, tmp_path / name, one_based=one_based)
    page.edit(len(signals) - 1, start=0, end=30, kind=">0changes")
    *others, table = read_labels(tmp_path / name, signals, one_based=one_based)
    assert table[["start", "end", "annotation"]].to_numpy().tolist() == [[0, 30, ">0changes"]]
    assert not any(map(len, others))


@pytest.mark.parametrize("text", ["chrom,start,end,changes\nc,1,9,0\n", "c\t1\t9\tnormal\n"])
def test_columns_are_added_where_a_label_needs_them(session, write, text):
    page = session(GENOMES, path := write(text))
    page.edit(1, start=20, end=30, kind=">0changes")
    assert [table["start"].tolist() for table in read_labels(path, GENOMES)] == [[1], [1, 20]]


def test_a_refused_label_leaves_the_file_alone(session, write):
    page = session(NAMED, path := write(text := "signal,start,end,changes\na,10,50,0\na,60,80,1\n"))
    for start, end, reason in [(20, 30, "conflict"), (70, 90, "overlap"), (55.2, 55.4, "no row")]:
        with pytest.raises(ValueError, match=reason):
            page.edit(0, start=start, end=end, kind="1change")
    assert path.read_text() == text


def test_changes_from_outside_are_kept(session, write):
    page = session(NAMED, path := write(text := "signal,start,end,changes\na,1,9,0\n"))
    (first,) = keys(page)
    write(text.replace("1,9", "40,50"))
    with pytest.raises(ValueError, match="changed elsewhere"):
        page.edit(0, first)
    page.edit(0, start=60, end=70, kind="1change")
    assert read_labels(path, NAMED)[0]["start"].tolist() == [40, 60]
    write(broken := text + "a,oops,9,0\n")
    with pytest.raises(ValueError, match=r"until the file is mended.*file.txt, line 3"):
        page.edit(0, start=80, end=90, kind="1change")
    assert path.read_text() == broken


def test_tables_in_memory_keep_their_columns(session):
    table = pd.DataFrame({"start": [1], "end": [9], "changes": [0], "by": ["me"]})
    page = session(NAMED[:1], tables=[table])
    page.edit(0, keys(page)[0], kind="1change")
    page.edit(0, start=20, end=30, kind=">0changes")
    assert page.book.tables[0].iloc[0].dropna().tolist() == [1, 9, 1, "me"]
    assert [key.split("|")[2] for key in keys(page)] == ["1change", ">0changes"]
    assert table["changes"].tolist() == [0]


def test_a_slow_signal_is_patched_and_then_solved_whole(session, monkeypatch):
    monkeypatch.setattr(_follower, "_QUICK", 0)
    monkeypatch.setattr(_follower, "_AROUND", 50)
    (x,), _, (truth,) = make_peaks(1, return_truth=True, random_state=0)
    blank = pd.DataFrame(columns=["start", "end", "annotation"])
    page = session([x], segmenter=LabeledPeakSegmenter(500), tables=[blank])

    def peaks(wait):
        while wait and page.status()["busy"]:
            time.sleep(0.02)
        return page.view(0, False, None, 4000)["panels"][0]["model"]["events"]

    before = peaks(wait=True)
    page.edit(0, start=truth[1, 0] - 200, end=truth[1, 1] + 200, kind="noPeaks")
    assert before != peaks(wait=False) == peaks(wait=True)


@pytest.mark.parametrize("region", [(0, 1e6), (123_000, 130_000), (123_450, 123_460)])
def test_no_spike_is_lost_at_any_zoom(region):
    x = np.zeros(10**6)
    x[123_456], x[123_457] = 9, -7
    (line,) = Axis(Signal(x)).drawn(*region, 800)
    assert (min(line["y"]), max(line["y"]), len(line["x"]) < 4000) == (-7, 9, True)


def test_a_control_and_excluded_regions_screen_the_peaks(command, rng):
    summits = [30_000, 80_000, 150_000]
    for name, own in [("a", summits), ("input", summits[1:2])]:
        peaks = [(summit, 60, 80) for summit in own]
        write_fragments(Path(f"{name}.bed"), chr1=fragments(rng, 200_000, 0.5, peaks))
    Path("bad.bed").write_text("chr1\t149000\t151000\n")
    X, blank = read_signals("a.bed"), pd.DataFrame(columns=["start", "end", "annotation"])
    screen = Screen.of_signals(X, "input.bed", "bad.bed")
    book, segmenter = MemoryBook(X, [blank]), LabeledPeakSegmenter("learn")
    page = Session(X, [len(X[0])], X.__getitem__, book, segmenter, screen)
    try:
        exported = page.export("results.csv").decode()
        while page.status()["busy"]:
            time.sleep(0.02)
        (panel,) = page.view(0, False, None, 1000)["panels"]
    finally:
        page.follower.close()
    assert exported == command("peaks a.bed --control input.bed --exclude bad.bed --format csv").out
    assert holding(panel["model"]["events"], summits[:1]) == [1]
    assert max(panel["control"][0]["y"]) > 50
