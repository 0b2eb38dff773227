"""Tables as they come."""

import logging

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from sklearn_segment.io import _text, read_signals


def summary(signals):
    return {s.name: (s.positions.tolist(), s.values.tolist()) for s in signals}


@pytest.fixture
def note(caplog):
    caplog.set_level(logging.INFO, "sklearn_segment.io")
    return lambda: caplog.messages[-1]


TWO = {"a": ([1, 2, 3], [5, 6, 7]), "b": ([1, 2, 3], [8, 9, 4])}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("pos,a,sky,b\n1,5,rain,8\n2,6,sun,9\n3,7,rain,4\n", "left out 'sky'"),
        ("pos,a,b,remark\n1,5,8,\n2,6,9,new probe\n3,7,4,\n", "left out 'remark'"),
        ("pos,a,b,empty\n1,5,8,\n2,6,9,\n3,7,4,\n", "left out 'empty'"),
        ("id,pos,a,b\n70,1,5,8\n71,2,6,9\n72,3,7,4\n", "left out 'id'"),
        ("pos,a,b\nm,kg,m/s\n1,5,8\n2,6,9\n3,7,4\n", "line 2 (units)"),
        ("Elapsed,a,b\n(s),(V),(V)\n1,5,8\n2,6,9\n3,7,4\n", "line 2 (units)"),
        ("pos,a,b\n1,5,8\n2,6,9\n3,7,4\nTotal,18,21\n", "line 5 (totals)"),
        ("pos,a,b\n1,5,8\n2,6,9\n3,7,4\n\nSource: the census\n", "line 6 ('Source"),
        ("pos,a,b\n,-,-\n1,5,8\n2,6,9\n3,7,4\n", "line 2 (units)"),
        ("name,pos,x\na,1,5\na,2,6\na,3,7\nb,1,8\nb,2,9\nb,3,4\nTotal,,39\n", "(totals)"),
        (
            "updated,day,a,b\n2026-01-01,1,5,8\n2026-01-01,2,6,9\n2026-01-01,3,7,4\n",
            "out 'updated'",
        ),
        ("time,a,b\n1.0000e+00,5,8\n2.0000e+00,6,9\n3.0000e+00,7,4\n", "from 'time'"),
        ("pos,a,b\n1,$5,8%\n2,$6,9%\n3,$7,4%\n", "values in 'a', 'b'"),
        ("pos,a,b\n5s,14n,14n\n1,5,8\n2,6,9\n3,7,4\n", "line 2 (units)"),
        ("Price,a,b\nTicker,X,X\npos,,\n1,5,8\n2,6,9\n3,7,4\n", "values in 'a', 'b'"),
        ("lat,lon,height,zone\n52,13,38,0\n\ntime,a,b\n1,5,8\n2,6,9\n3,7,4\n", "from 'time'"),
        ("pos,a,b\n3,7,4\n2,6,9\n1,5,8\n", "positions from 'pos'"),
        ("Time (s),a,b\n1,5,8\n2,6,9\n3,7,4\n", "positions from 'Time (s)'"),
        (
            "Entity,Code,Year,CO2\na,A,1,5\na,A,2,6\na,A,3,7\nb,,1,8\nb,,2,9\nb,,3,4\n",
            "by 'Entity'",
        ),
        ("pos,river,flow\n1,a,5\n1,b,8\n2,a,6\n2,b,9\n3,a,7\n3,b,4\n", "named by 'river'"),
    ],
)
def test_the_same_two_signals(write, note, text, said):
    assert summary(read_signals(write(text))) == TWO
    assert said in note()


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("sensor_id,value\n1,5\n1,6\n2,7\n2,8\n", ["1", "2"]),
        ("store,week,sales\n7,1,5.5\n7,2,6.5\n7,3,1\n9,1,7\n9,2,8\n9,3,1\n", ["7", "9"]),
        ("week,sales,store\n1,5.5,7\n1,7,9\n2,6.5,7\n2,8,9\n3,1,7\n3,1,9\n", ["7", "9"]),
        ("sequenceID,position,count,gc\na,1,5,0.4\na,2,6,0.5\n", ["a"]),
        ("position,2001,2002,2003\n1,5.1,6.1,7.1\n2,5.2,6.2,7.2\n", ["2001", "2002", "2003"]),
        ("date,day,night\n2025-01-05,8.5,1\n2025-01-06,7,2\n", ["day", "night"]),
        ("Name,1990 [YR1990],1991 [YR1991],1992 [YR1992]\nP,1,2,3\nQ,4,5,6\n", ["P", "Q"]),
        (
            "pos,a,note,b\n"
            + "".join(f"{i},1,{'ok' * (i > 300)},{'2' * (i > 300)}\n" for i in range(400)),
            ["a", "b"],
        ),
        ("sensor,time,heat,count\na,0,1,7\na,1,2,7\n", ["a:heat", "a:count"]),
        ("date,weight,steps\n2025-01-05,80,5006\n2025-01-06,79,5029\n", ["weight", "steps"]),
        (
            "country,sex,year,rate\n"
            + "".join(f"{c},{s},{y},1.5\n" for c in "PQ" for s in "fm" for y in (1, 2)),
            ["P:f", "P:m", "Q:f", "Q:m"],
        ),
    ],
)
def test_which_signals_there_are(write, text, names):
    assert [signal.name for signal in read_signals(write(text))] == names


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("year,month", "2020,12|2021,1", ["2020-12", "2021-01"]),
        ("Month,Year", "Dec,2020|January,2021", ["2020-12", "2021-01"]),
        ("year,quarter", "2020,Q4|2021,Q1", ["2020-10", "2021-01"]),
        (
            "Year,Month,Day,Hour",
            "2020,2,29,23|2020,3,1,0",
            ["2020-02-29 23:00", "2020-03-01 00:00"],
        ),
        (
            "Date,Time",
            "2020-02-29,11:30 PM|2020-03-01,12:05 AM",
            ["2020-02-29 23:30", "2020-03-01 00:05"],
        ),
        ("year,week", "2020,53|2021,1", ["2020-12-28", "2021-01-04"]),
        ("YEAR,DOY", "2020,366|2021,1", ["2020-12-31", "2021-01-01"]),
        ("year,period", "2020,M12|2021,M01", ["2020-12", "2021-01"]),
        ("date,hour", "2020-02-29,23|2020-03-01,0", ["2020-02-29 23:00", "2020-03-01 00:00"]),
        ("date,time", "20200229,23:00|20200301,0:30", ["2020-02-29 23:00", "2020-03-01 00:30"]),
        (
            "Datum,Zeit",
            "29.02.2020,23:00|01.03.2020,0:30",
            ["2020-02-29 23:00", "2020-03-01 00:30"],
        ),
        (
            "d,t",
            "2020-02-29 00:00:00,9:00|2020-02-29 00:00:00,9:30",
            ["2020-02-29 9:00", "2020-02-29 9:30"],
        ),
        ("when", "2020Q4|2021-Q1", ["2020-10", "2021-01"]),
        ("when", "2020M12|2021M01", ["2020-12", "2021-01"]),
        ("when", "2020-W53|2021-W01", ["2020-12-28", "2021-01-04"]),
        ("when", "1/1/2020|2/1/2020|3/1/2020|3/1/2020", None),
        ("when", "11/1/2020|12/1/2020|1/1/2021", ["2020-11", "2020-12", "2021-01"]),
    ],
)
def test_dates(write, header, rows, expected):
    path = write(f"{header},a\n" + "".join(f"{row},1.5\n" for row in rows.split("|")))
    if expected is None:
        with pytest.raises(ValueError, match="either %d/%m/%Y or %m/%d/%Y"):
            read_signals(path)
    else:
        (signal,) = read_signals(path)
        assert list(signal.positions) == list(pd.to_datetime(expected))


