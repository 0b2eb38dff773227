"""Reading files, starting the command, and choosing the default penalty."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from sklearn_segment import OptimalPartitioning
from sklearn_segment.io import read_signals

from .measure import Rows, race
from .workloads import simulated

N_ROWS = 5_000_000
N_CONTIGS, CONTIG_ROWS = 10_000, 50
COMMAND = [sys.executable, "-m", "sklearn_segment"]
_Pair = tuple[str, Callable[[], Any], str, Callable[[], Any]]


def _run(words: list[Any]) -> None:
    subprocess.run(words, capture_output=True, check=True)


def _bedgraph(path: Path, n_contigs: int, n_rows: int) -> Path:
    starts = np.tile(np.arange(n_rows) * 50, n_contigs)
    names = np.repeat([f"contig{i}" for i in range(n_contigs)], n_rows)
    counts = np.random.default_rng(0).poisson(3, len(starts))
    table = pd.DataFrame({"start": starts, "end": starts + 50, "count": counts}, index=names)
    table.to_csv(path, sep="\t", header=False)
    return path


def _pairs(folder: Path) -> Iterator[_Pair]:
    values, rows = np.random.default_rng(0).standard_normal(N_ROWS), np.arange(N_ROWS)
    times = pd.date_range("2020-01-01", periods=N_ROWS, freq="s")
    names = np.repeat([f"s{i}" for i in range(50)], N_ROWS // 50)
    for title, columns, options in [
        ("position,value", {"position": rows, "value": values}, {}),
        (
            "signal,position,value",
            {"signal": names, "position": rows, "value": values.round(3)},
            {},
        ),
        ("time,value", {"time": times, "value": values.round(3)}, {"parse_dates": ["time"]}),
    ]:
        pd.DataFrame(columns).to_csv(path := folder / "table.csv", index=False)
        ours, theirs = partial(read_signals, path), partial(pd.read_csv, path, **options)
        yield f"reading 5 million rows of {title}", ours, "pandas.read_csv", theirs
    path = _bedgraph(folder / "long.bedGraph", 10, N_ROWS // 10)
    ours, theirs = partial(read_signals, path), partial(pd.read_csv, path, sep="\t", header=None)
    yield "reading 5 million rows of bedGraph", ours, "pandas.read_csv", theirs

    many = _bedgraph(folder / "many.bedGraph", N_CONTIGS, CONTIG_ROWS)
    one = _bedgraph(folder / "one.bedGraph", 1, N_CONTIGS * CONTIG_ROWS)
    ours, theirs = (partial(read_signals, path) for path in (many, one))
    yield "reading 10,000 contigs of 50 rows", ours, "one contig of as many rows", theirs
    for command in ("peaks", "changepoints"):
        ours, theirs = (partial(_run, [*COMMAND, command, path]) for path in (many, one))
        yield f"the command `{command}` on them", ours, "the same", theirs

    ours = partial(_run, [*COMMAND, "--help"])
    yield "`--help`", ours, "`import numpy`", partial(_run, [COMMAND[0], "-c", "import numpy"])
    noise = np.random.default_rng(0).normal(size=1_000_000)
    signals = {name: simulated(name) for name in ("flat", "seg1000")}
    signals |= {"200 rows": noise[:200] + (np.arange(200) > 99)}
    for name, signal in signals.items():
        ours, theirs = (
            partial(OptimalPartitioning(penalty).fit_predict, signal)
            for penalty in ("auto", "schwarz")
        )
        yield f'`"auto"` on {name}', ours, '`"schwarz"`', theirs


def against_pandas() -> Rows:
    with TemporaryDirectory() as folder:
        for work, ours, peer, theirs in _pairs(Path(folder)):
            (a, b), _ = race(ours, theirs)
            yield {"work": work, "seconds": f"{a:.2f}", "beside": peer, "ratio": f"{a / b:.1f}"}
