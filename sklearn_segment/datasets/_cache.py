"""The folder of downloaded data."""

import os
import shutil
import urllib.request
import zlib
from http.client import HTTPException
from lzma import LZMAError
from pathlib import Path

import pandas as pd

from .._data.atomic import written_whole


def data_folder(data_home: str | os.PathLike[str] | None) -> Path:
    home = data_home or os.environ.get("SKLEARN_SEGMENT_DATA") or "~/sklearn_segment_data"
    return Path(home).expanduser()


def cached_table(path: Path, url: str, download: bool, columns: list[str]) -> pd.DataFrame:
    """Read a CSV file that has the columns, downloading it first if need be."""
    if not path.exists():
        if not download:
            raise FileNotFoundError(f"{path} is missing, and download_if_missing is False.")
        _download(url, path)
    try:
        table = pd.read_csv(path, dtype={"sequenceID": str})  # 257.1 is not 257.10
        if missing := [name for name in ["sequenceID", *columns] if name not in table]:
            raise ValueError(f"it lacks the columns {missing}")
    except (EOFError, LZMAError, OSError, ValueError, zlib.error) as error:
        raise OSError(f"{path} is damaged ({error}). Delete it to download it again.") from error
    return table


def _download(url: str, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with urllib.request.urlopen(url, timeout=60) as response, written_whole(path) as partial:
            with partial.open("wb") as file:
                shutil.copyfileobj(response, file)
            expected = response.headers.get("Content-Length")
            if expected is not None and partial.stat().st_size != int(expected):
                raise OSError("the connection closed early")
    except (OSError, HTTPException) as error:
        raise OSError(f"Could not download {url} ({error}). You can save it as {path}.") from error
