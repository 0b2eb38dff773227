"""Work whose peers are R packages, in yardsticks: the time of skchange's FPOP on flat."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.signal import lfilter

from examples.chipseq_sets import DATA, load
from sklearn_segment import (
    BinarySegmentation,
    LabeledPeakSegmenter,
    OptimalPartitioning,
    SegmentNeighborhood,
    Signal,
    UpDownPeakSegmenter,
)
from sklearn_segment.datasets import fetch_lopart
from sklearn_segment.io import read_labels

from .measure import Rows, race
from .peers import yardstick
from .workloads import BROAD, CHR3, LOPART, PENALTY, N, broad_coverage, chr3, simulated

SHARP = "H3K4me3_XJ_immune"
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
        labels = read_labels(CHR3.with_name("H3K27ac-chr3-labels.bed"), chr3())
        yield (
            "the same with 16 labels",
            partial(LabeledPeakSegmenter(1e4).fit_predict, chr3(), labels),
            "",
        )
    if (DATA / "chipseq" / SHARP).exists():
        run = partial(UpDownPeakSegmenter("learn").fit, *load(SHARP)[:2])
        yield f'fit of penalty="learn", peaks of {SHARP}', run, ""
    if BROAD.exists():
        signal = next(each for each in broad_coverage() if each.name == "3/McGill0022")
        run = partial(UpDownPeakSegmenter(max_peaks=9).path, signal)
        yield "0 to 9 peaks, 3/McGill0022", run, "PeakSegOptimal 91"
    run = partial(SegmentNeighborhood(100).path, simulated("seg1000")[:100_000])
    yield "1 to 100 segments of 10^5 points", run, "fpopw 14"
    run = partial(BinarySegmentation(n_segments=1000).fit_predict, simulated("seg1000"))
    yield "binary segmentation of seg1000 into 1,000", run, "binsegRcpp 70"
    for name, factor in [("AR 0.9", 0.9), ("a random walk", 1)]:
        series = lfilter([1], [1, -factor], np.random.default_rng(0).normal(size=N))
        yield (
            f"the default on 10^6 rows of {name}",
            partial(OptimalPartitioning().fit_predict, series),
            "",
        )
    if LOPART.exists():
        data = fetch_lopart()
        run = partial(OptimalPartitioning("learn").fit, data.data, data.target)
        yield 'fit of penalty="learn", 413 signals', run, ""
        run = partial(OptimalPartitioning("learn", loss="biweight").fit, data.data, data.target)
        yield "the same under the biweight loss", run, ""
        run = partial(OptimalPartitioning().error_curves, data.data, data.target)
        yield "their exact error curves, under the square loss", run, ""
    for name, counts in [
        ("that only rise", np.arange(10_000)),
        ("that are constant", np.ones(10**6)),
        ("that drift in noise", np.random.default_rng(0).poisson(np.linspace(50, 1e4, 200_000))),
    ]:
        run = partial(UpDownPeakSegmenter(100.0).fit_predict, counts)
        yield f"penalized peaks, {len(counts):,} counts {name}", run, ""


def _quiet_work(n: int) -> Iterator[tuple[str, Callable[[], Any]]]:
    rng = np.random.default_rng(0)
    for loss, n_columns in [
        ("square", 2),
        ("square", 3),
        ("mean_variance", 1),
        ("linear", 1),
        ("regression", 3),
        ("covariance", 3),
    ]:
        x, model = (
            rng.normal(size=(n, n_columns)).squeeze(),
            OptimalPartitioning("schwarz", loss=loss),
        )
        yield (
            f"{loss}, {n_columns} columns" if n_columns > 1 else loss,
            partial(model.fit_predict, x),
        )


def quiet() -> Rows:
    """Noise without a change, where inequality pruning drops nothing."""
    for (name, short), (_, long) in zip(_quiet_work(N // 10), _quiet_work(N), strict=True):
        (unit, first, second), _ = race(yardstick, short, long)
        yield {
            "loss": name,
            "yardsticks": f"{first / unit:.2f}",
            "ten times the rows": f"{second / first:.1f}x",
        }


def families() -> Rows:
    """A million rows in 1,000 segments, whose means alternate between 3 and 6."""
    rng, means = np.random.default_rng(0), 3 + 3 * (np.arange(N) // 1000 % 2)
    for loss, x in {
        "poisson": rng.poisson(means),
        "negative_binomial": rng.poisson(rng.gamma(5, means / 5)),
        "binomial": Signal(rng.binomial(20, means / 20) / 20, weights=np.full(N, 20)),
        "exponential": rng.exponential(means),
        "variance": rng.normal(0, np.sqrt(means)),
    }.items():
        runs = (
            partial(OptimalPartitioning(each, loss=loss).fit_predict, x)
            for each in (PENALTY, PENALTY / 2, "auto")
        )
        (unit, *seconds), _ = race(yardstick, *runs)
        ratios = (f"{each / unit:.2f}" for each in seconds)
        yield {"loss": loss} | dict(zip(["2 log n", "log n", '"auto"'], ratios, strict=True))


def solvers() -> Rows:
    for name, run, peer in _work():
        (unit, seconds), _ = race(yardstick, run, rounds=10, budget=12)
        yield {
            "work": name,
            "seconds": f"{seconds:.2f}",
            "yardsticks": f"{seconds / unit:.1f}",
            "in R": peer,
        }
