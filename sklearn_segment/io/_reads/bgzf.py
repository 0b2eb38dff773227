"""The content of a BGZF file: gzip in small blocks, which threads can inflate side by side."""

import gzip
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from itertools import islice
from typing import IO

from .._bulk import ahead

# Inflating is most of the time that a BAM takes, and the extra `bam` does it twice as fast.
_zlib = import_module("isal.isal_zlib" if find_spec("isal") else "zlib")

_HEADER_BYTES = 18
_SIZE_FIELD = b"BC\x02\x00"  # at byte 12 of a block, before its size
_BLOCKS_AT_ONCE = 64  # of up to 64 kB each


def inflated(file: IO[bytes]) -> Iterator[bytes]:
    """In pieces of a few megabytes. Plain gzip, or none, is read too."""
    start = file.read(_HEADER_BYTES)
    file.seek(0)
    if start[12:16] != _SIZE_FIELD:
        stream = gzip.GzipFile(fileobj=file) if start.startswith(b"\x1f\x8b") else file
        return iter(lambda: stream.read(_BLOCKS_AT_ONCE << 16), b"")
    blocks = _blocks(file)
    batches = iter(lambda: list(islice(blocks, _BLOCKS_AT_ONCE)), [])
    return (content for _, content in ahead(_inflate, batches))


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    block = b""
    while header := file.read(_HEADER_BYTES):
        size = int.from_bytes(header[16:], "little") + 1
        if header[12:16] != _SIZE_FIELD or size < _HEADER_BYTES:
            raise ValueError("a block has no header")
        yield (block := header + file.read(size - _HEADER_BYTES))
    if block[-4:] != bytes(4):  # the size of its content
        raise ValueError("the empty block that marks the end is missing")


def _inflate(blocks: list[bytes]) -> bytes:
    try:
        return b"".join([_zlib.decompress(block, 31, 1 << 16) for block in blocks])
    except _zlib.error as error:
        raise ValueError(error) from None
