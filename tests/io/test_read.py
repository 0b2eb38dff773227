import bz2
import gzip
import lzma

import numpy as np
import pandas as pd
import pytest

from sklearn_segment import Signal
from sklearn_segment.io import _table, iter_signals, read_labels, read_signals

LONG = "sequenceID,position,value\n257.1,10,1.5\n257.1,20,-2.25\n257.10,5,3\n01,7,4\n01,9,5\n"
LONG_SIGNALS = {"257.1": ([10, 20], [1.5, -2.25]), "257.10": ([5], [3]), "01": ([7, 9], [4, 5])}
BEDGRAPH = "chr1\t0\t10\t1.5\nchr1\t10\t20\t0\nchr1\t20\t25\t3\nchr2\t5\t8\t2\n"
BEDGRAPH_SIGNALS = {"chr1": ([0, 10, 20], [1.5, 0, 3]), "chr2": ([5], [2])}


def summary(signals):
    return {s.name: (s.positions.tolist(), s.values.tolist()) for s in signals}


SAVED = {
    "clean": lambda text: text,
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last newline": lambda text: text[:-1],
    "blank rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "rows of spaces": lambda text: text.replace("\n", "\n  \n"),
    "title": lambda text: "Données exportées\n".encode("cp1252") + text.encode(),
    "comment": lambda text: "# made by hand, with care\n" + text,
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
@pytest.mark.parametrize(("text", "expected"), [(LONG, LONG_SIGNALS), (BEDGRAPH, BEDGRAPH_SIGNALS)])
def test_however_it_was_saved(write, save, text, expected):
    assert summary(read_signals(write(save(text)))) == expected


@pytest.mark.parametrize(
    "text",
    [
        LONG.replace(",", "\t"),
        LONG.replace(",", ";").replace("1.5", "1,5").replace("2.25", "2,25"),
        "sep=|\n" + LONG.replace(",", "|"),
        LONG.replace(",", " , ").replace("sequenceID", "Sequence ID").replace("value", "VALUE"),
        "Report,,\n,,\n" + LONG + ",,\n",
        LONG.replace("\n", ",\n"),
        "Rate,50,\nGain,2,\n" + LONG,
        LONG.replace("1.5", '"1,5"').replace("-2.25", '"\u22122,25"'),
        "name,pos,x\n257.1,1e1,1.5\n257.10,5,3\n01,7,4\n257.1,20.0,-2.25\n01,9,5\n",
    ],
)
def test_long_form_dialects(write, text):
    assert summary(read_signals(write(text))) == LONG_SIGNALS


@pytest.mark.parametrize(
    "text",
    [
        'browser position chr1:1-9\ntrack type=bedGraph name="a b"\n' + BEDGRAPH,
        BEDGRAPH.replace("chr2", "track type=bedGraph\nchr2"),
        BEDGRAPH.replace("\t", "  "),
        BEDGRAPH.replace("\t", " ", 4),
        BEDGRAPH.replace("chr1\t10\t20\t0\n", ""),
        "#chrom\tchromStart\tchromEnd\tcount\n" + BEDGRAPH,
    ],
)
def test_bedgraph_dialects(write, text, monkeypatch):
    monkeypatch.setattr(_table, "_CHUNK_ROWS", 2)
    assert summary(read_signals(write(text))) == BEDGRAPH_SIGNALS


def test_contigs_are_read_one_at_a_time(write, monkeypatch):
    monkeypatch.setattr(_table, "_CHUNK_ROWS", 2)
    signals = iter_signals(write(BEDGRAPH + "chr2\t9\tbad\t1\n"))
    assert next(signals).name == "chr1"
    with pytest.raises(ValueError, match="line 5"):
        next(signals)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a,b\n1,2\n3,\n", {}, {"a": ([0, 1], [1, 3]), "b": ([0], [2])}),
        (",a\n1,5\n2,6\n", {}, {"a": ([0, 1], [5, 6])}),
        ("time,1.1,1.10\n4,1,2\n", {}, {"1.1": ([4], [1]), "1.10": ([4], [2])}),
        ("1.1,1.10\n1,2\n", {"header": True}, {"1.1": ([0], [1]), "1.10": ([0], [2])}),
        ("km,a,b\n3,1,2\n", {"position_column": "km", "value_columns": "b"}, {"b": ([3], [2])}),
        ("Rate,50\ntime,a\n1,2\n", {}, {"a": ([1], [2])}),
        ("time,signal,b\n1,2,3\n", {"value_columns": "b"}, {"b": ([1], [3])}),
        ("1\n2\n", {}, {"file": ([0, 1], [1, 2])}),
        ("signal\n1,5\n2\n", {}, {"signal": ([0, 1], [1.5, 2])}),
        ("pos;a\n1;1,234\n", {"decimal": ","}, {"a": ([1], [1.234])}),
        (f"pos,a\n{2**62 + 1},1\n", {}, {"a": ([2**62 + 1], [1])}),
        ("pos,é\n1,1\n".encode("cp1252"), {"encoding": "cp1252"}, {"é": ([1], [1])}),
    ],
)
def test_wide_form(write, text, options, expected):
    assert summary(read_signals(write(text), **options)) == expected


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d", "%Y/%m/%d %H:%M", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", '"%B %d, %Y"'],
)
def test_date_spellings(write, spelling):
    days = pd.date_range("2024-01-11", periods=3)
    (signal,) = read_signals(
        write("Date,a\n" + "".join(f"{d},1\n" for d in days.strftime(spelling)))
    )
    assert list(signal.positions) == list(days)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows of data"),
        ("pos,a\n", "no rows of data"),
        ("pos,a\n1,2\n\n2,x\n", "line 4: 'a' is 'x'"),
        ("pos,a\n1,2\n3,3\n2,3\n4,1\n", "line 4: the positions of a do not increase"),
        ("pos,a\n1,2\n2,inf\n", "line 3: the value is infinite"),
        ("pos,a,b\n1,2,3\n2,3,4\n3,4", "line 4: 2 fields, where 3"),
        ("pos,a,a\n1,2,3\n", "different names"),
        ("a\n1\n#DIV/0!\n3\n", "line 3: 'a' is '#DIV/0!'"),
        ("a\n#VALUE!\n2\n3\n", "line 2: 'a' is '#VALUE!'"),
        ('id,value,note\ns,1,x\ns,2,"y\ns,3,z\n', "line 3: a quote is never closed"),
        ("time,signal,b\n1,2,3\n2,2,4\n", "line 1: .*names or values"),
        ("time,a\n2024-01-01T10:00Z,1\n2024-01-01T11:00,2\n", "line 3: .*time zone"),
        ("a,b,pos\n1,2\n1,2,3\n1,2,4\n", "line 2: 2 fields"),
        ("chr1\t-5\t10\t1\n", "line 1: .*from 0 up"),
        ("1.5,2.5\n3.5,4.5\n", "no header"),
        ("id,a,b\ns,1,2\ns,3,4\n", "which of .* are the value columns"),
        ("pos;a\n1;1,234\n", "line 2: .*decimals or thousands"),
        ("date,a\n01/02/2024,1\n02/02/2024,2\n", "line 2: .*day or the month first"),
        ("pos,é\n1,1\n".encode("cp1252"), "line 1: .*encoding"),
        (BEDGRAPH + "chr2\t1\t2\t1\n", "line 5: chr2 is not sorted"),
        (BEDGRAPH + "chr2\t7\t9\t1\n", "line 5: this overlaps"),
        (BEDGRAPH + "chr1\t70\t90\t1\n", "line 5: chr1 comes again"),
        (BEDGRAPH + "chr2\t9\t9\t1\n", "line 5: the end is not after"),
        (BEDGRAPH + "chr2\t9", "line 5: 2 fields"),
        (gzip.compress(BEDGRAPH.encode(), mtime=0)[:-6], r"line \d: the file is truncated"),
        (b"PK\x03\x04....", "workbook"),
        (bytes(range(256)), "not text"),
    ],
)
def test_bad_files_are_located(write, content, message):
    with pytest.raises(ValueError, match=rf"file\.txt.*{message}"):
        read_signals(write(content))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a\n1\n\n3\n4\n\n", [1, np.nan, 3, 4]),
        ("a,b\n,\n2,2\n\n3,3\n,\n", [np.nan, 2, 3]),
        ("a\nN/A\n2\n", [np.nan, 2]),
        ("a,b\n#N/A,null\n2,2\n", [np.nan, 2]),
        ("a\n\n1\n\n2\n\n3\n", [1, 2, 3]),
        ("a\n1\n# a remark\n2\n", [1, 2]),
    ],
)
def test_missing_values_keep_their_rows(write, text, expected):
    signal = read_signals(write(text))[0]
    assert signal.name == "a"
    np.testing.assert_array_equal(signal.values, expected)