@pytest.mark.parametrize(
    ("mark", "options"),
    [
        ("-", {}),
        ("..", {}),
        ("?", {}),
        ("-9999", {}),
        ("9999", {"missing": "9999"}),
        ("err", {"missing": ["err"]}),
    ],
)
def test_marks_for_missing(write, mark, options):
    (signal,) = read_signals(write(f"pos,a\n1,-5\n2,{mark}\n3,7\n"), **options)
    assert_array_equal(signal.values, [-5, np.nan, 7])


def test_a_fill_value_among_its_like_is_a_value(write):
    assert read_signals(write("a\n-950\n-999\n-870\n"))[0].values[1] == -999


@pytest.mark.parametrize(
    "text", ["a\n1\n-999\n-9999\n3\n", "n,2000,2001,2002,2003\na,1,-999,-9999,3\n"]
)
def test_two_fill_values(write, text):
    assert_array_equal(read_signals(write(text))[0].values, [1, np.nan, np.nan, 3])


def test_parquet_keeps_its_titles_and_its_index(tmp_path):
    pytest.importorskip("pyarrow")
    pd.DataFrame({"0": [5.0, 6.0]}).to_parquet(path := tmp_path / "table.parquet")
    assert summary(read_signals(path)) == {"0": ([0, 1], [5, 6])}
    pd.DataFrame({"a": [5, 6]}, pd.RangeIndex(1900, 1902, name="year")).to_parquet(path)
    assert summary(read_signals(path)) == {"a": ([1900, 1901], [5, 6])}
    pd.DataFrame({"a": [5, 6]}, months := pd.period_range("1960", periods=2, freq="M")).to_parquet(
        path
    )
    assert list(read_signals(path)[0].positions) == list(months.to_timestamp())


