"""Standard input and other pipes, which can be read only once."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ._text import notes


@contextmanager
def seekable(name: str) -> Iterator[str]:
    """The name of a regular file, whose format can be looked at first: a copy, of a pipe."""
    if name != "-" and not Path(name).is_fifo():
        yield name
        return
    with TemporaryDirectory() as folder:
        copy = Path(folder) / ("input" if name == "-" else Path(name).name)
        shown = "standard input" if name == "-" else name
        with copy.open("wb") as target, open(0 if name == "-" else name, "rb") as source:
            shutil.copyfileobj(source, target)

        def rename(record: Any) -> bool:
            record.msg = record.msg.replace(str(copy), shown)
            return True

        notes.addFilter(rename)
        try:
            yield str(copy)
        except ValueError as error:
            raise ValueError(str(error).replace(str(copy), shown)) from None
        finally:
            notes.removeFilter(rename)
