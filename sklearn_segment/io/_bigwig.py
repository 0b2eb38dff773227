"""Reading bigWig files, through pybigtools."""

from collections.abc import Iterator

import numpy as np

from .._optional import require
from ._gaps import Track
from ._text import FilePath, error_at

MAGIC = (b"\x26\xfc\x8f\x88", b"\x88\x8f\xfc\x26")
_RECORD = np.dtype([("start", np.int64), ("end", np.int64), ("value", np.float64)])


def read_bigwig(path: FilePath) -> Iterator[Track]:
    pybigtools = require("pybigtools", "Reading bigWig")
    with open(path, "rb") as file:
        try:
            # Given a name, pybigtools would go by its suffix, and fetch one that looks like a URL.
            reader = pybigtools.open(file)
            for contig, length in reader.chroms().items():
                runs = np.fromiter(reader.records(contig), dtype=_RECORD)
                if len(runs):
                    yield Track(contig, runs["start"], runs["end"], runs["value"], length)
        except (KeyboardInterrupt, GeneratorExit, MemoryError):
            raise
        except BaseException as error:  # a panic in Rust is no Exception
            raise error_at(path, None, f"the bigWig is truncated or damaged ({error}).") from None
