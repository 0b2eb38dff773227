"""Time and memory as the data grow. Memory is read from Linux's /proc."""

import ctypes
import gc
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sklearn_segment import OptimalPartitioning, Signal, UpDownPeakSegmenter

from .measure import Rows, race
from .workloads import BROAD, CHR3, broad_coverage, chr3, steps


def _megabytes(field: str) -> float:
    return int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0]) / 1000


def _measure(name: str, n_rows: int, run: Callable[[], Any], before: float | None) -> Any:
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)  # or freed memory would be used again unseen
    Path("/proc/self/clear_refs").write_text("5")  # resets the high-water mark
    held = _megabytes("VmRSS")
    (seconds,), _ = race(run, budget=8)
    return seconds, {
        "work": name,
        "rows": f"{n_rows:,}",
        "seconds": f"{seconds:.2f}",
        "against a tenth": f"{seconds / before:.1f}x" if before else "",
        "MB above the input": f"{_megabytes('VmHWM') - held:.0f}",
    }


def time_and_memory() -> Rows:
    for name, length in [("flat", 10**9), ("seg1000", 1000)]:
        seconds = None
        for n in (10**6, 10**7, 10**8):
            run = partial(OptimalPartitioning(2 * np.log(n)).fit_predict, steps(n, length))
            seconds, row = _measure(name, n, run, seconds)
            yield row
    if CHR3.exists():
        model, seconds = UpDownPeakSegmenter(1e4), None
        yield _measure("H3K27ac-chr3", len(chr3()), partial(model.fit_predict, chr3()), None)[1]
        for n in (10**6, 10**7):
            ends = np.cumsum(widths := np.resize(chr3().weights.astype(np.int64), n))
            signal = Signal.from_intervals(ends - widths, ends, np.resize(chr3().values, n))
            seconds, row = _measure(
                "the same, repeated", n, partial(model.fit_predict, signal), seconds
            )
            yield row
    if BROAD.exists():
        signal = next(each for each in broad_coverage() if each.name == "3/McGill0022")
        run = partial(UpDownPeakSegmenter(max_peaks=9).path, signal)
        yield _measure("0 to 9 peaks, 3/McGill0022", len(signal), run, None)[1]
