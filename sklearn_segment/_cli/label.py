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
from ..genomics._controls import Controls, check_number_of_controls
from ..genomics._fitting import skip_missing_probes
from ..genomics._regions import Regions
from ..genomics._store import Group, Store
from ..labeling._file_book import FileBook
from ..labeling._page import serve
from ..labeling._screen import Screen
from ..labeling._session import Session
from . import inputs, show_notes
from .models import make_segmenter


def label(arguments: Namespace) -> None:
    if os.path.realpath(arguments.labels) in map(os.path.realpath, arguments.signals):
        raise ValueError(f"{arguments.labels} holds the signals; labels need a file of their own.")
    check_number_of_controls(len(arguments.control), len(arguments.signals), pool=False)
    if arguments.max_q is not None and not arguments.control:
        raise ValueError("--max-q needs --control.")
    with TemporaryFile() as file:
        reader = inputs.reader(arguments, Store(file))
        groups = reader.read(arguments.signals)
        regions = Regions(groups, exclude=arguments.exclude, encoding=arguments.encoding)
        entries = [entry for group in groups for entry in group.entries]
        heads = [entry.head for entry in entries]
        book = FileBook(arguments.labels, heads, inputs.label_options(arguments))
        peaks = arguments.peaks or any(labels.about_peaks for labels in book.labels)
        segmenter = make_segmenter(arguments, "learn", peaks, labeled=True)
        skip_missing_probes(segmenter, groups)
        screen, load = None, _loader(groups)
        if arguments.control or arguments.exclude:
            if not peaks:
                raise ValueError("On the page, --control and --exclude need --peaks.")
            controls = Controls(arguments.control, groups, reader) if arguments.control else None
            owned = [(group, entry) for group in groups for entry in group.entries]
            screen = Screen(owned, regions, controls, arguments.max_q)
        for i, labels in enumerate(book.labels):
            check_signals(segmenter._read(load(i))[0], segmenter._loss_choice())
            if len(labels) and labels.about_peaks != peaks:
                raise ValueError(f"{arguments.labels} holds labels about changes; drop --peaks.")
        sizes = [entry.n_rows for entry in entries]
        session = Session(heads, sizes, load, book, segmenter, screen)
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
