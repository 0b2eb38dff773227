"""The command beside MACS3, both with their defaults, on a simulated genome of single reads.

    python -m examples.benchmarks.raw_reads [SCALE]

It writes two BAM files of 20 million reads, and takes about ten minutes. A SCALE of 0.1 is quicker.
"""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from .measure import run_command
from .simulated_reads import Experiment


def judged(path: Path, experiment: Experiment) -> str:
    """A call is true if it holds a site, and a site's summit is that of the call that holds it."""
    calls = pd.read_csv(path, sep="\t", header=None)
    offsets = experiment.offsets[calls[0].str.removeprefix("chr").astype(int) - 1]
    starts, ends, summits = (
        offsets + c.to_numpy() for c in (calls[1], calls[2], calls[1] + calls[9])
    )
    sites = experiment.sites.places
    first, stop = sites.searchsorted(starts), sites.searchsorted(ends)
    is_true = first < stop
    missed_by = np.median(np.abs(summits[is_true] - sites[first[is_true]]))
    return f"{(stop - first).sum():,} | {1 - is_true.mean():.1%} | {missed_by:.0f}"


def compare(folder: Path, scale: float) -> None:
    experiment, chip, control = Experiment(scale), folder / "chip.bam", folder / "control.bam"
    for path in (chip, control):
        if not path.exists():
            experiment.write(path, is_control=path == control)
    ours = [sys.executable, "-m", "sklearn_segment", "peaks", chip, "--control", control, "--quiet"]
    theirs = ["macs3", "callpeak", "-t", chip, "-c", control, "--outdir", folder, "-n", "macs3"]
    runs = {"sklearn-segment": [*ours, "-o", folder / "sklearn-segment_peaks.narrowPeak"]}
    if shutil.which("macs3"):
        runs["macs3"] = [*theirs, "-g", str(experiment.offsets[-1])]
    print(f"| | sites found, of {len(experiment.sites.places):,} | false calls ", end="")
    print("| bases from summit to site | seconds | MB |\n|---|--:|--:|--:|--:|--:|")
    for name, line in runs.items():
        seconds, megabytes = run_command(line)
        result = judged(folder / f"{name}_peaks.narrowPeak", experiment)
        print(f"| {name} | {result} | {seconds:.0f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        compare(Path(name), float(sys.argv[1]) if len(sys.argv) > 1 else 1)
