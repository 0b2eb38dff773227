"""Reading and writing bigWig files, through pybigtools."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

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


def as_bigwig(tracks: Sequence[dict[str, np.ndarray]], lengths: Sequence[float | None]) -> bytes:
    """Of tables with `contig`, `start`, `end` and `mean`. A contig whose length is not known ends
    with its last row."""
    pybigtools = require("pybigtools", "Writing bigWig")
    by_name, sizes = {}, {}
    for track, length in zip(tracks, lengths, strict=True):
        if len(track["contig"]):
            if (name := track["contig"][0]) in by_name:
                raise ValueError(f"A bigWig holds each contig once, but two signals are on {name}.")
            by_name[name] = track
            sizes[name] = int(max(track["end"][-1], length if length and length < np.inf else 0))
    if not 0 < max(sizes.values(), default=0) < 2**32:
        raise ValueError("A bigWig needs some rows, at positions under 2**32; use bedGraph.")
    rows = (
        row
        for name in sorted(by_name)
        for row in zip(*(column.tolist() for column in by_name[name].values()), strict=True)
    )
    with TemporaryDirectory() as folder:  # it writes only to a name that ends in .bw
        pybigtools.open(str(path := Path(folder, "fit.bw")), "w").write(sizes, rows)
        return path.read_bytes()
