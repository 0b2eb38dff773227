"""What a second thread gains, and how soon Ctrl-C stops the threads."""

import hashlib
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from sklearn_segment import (
    BinarySegmentation,
    OptimalPartitioning,
    SegmentNeighborhood,
    UpDownPeakSegmenter,
)
from sklearn_segment.datasets import fetch_lopart

from .measure import Rows, race
from .workloads import BROAD, LOPART, broad_coverage, simulated


def _hashing(block: bytes, n_threads: int) -> None:
    """Work that never holds the GIL. On a shared machine, even this may not gain 2x."""
    with ThreadPoolExecutor(n_threads) as pool:
        list(pool.map(hashlib.sha256, [block] * 16))


def gains() -> Rows:
    work: dict[str, Callable[[int], Any]] = {}
    signals = [simulated("seg1000") + k for k in range(48)]
    work["48 copies of seg1000"] = lambda n: OptimalPartitioning(27.0, n_jobs=n).fit_predict(
        signals
    )
    if LOPART.exists():
        data = fetch_lopart()
        work['fit of penalty="learn", 413 signals'] = lambda n: OptimalPartitioning(
            "learn", n_jobs=n
        ).fit(data.data, data.target)
    if BROAD.exists():
        work["peaks of 24 signals"] = lambda n: UpDownPeakSegmenter(1e4, n_jobs=n).fit_predict(
            broad_coverage()
        )
    control = partial(_hashing, bytes(10**7))
    for name, run in work.items():
        runners = (partial(each, n) for each in (run, control) for n in (1, 2))
        seconds, _ = race(*runners, rounds=15, budget=40)
        yield {
            "work": name,
            "one thread, s": f"{seconds[0]:.2f}",
            "gain from two": f"{seconds[0] / seconds[1]:.2f}x",
            "hashing's gain": f"{seconds[2] / seconds[3]:.2f}x",
        }


def _seconds_to_stop(run: Callable[[], Any]) -> float:
    """From a Ctrl-C two seconds in, until the call has ended and no thread computes."""
    threading.Timer(2, os.kill, (os.getpid(), signal.SIGINT)).start()
    pressed = time.perf_counter() + 2
    try:
        run()
    except KeyboardInterrupt:
        while True:
            stopped, used = time.perf_counter(), time.process_time()
            time.sleep(0.05)
            if time.process_time() - used < 0.002:
                return stopped - pressed
    raise SystemExit("The solve ended before it could be interrupted.")


def interrupts() -> Rows:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # ignored in a background job
    ramps = [np.arange(5e6), np.arange(5e6) + 1]
    model = OptimalPartitioning(1e18)
    for name, estimator, method in [
        ("square loss", model, "fit_predict"),
        ("its path", model, "path"),
        ("linear loss", OptimalPartitioning(1e18, loss="linear"), "fit_predict"),
        ("peaks", UpDownPeakSegmenter(1e18), "fit_predict"),
        ("isotonic", SegmentNeighborhood(9, constraint="increasing"), "fit_predict"),
        ("binary segmentation", BinarySegmentation(1e18, loss="poisson"), "fit_predict"),
    ]:
        options = {"max_segments": 9} if method == "path" else {}
        row = {"solver, on two long ramps": name}
        for n_jobs in (1, 2):
            run = partial(getattr(estimator.set_params(n_jobs=n_jobs), method), ramps, **options)
            row[f"n_jobs={n_jobs}, s"] = f"{_seconds_to_stop(run):.2f}"
        yield row