def test_years_across(write):
    text = '"Source","Bank",\n\n"Country","Code","2000","2001","2002",\n'
    text += '"P","x","","1","2",\n"Q","x","3","4","5",\n'
    assert summary(read_signals(write(text))) == {
        "P": ([2001, 2002], [1, 2]),
        "Q": ([2000, 2001, 2002], [3, 4, 5]),
    }


@pytest.mark.parametrize(("form", "library"), [("parquet", "pyarrow"), ("excel", "openpyxl")])
def test_parquet_and_excel(tmp_path, form, library):
    pytest.importorskip(library)
    days = pd.date_range("2026-01-01", periods=2).repeat(2).rename("day")
    frame = pd.DataFrame({"sample": ["01", "1.10"] * 2, "flow": [0.1, 1e-20, np.nan, 4]}, days)
    getattr(frame, f"to_{form}")(path := tmp_path / "table.xlsx")
    one, other = read_signals(path)
    assert (one.name, other.name, list(other.positions)) == ("01", "1.10", list(days[::2]))
    assert_array_equal([one.values, other.values], [[0.1, np.nan], [1e-20, 4]])


@pytest.fixture
def long_table(rng, monkeypatch):
    """Long enough for most of it to go through pandas, in many blocks."""
    monkeypatch.setattr(_text, "_BLOCK_BYTES", 2000)
    values = rng.normal(size=1500)
    names = np.repeat(["257.1", "257.10", "01"], 500)
    return [
        f"{n},{2**60 + i},{v!r}"
        for i, (n, v) in enumerate(zip(names, values.tolist(), strict=True))
    ], values


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text,
        lambda text: text.replace("\n", ",\r\n"),
        lambda text: text.replace(",", ";").replace(".", ",").replace("257,", "257."),
        lambda text: text.replace("\n01,", '\n"01", '),
        lambda text: text.replace("3\n", "3\n# a remark\n\n,,\n"),
        lambda text: text.encode("utf-16"),
    ],
)
def test_the_bulk_of_a_file_is_read_to_the_last_bit(write, long_table, save):
    rows, values = long_table
    signals = read_signals(write(save("name,pos,value\n" + "\n".join(rows) + "\n")))
    assert [signal.name for signal in signals] == ["257.1", "257.10", "01"]
    assert_array_equal(np.concatenate([signal.values for signal in signals]), values)
    assert_array_equal(signals[2].positions - 2**60, range(1000, 1500))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("01,5", "2 fields"),
        ("01,5,1,2", "4 fields"),
        ("01,{},x", "'value' is 'x'"),
        ("01,{},True", "'value' is 'True'"),
        ("01,{},inf", "the value is infinite"),
        ("01,,1", "'pos' is '(nan)?', not a position"),
        (",{},1", "the name of the signal is blank"),
        ("01,\0", "this is not text"),
    ],
)
def test_a_fault_deep_in_a_file_has_its_line(write, long_table, row, message):
    rows = long_table[0]
    rows[1200] = row.format(2**60 + 1200)
    with pytest.raises(ValueError, match=f"line 1202: {message}"):
        read_signals(write("name,pos,value\n" + "\n".join(rows)))


@pytest.mark.parametrize(
    "spelling", ["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.%f", "%Y-%m-%dT%H:%MZ", "%d.%m.%Y %H:%M"]
)
def test_times_in_the_bulk_of_a_file(write, spelling):
    times = pd.date_range(
        "2024-01-13", periods=3000, freq="h", tz="UTC" if "Z" in spelling else None
    )
    text = "time,site,a\n" + "".join(f"{t},Z\xfcrich,1\n" for t in times.strftime(spelling))
    (signal,) = read_signals(write(text))
    assert (signal.name, list(signal.positions)) == ("Z\xfcrich", list(times))
    with pytest.raises(ValueError, match=r"line 2002: .* not a time"):
        read_signals(
            write(text.replace(t := times[2000].strftime(spelling), t.replace("04", "44")))
        )


def test_a_name_longer_than_any_of_the_first_rows(write):
    names = ["a"] * 400 + ["a" * 30] * 9 + ["a" * 31] * 9
    signals = read_signals(write("name,value\n" + "".join(f"{name},1\n" for name in names)))
    assert [len(signal) for signal in signals] == [400, 9, 9]


def test_a_quoted_remark_may_span_blocks(write, monkeypatch):
    monkeypatch.setattr(_text, "_BLOCK_BYTES", 50)
    text = "pos,a,remark\n" + "".join(f'{i},{i % 7},"one,\n2,2,two"\n' for i in range(400))
    assert_array_equal(read_signals(write(text))[0].values, np.arange(400) % 7)
