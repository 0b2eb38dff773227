"""Work whose peers are R packages, in yardsticks: the time of skchange's FPOP on flat."""

from collections.abc import Callable, Iterator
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
from .peers import yardstick
from .workloads import BROAD, CHR3, LOPART, broad_coverage, chr3, simulated

CHR3_LOSS = 20527077.32946  # as PeakSegOptimal finds it at penalty 10,000


def _work() -> Iterator[tuple[str, Callable[[], Any], str]]:
    """Each with the R package's time in yardsticks, which was measured on an AMD Zen 4."""
    if CHR3.exists():
        model = UpDownPeakSegmenter(1e4).fit(chr3())
        if abs(model.segment(chr3()).loss - CHR3_LOSS) > 1e-4:
            raise SystemExit("The loss on H3K27ac-chr3 is not PeakSegOptimal's.")
        yield (
            "penalized peaks, H3K27ac-chr3",
            partial(model.fit_predict, chr3()),
            "PeakSegOptimal 54",
        )
    if BROAD.exists():
        signal = next(each for each in broad_coverage() if each.name == "3/McGill0022")
        run = partial(UpDownPeakSegmenter(max_peaks=9).path, signal)
        yield "0 to 9 peaks, 3/McGill0022", run, "PeakSegOptimal 91"
    run = partial(SegmentNeighborhood(100).path, simulated("seg1000")[:100_000])
    yield "1 to 100 segments of 10^5 points", run, "fpopw 14"
    run = partial(BinarySegmentation(n_segments=1000).fit_predict, simulated("seg1000"))
    yield "binary segmentation of seg1000 into 1,000", run, "binsegRcpp 70"
    if LOPART.exists():
        data = fetch_lopart()
        run = partial(OptimalPartitioning("learn").fit, data.data, data.target)
        yield 'fit of penalty="learn", 413 signals', run, ""
        run = partial(OptimalPartitioning().error_curves, data.data, data.target)
        yield "their exact error curves", run, ""
    for name, counts in [
        ("that only rise", np.arange(10_000)),
        ("that are constant", np.ones(10**6)),
        ("that drift in noise", np.random.default_rng(0).poisson(np.linspace(50, 1e4, 200_000))),
    ]:
        run = partial(UpDownPeakSegmenter(100.0).fit_predict, counts)
        yield f"penalized peaks, {len(counts):,} counts {name}", run, ""


def solvers() -> Rows:
    for name, run, peer in _work():
        (unit, seconds), _ = race(yardstick, run, rounds=10, budget=12)
        yield {
            "work": name,
            "seconds": f"{seconds:.2f}",
            "yardsticks": f"{seconds / unit:.1f}",
            "in R": peer,
        }
