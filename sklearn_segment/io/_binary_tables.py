"""Parquet files and Excel workbooks, as the CSV that they would be saved as."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import pandas as pd

from .._optional import require
from ._text import Block, FilePath, blocks_of, error_at, first_bytes, notes, read_blocks


def open_blocks(path: FilePath, encoding: str | None) -> Iterator[Block]:
    """The lines of any file that holds a table. Line numbers count its header and its rows."""
    start = first_bytes(path)
    if is_parquet(start):
        return blocks_of(path, _parquet(path))
    if start.startswith(b"PK\x03\x04") and _is_workbook(path):
        return blocks_of(path, _workbook(path))
    return read_blocks(path, encoding)


def is_parquet(start: bytes) -> bool:
    return start.startswith(b"PAR1") and not start[4:8].isalnum()


def _parquet(path: FilePath) -> io.BytesIO:
    arrow, parquet, writer = (
        require(f"pyarrow{part}", "Reading Parquet") for part in ("", ".parquet", ".csv")
    )
    text = io.BytesIO()
    try:
        with open(path, "rb") as file:  # given a name, pyarrow would fetch one that is a URL
            table = parquet.read_table(file)
        if table.schema.pandas_metadata:
            table = arrow.Table.from_pandas(
                _with_its_index(table.to_pandas()), preserve_index=False
            )
        titles, columns = table.column_names, table.columns
        exact = [c.cast("float64") if arrow.types.is_floating(c.type) else c for c in columns]
        writer.write_csv(arrow.table(exact, names=titles), text)
    except (arrow.ArrowException, OSError, ValueError) as error:
        raise error_at(path, None, f"this Parquet file is no plain table ({error}).") from None
    text.seek(0)
    return text


def _with_its_index(frame: pd.DataFrame) -> pd.DataFrame:
    """As columns, if it holds times or has a name, with periods as their first moments."""
    if any(frame.index.names) or isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
        frame = frame.reset_index(names=[name or "" for name in frame.index.names])
    for name, kind in frame.dtypes.items():
        if isinstance(kind, pd.PeriodDtype):
            frame[name] = frame[name].dt.to_timestamp()
    return frame.rename(columns=str)


def _is_workbook(path: FilePath) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except zipfile.BadZipFile:
        return False


def _workbook(path: FilePath) -> io.StringIO:
    openpyxl = require("openpyxl", "Reading Excel workbooks")
    text = io.StringIO()
    with open(path, "rb") as file, warnings.catch_warnings(action="ignore"):  # about styles
        try:
            sheets = openpyxl.load_workbook(file, data_only=True).worksheets
        except Exception as error:  # each of its parsers has errors of its own
            raise error_at(path, None, f"the workbook is damaged ({error}).") from None
    filled = [sheet for sheet in sheets if sheet.max_row > 1] or sheets
    if len(filled) > 1:
        notes.info(f"{path}: only the first sheet, {filled[0].title!r}, is read")
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows(map(_cell, row) for row in filled[0].iter_rows(values_only=True))
    text.seek(0)
    return text


def _cell(value: Any) -> Any:
    return " ".join(value.split()) if isinstance(value, str) else value
