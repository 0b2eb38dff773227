"""Opening a text file, whatever its compression and encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

FilePath = str | os.PathLike[str]

_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh9": bz2, b"\xfd7zXZ": lzma}
_COMPRESSIONS |= {b"BZh%d" % level: bz2 for level in range(1, 9)}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook; save the sheet as CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; use gzip, bzip2 or xz",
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


def error_at(path: FilePath, line: int | None, problem: str) -> ValueError:
    return ValueError(f"{os.fspath(path)}{'' if line is None else f', line {line}'}: {problem}")


def read_lines(path: FilePath, encoding: str | None) -> Iterator[str]:
    """The lines of a file. Bytes that cannot be decoded become UNDECODABLE."""
    count = 0
    with ExitStack() as stack:
        stream: Any = stack.enter_context(open(path, "rb"))
        try:
            if module := _match(_COMPRESSIONS, stream.peek(8)):
                stream = stack.enter_context(module.open(stream))
            start = stream.peek(256)[:256]
            if other := _match(_OTHER_FORMATS, start):
                raise error_at(path, None, f"this is {other}.")
            encoding = _match(_MARKS, start) or encoding or _unmarked_encoding(start)
            for line in stack.enter_context(io.TextIOWrapper(stream, encoding, errors="replace")):
                count += 1
                if "\0" in line:
                    raise error_at(path, count, "this is not text, or it is damaged.")
                yield line
        except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
            raise error_at(
                path, count + 1, f"the file is truncated or damaged ({error})."
            ) from None
        except LookupError:
            raise ValueError(f"{encoding!r} is not a known encoding.") from None


def _match(table: dict[bytes, Any], start: bytes) -> Any:
    return next((value for magic, value in table.items() if start.startswith(magic)), None)


def _unmarked_encoding(start: bytes) -> str:
    """In UTF-16, every other byte of Latin text is zero."""
    even, odd = (4 * start[i::2].count(0) > len(start) for i in (0, 1))
    return "utf-8" if even == odd else "utf-16-be" if even else "utf-16-le"
