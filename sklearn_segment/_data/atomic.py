"""Writing a file whole or not at all."""

import errno
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

_DESCRIPTORS = re.compile(r"/dev/fd|/proc/[^/]+(/task/\d+)?/fd")


@contextmanager
def written_whole(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a temporary path, with the same suffix, that replaces `path` if no error is raised.

    A device, a pipe or an open descriptor is appended to instead.
    """
    given, partial = Path(path), None
    if given.is_dir():
        raise IsADirectoryError(errno.EISDIR, "Is a folder", os.fspath(path))
    try:
        with _appending(given) if _is_stream(given) else _replacing(given) as partial:
            yield partial
    except OSError as error:
        is_ours = error.filename is None or ".partial-" in str(error.filename)
        if not (error.errno and is_ours and error.errno != errno.EPIPE):
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _is_stream(path: Path) -> bool:
    if path.exists() and not path.is_file():
        return True
    # /dev/stdout leads to a regular file if the shell redirects it, and that file is not ours.
    for _ in range(40):
        if _DESCRIPTORS.fullmatch(os.path.realpath(path.parent)):
            return True
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return False


@contextmanager
def _appending(path: Path) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        yield (partial := Path(folder, f".partial-{path.name}"))
        with partial.open("rb") as source, path.open("ab") as target:
            shutil.copyfileobj(source, target)


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    target = path.resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "No such folder", os.fspath(path.parent))
    if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
        raise PermissionError(errno.EACCES, "The file is read-only", os.fspath(path))
    partial = target.with_name(f".partial-{uuid.uuid4().hex[:8]}-{target.name[-200:]}")
    try:
        partial.touch()
        yield partial
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