@pytest.mark.parametrize("text", ["2024-01-01,1\n2024-02-01,2\n", "Jan 2024,1\nFeb 2024,2\n"])
def test_dates_come_first_under_any_title(write, text):
    (signal,) = read_signals(write("Monat,a\n" + text))
    assert list(signal.positions) == list(pd.to_datetime(["2024-01-01", "2024-02-01"]))


def test_columns_are_not_chosen_without_a_header(write):
    with pytest.raises(ValueError, match="no header"):
        read_signals(write(BEDGRAPH), value_columns="depth")


@pytest.mark.parametrize(("name", "written"), [("\xe9", "e\u0301"), ("e\u0301", "\xe9")])
def test_accents_match_however_they_are_stored(write, name, written):
    path = write(f"signal,start,end,changes\n{written},0,2,0\n")
    assert len(read_labels(path, Signal([0, 0], name=name))) == 1


def test_bigwig(tmp_path):
    pybigtools = pytest.importorskip("pybigtools")
    path = tmp_path / "coverage.bw"
    runs = [("chr1", 0, 10, 1.5), ("chr1", 20, 25, 3.0), ("chr2", 5, 8, 2.0)]
    pybigtools.open(str(path), "w").write({"chr1": 99, "chr2": 99}, runs)
    assert summary(read_signals(path)) == BEDGRAPH_SIGNALS
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(ValueError, match="truncated or damaged"):
        read_signals(path)


