"""Time sklearn-segment beside its peers, check that the answers agree, and print the ratios.

    pip install --group benchmark
    python -m examples.benchmarks [SECTION ...] [--figures FOLDER]

Run it on a quiet machine. The real data are found as by examples/chipseq_sets.py, and rows whose
data are absent are left out.
"""

import argparse
from pathlib import Path

from threadpoolctl import threadpool_limits

from . import (
    figures,
    further,
    genomes,
    losses,
    page,
    reading,
    scaling,
    square,
    supervised,
    threads,
    yardsticks,
)

SECTIONS = {
    "square": square.against_fpop,
    "labels": square.with_labels,
    "worst": square.worst_cases,
    "yardsticks": yardsticks.solvers,
    "quiet": yardsticks.quiet,
    "families": yardsticks.families,
    "supervised": supervised.fit_and_predict,
    "page": page.latencies,
    "threads": threads.gains,
    "interrupts": threads.interrupts,
    "losses": losses.against_peers,
    "further": further.against_peers,
    "genomes": genomes.whole_command,
    "reading": reading.against_pandas,
    "scaling": scaling.time_and_memory,
}

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}, figures")
parser.add_argument("--figures", type=Path, default=Path("build"), help="where to put the plot")
arguments = parser.parse_args()
if unknown := set(arguments.sections) - {*SECTIONS, "figures"}:
    parser.error(f"unknown sections: {unknown}")

with threadpool_limits(1):
    for name in arguments.sections or [*SECTIONS, "figures"]:
        if name == "figures":
            figures.draw(arguments.figures / "benchmarks.png")
            continue
        print(f"\n## {name}\n")
        for i, row in enumerate(SECTIONS[name]()):
            if i == 0:
                print("|", " | ".join(row), "|\n|---|" + "--:|" * (len(row) - 1))
            print("|", " | ".join(map(str, row.values())), "|", flush=True)
