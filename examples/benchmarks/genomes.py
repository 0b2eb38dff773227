"""The whole command on whole contigs, beside MACS3 if that is installed."""

import gzip
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from examples.chipseq_sets import DATA
from sklearn_segment import UpDownPeakSegmenter
from sklearn_segment.io import read_labels

from .measure import Rows, race, run_command
from .workloads import CHR3, chr3

COMMAND = [sys.executable, "-m", "sklearn_segment", "peaks", "--quiet"]
LABELS = CHR3.with_name("H3K27ac-chr3-labels.bed")
CTCF = [DATA / "ctcf" / f"{name}-fragments.bed.gz" for name in ("chip", "control")]
N_CONTIGS = 24


def whole_command() -> Rows:
    with TemporaryDirectory() as name:
        if CHR3.exists():
            yield from _learning()
            yield from _genome(Path(name))
        if CTCF[0].exists() and shutil.which("macs3"):
            yield from _against_macs(Path(name))


def _row(work: str, seconds: float, megabytes: float | None, beside: str) -> dict[str, str]:
    memory = "" if megabytes is None else f"{megabytes:.0f}"
    return {"work": work, "seconds": f"{seconds:.2f}", "MB": memory, "beside": beside}


def _learning() -> Rows:
    signal, labels = chr3(), read_labels(LABELS, chr3())
    one = UpDownPeakSegmenter(1e4).fit(signal)
    (solve, learn), _ = race(
        lambda: one.predict(signal), lambda: UpDownPeakSegmenter("learn").fit(signal, labels)
    )
    yield _row(
        "learning from 16 labels on H3K27ac-chr3", learn, None, f"{learn / solve:.2f} solves"
    )


def _genome(folder: Path) -> Rows:
    rows, labels = gzip.decompress(CHR3.read_bytes()), LABELS.read_bytes()
    with open(folder / "genome.bedGraph", "wb") as genome, open(folder / "all.bed", "wb") as bed:
        for i in range(N_CONTIGS):
            genome.write(rows.replace(b"chr3", b"chr%d" % (i + 1)))
            bed.write(labels.replace(b"chr3", b"chr%d" % (i + 1)))
    for work, words in [("", []), (", each with the labels", ["--labels", folder / "all.bed"])]:
        line = [*COMMAND, folder / "genome.bedGraph", *words, "--jobs"]
        one, two = np.min([[run_command([*line, n]) for n in (1, 2)] for _ in range(3)], axis=0)
        yield _row(f"{N_CONTIGS} contigs like it{work}", *two, f"{one[0] / two[0]:.2f}x one thread")


def _against_macs(folder: Path) -> Rows:
    for n_contigs in (1, N_CONTIGS):
        chip, control = files = [folder / f"{name}.bed" for name in ("chip", "control")]
        for source, target in zip(CTCF, files, strict=True):
            table = pd.read_csv(source, sep="\t", header=None)
            names = np.repeat([f"chr{i + 1}" for i in range(n_contigs)], len(table))
            copies = pd.concat([table[[1, 2]]] * n_contigs).set_index(names)
            copies.to_csv(target, sep="\t", header=False)
        peer = ["macs3", "callpeak", "-f", "BEDPE", "-t", chip, "-c", control, "--outdir", folder]
        runs = [
            (run_command([*COMMAND, chip, "--control", control]), run_command(peer))
            for _ in range(3)
        ]
        ours, theirs = np.min(runs, axis=0)
        beside = f"macs3 callpeak: {theirs[0]:.2f} s, {theirs[1]:.0f} MB"
        yield _row(f"CTCF fragments and control, chr22 x {n_contigs}", *ours, beside)