SIGNALS = [Signal(np.zeros(50), name=name) for name in ("1.10", "1.1", "x")]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("sequenceID,start,end,changes\n1.1,4,9,1\n", {}),
        ("chrom;chromStart;chromEnd;Annotation\n1.1;4;9;1Change\n", {}),
        ("sequenceID,start,end,min.changes,max.changes\n1.1,5,9,1,1\n", {"one_based": True}),
        ("track name=labels\n1.1\t4\t9\t1change\t0\t.\n", {}),
        ("who,start,end,changes\n1.1,4,9,1\n", {"name_column": "who"}),
    ],
)
def test_labels_are_matched_by_name(write, text, options):
    tables = read_labels(write(text), SIGNALS, **options)
    assert [table[["start", "end"]].to_numpy().tolist() for table in tables] == [[], [[4, 9]], []]


def test_one_based_labels_on_the_signals_own_positions(write):
    signal = Signal([0, 0, 0], positions=[1, 2, 3])
    table = read_labels(write("start,end,changes,fold\n1,3,0,2\n"), signal, one_based=True)
    assert table.to_numpy().tolist() == [[1, 4, 0, 2]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x\t1\t5\tpeaks\nchrZ\t1\t5\tpeaks\n", "line 2: no signal is named 'chrZ'"),
        ("x\t1\t5\tpeaks\nx\t6\t9\tpeek\n", "line 2: .*'peek'"),
        ("x\t1\t5\tpeaks\nx\t9\t6\tpeaks\n", "line 2: .*start before it ends"),
        ("start,end,changes\n1,5,0\n", "which of the 3 signals"),
        ("name,start,changes\nx,1,0\n", "need start, end"),
    ],
)
def test_bad_labels_are_located(write, text, message):
    with pytest.raises(ValueError, match=message):
        read_labels(write(text), SIGNALS)
