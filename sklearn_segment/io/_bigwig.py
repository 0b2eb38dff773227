"""Reading bigWig files, through pybigtools."""

import os
from collections.abc import Iterator

import numpy as np

from .._data.signal import Signal
from ._text import FilePath, error_at

_MAGIC = (b"\x26\xfc\x8f\x88", b"\x88\x8f\xfc\x26")
_RECORD = np.dtype([("start", np.int64), ("end", np.int64), ("value", np.float64)])


def is_bigwig(path: FilePath) -> bool:
    if not os.path.isfile(path):  # a pipe can only be read once
        return False
    with open(path, "rb") as file:
        return file.read(4) in _MAGIC


def iter_bigwig(path: FilePath) -> Iterator[Signal]:
    try:
        import pybigtools
    except ImportError as error:
        raise ImportError("Reading bigWig needs pybigtools: pip install pybigtools") from error
    with open(path, "rb") as file:
        try:
            # Given a name, pybigtools would go by its suffix, and fetch one that looks like a URL.
            reader = pybigtools.open(file)
            for contig in reader.chroms():
                runs = np.fromiter(reader.records(contig), dtype=_RECORD)
                if len(runs):
                    yield Signal.from_intervals(
                        runs["start"], runs["end"], runs["value"], name=contig
                    )
        except (KeyboardInterrupt, GeneratorExit, MemoryError):
            raise
        except BaseException as error:  # a panic in Rust is no Exception
            raise error_at(path, None, f"the bigWig is truncated or damaged ({error}).") from None
