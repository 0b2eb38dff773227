"""A file as blocks of UTF-8 lines, whatever its compression and encoding."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import os
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

FilePath = str | os.PathLike[str]

# How each file was read, a line for each. The command shows these.
notes = logging.getLogger("sklearn_segment.io")

FIRST_LINES = 200  # the first block holds these, to be sniffed
_BLOCK_BYTES = 1 << 22
_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh9": bz2, b"\xfd7zXZ": lzma}
_COMPRESSIONS |= {b"BZh%d" % level: bz2 for level in range(1, 9)}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or a damaged workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook; save it as .xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; use gzip, bzip2 or xz",
    b"CRAM\x03": "CRAM; make a BAM of it, with samtools view -b",
    b"CRAM\x02": "CRAM; make a BAM of it, with samtools view -b",
    b"@HD\t": "SAM; make a BAM of it, with samtools sort",
    b"@SQ\t": "SAM; make a BAM of it, with samtools sort",
    b"BAM\x01": "a BAM file, which holds reads and not a table",
    b"\xeb\xf2\x89\x87": "bigBed; make a BED of it, with bigBedToBed",
    b"\x87\x89\xf2\xeb": "bigBed; make a BED of it, with bigBedToBed",
    b"##fileformat=VCF": "VCF; make a table of it, with bcftools query",
    b"ARROW1": "an Arrow or Feather file; save it as Parquet or CSV",
    b"\x89HDF": "HDF5 or netCDF; save it as Parquet or CSV",
}
# UTF-32 first: its little-endian mark begins like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
UNDECODABLE = "\ufffd"
_DAMAGE = (EOFError, OSError, lzma.LZMAError, zlib.error)


class Block(NamedTuple):
    """Whole lines, each ending in a newline. No quoted cell goes on into the next block."""

    first_line: int
    text: bytes
    n_lines: int

    def lines(self) -> list[str]:
        """Bytes that cannot be decoded become UNDECODABLE."""
        return self.text.decode(errors="replace").split("\n")[:-1]


def error_at(path: FilePath, line: int | None, problem: str) -> ValueError:
    return ValueError(f"{os.fspath(path)}{'' if line is None else f', line {line}'}: {problem}")


@lru_cache(maxsize=64)  # each of many short contigs asks
def stem_of(path: str) -> str:
    """A file's name without the suffixes of its format and compression."""
    name = Path(path)
    return Path(name.stem if name.suffix.lower() in (".gz", ".bz2", ".xz") else name).stem


def first_bytes(path: FilePath) -> bytes:
    """Those of the content, if it is gzip. None of a pipe, which can be read only once."""
    if not os.path.isfile(path):
        return b""
    with open(path, "rb") as file:
        start = file.read(4096)
    try:
        return zlib.decompressobj(31).decompress(start, 8) if start[:2] == b"\x1f\x8b" else start
    except zlib.error:
        return start


def read_blocks(path: FilePath, encoding: str | None) -> Iterator[Block]:
    with ExitStack() as stack:
        stream: Any = stack.enter_context(open(path, "rb"))
        try:
            if module := _match(_COMPRESSIONS, stream.peek(8)):
                stream = stack.enter_context(module.open(stream))
            start = stream.peek(256)[:256]
        except _DAMAGE as error:
            raise error_at(path, 1, f"the file is truncated or damaged ({error}).") from None
        if other := _match(_OTHER_FORMATS, start):
            raise error_at(path, None, f"this is {other}.")
        if encoding := _match(_MARKS, start) or encoding or _unmarked_encoding(start):
            try:
                stream = stack.enter_context(io.TextIOWrapper(stream, encoding, errors="replace"))
            except LookupError:
                raise ValueError(f"{encoding!r} is not a known encoding.") from None
        yield from blocks_of(path, stream)


def blocks_of(path: FilePath, stream: Any) -> Iterator[Block]:
    """Those of a stream of text, or of UTF-8."""
    line = 1
    try:
        text = b"".join(_as_bytes(stream.readline()) for _ in range(FIRST_LINES))
        while text:
            if b'"' in text and text.count(b'"') % 2:
                text += _rest_of_quote(stream)
            if b"\r" in text:
                text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            text = text if text.endswith(b"\n") else text + b"\n"
            n_lines = int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
            if b"\0" in text:
                at = line + text.count(b"\n", 0, text.index(b"\0"))
                raise error_at(path, at, "this is not text, or it is damaged.")
            yield Block(line, text, n_lines)
            line += n_lines
            text = _as_bytes(stream.read(_BLOCK_BYTES) + stream.readline())
    except _DAMAGE as error:
        raise error_at(path, line, f"the file is truncated or damaged ({error}).") from None


def _as_bytes(text: str | bytes) -> bytes:
    return text.encode(errors="replace") if isinstance(text, str) else text


def _rest_of_quote(stream: Any) -> bytes:
    lines = []
    while line := _as_bytes(stream.readline()):
        lines.append(line)
        if line.count(b'"') % 2:
            break
    return b"".join(lines)


def _match(table: dict[bytes, Any], start: bytes) -> Any:
    return next((value for magic, value in table.items() if start.startswith(magic)), None)


def _unmarked_encoding(start: bytes) -> str | None:
    """In UTF-16, every other byte of Latin text is zero."""
    even, odd = (4 * start[i::2].count(0) > len(start) for i in (0, 1))
    return None if even == odd else "utf-16-be" if even else "utf-16-le"
