"""The `sklearn-segment` command."""

import gc
import logging
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module

from .arguments import make_parser

# The library's advice, in the terms of the command.
_ADVICE = {
    r'nan_policy="omit"': "--nan-policy omit",
    r'loss="(\w+)"': r"--loss \1",
    r"Give the (decimal) mark": r"Give --\1",
    r"Give the date format": "Give --date-format",
    r"Give the file's encoding": "Give --encoding",
    r"Give the name column, or the value columns": "Give --name-column or --value-column",
    r"are the value columns": "are the value columns, with --value-column",
    r"Give the value columns": "Give --value-column",
    r"say so; or give the value columns": "give --missing; or choose with --value-column",
    r"give the name column, or the position column": "give --name-column or --position-column",
    r"say that the gaps are missing": "give --gaps missing",
    r"Say what the gaps between intervals are": "Give --gaps",
    r"say that it is the header": "give --header",
    r"^Signal \d+ \((.+?)\):": r"Signal \1:",  # its number is within a batch, not the file
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Bad input gets one line on standard error, and the status 1."""
    arguments = make_parser().parse_args(argv)
    notes, handler = logging.getLogger("sklearn_segment.io"), _Notes()
    level = notes.level
    notes.addHandler(handler)
    notes.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)  # they are advice, and never stop a run
            warnings.showwarning = lambda message, *_, **__: _report("warning", message)
            # Imported only now, so that --help needs none of scikit-learn.
            name = arguments.command if arguments.command in ("evaluate", "label") else "segment"
            _load(name, owns_process=argv is None)(arguments)
            sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`
        _abandon_output()
        return 141
    except KeyboardInterrupt:
        return 130
    except MemoryError:
        _report("error", "out of memory.")
    except OSError as error:
        _report("error", f"{error.filename}: {error.strerror}." if error.filename else error)
        try:
            sys.stdout.flush()
        except OSError:
            _abandon_output()
    except (ImportError, TypeError, ValueError) as error:
        _report("error", error)
    else:
        if not arguments.quiet:
            show_notes()
        return 0
    finally:
        notes.removeHandler(handler)
        notes.setLevel(level)
    return 1


def _load(name: str, owns_process: bool) -> Callable[..., None]:
    """Importing makes no garbage. Looking for it, then and at exit, slows a short run."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        return getattr(import_module(f"{__name__}.{name}"), name)
    finally:
        if owns_process:
            gc.freeze()
        if was_enabled:
            gc.enable()


def show_notes() -> None:
    """Say how the files were read, and hold nothing further."""
    notes = logging.getLogger("sklearn_segment.io")
    for handler in [each for each in notes.handlers if isinstance(each, _Notes)]:
        notes.removeHandler(handler)
        for note in handler.lines:
            print(f"sklearn-segment: {note}", file=sys.stderr)


class _Notes(logging.Handler):
    """Holds what the readers say until the run has succeeded, so that an error stands alone."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.lines.append(" ".join(record.getMessage().split()))


def _abandon_output() -> None:
    """Python would try to write the rest again when it exits, and change the status."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _report(level: str, message: object) -> None:
    text = " ".join(str(message).split())
    for pattern, replacement in _ADVICE.items():
        text = re.sub(pattern, replacement, text)
    print(f"sklearn-segment: {level}: {text}", file=sys.stderr)
