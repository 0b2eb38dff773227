"""The `label` command."""

import os
import sys
import threading
import webbrowser
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from tempfile import TemporaryFile

from .._data.signal import Signal
from .._problems.tasks import check_signals
from ..labeling._file_book import FileBook
from ..labeling._page import serve
from ..labeling._session import Session
from . import inputs, show_notes
from .models import make_segmenter
from .store import Group, Store


def label(arguments: Namespace) -> None:
    if os.path.realpath(arguments.labels) in map(os.path.realpath, arguments.signals):
        raise ValueError(f"{arguments.labels} holds the signals; labels need a file of their own.")
    with TemporaryFile() as file:
        groups = inputs.read_groups(arguments.signals, arguments, Store(file))
        entries = [entry for group in groups for entry in group.entries]
        heads, load = [entry.head for entry in entries], _loader(groups)
        book = FileBook(arguments.labels, heads, inputs.label_options(arguments))
        peaks = arguments.peaks or any(labels.about_peaks for labels in book.labels)
        segmenter = make_segmenter(arguments, "learn", peaks, labeled=True)
        for i, labels in enumerate(book.labels):
            check_signals(segmenter._read(load(i))[0], segmenter._loss_choice())
            if len(labels) and labels.about_peaks != peaks:
                raise ValueError(f"{arguments.labels} holds labels about changes; drop --peaks.")
        session = Session(heads, [entry.n_rows for entry in entries], load, book, segmenter)
        server = serve(session, arguments.port)
        try:
            print(server.url, flush=True)
            if not arguments.quiet:
                show_notes()
                print(
                    f"sklearn-segment: each edit is saved to {arguments.labels}; stop with Ctrl-C",
                    file=sys.stderr,
                )
            if not arguments.no_browser:
                webbrowser.open(server.url)
            with suppress(KeyboardInterrupt):
                while server.thread.is_alive():
                    server.thread.join(0.5)
        finally:
            server.close()
            session.follower.close()


def _loader(groups: list[Group]) -> Callable[[int], Signal]:
    """Signals by number, for any thread, each knowing its sample as in the other commands."""
    owned = [(group, entry) for group in groups for entry in group.entries]
    whole, lock = lru_cache(8)(Group.whole), threading.Lock()

    def load(number: int) -> Signal:
        group, entry = owned[number]
        with lock:
            return group.store.load(entry)._with(
                _excerpt=whole(group) if len(group.entries) > 1 else None
            )

    return load
