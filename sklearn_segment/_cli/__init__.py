"""The `sklearn-segment` command."""

import os
import re
import sys
import warnings
from collections.abc import Sequence

from .arguments import make_parser
from .evaluate import evaluate
from .segment import segment

# The library's advice, in the terms of the command.
_ADVICE = {
    r'nan_policy="omit"': "--nan-policy omit",
    r'loss="(\w+)"': r"--loss \1",
    r"Give the (decimal) mark": r"Give --\1",
    r"Give the date format": "Give --date-format",
    r"Give the file's encoding": "Give --encoding",
    r"Give the name column, or the value columns": "Give --name-column or --value-column",
    r"are the value columns": "are the value columns, with --value-column",
    r"say that it is the header": "give --header",
    r"^Signal \d+ \((.+?)\):": r"Signal \1:",  # its number is within a batch, not the file
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Bad input gets one line on standard error, and the status 1."""
    arguments = make_parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _report("warning", message)
            (evaluate if arguments.command == "evaluate" else segment)(arguments)
            sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`; Python would complain again when it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except MemoryError:
        _report("error", "out of memory.")
    except OSError as error:
        _report("error", f"{error.filename}: {error.strerror}." if error.filename else error)
    except (ImportError, TypeError, ValueError) as error:
        _report("error", error)
    else:
        return 0
    return 1


def _report(level: str, message: object) -> None:
    text = " ".join(str(message).split())
    for pattern, replacement in _ADVICE.items():
        text = re.sub(pattern, replacement, text)
    print(f"sklearn-segment: {level}: {text}", file=sys.stderr)
