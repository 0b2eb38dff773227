"""The penalties that need no labels, on simulations and on series that people marked.

    python -m examples.accuracy.no_labels [SEED]

Under $SKLEARN_SEGMENT_DATA/tcpd are series.csv (series, value) and marks.csv (series, annotator,
changepoints) of van den Burg and Williams (2020). The default was developed with seed 1.
"""

import sys
import warnings
from typing import Any

import numpy as np
import pandas as pd

from examples.chipseq_sets import DATA
from examples.simulations import NOISES, STATIONARY, with_changes, without_changes
from sklearn_segment import OptimalPartitioning
from sklearn_segment.datasets import fetch_lopart
from sklearn_segment.metrics import changepoint_f1_score, covering_score

SETTINGS: dict[str, dict[str, Any]] = {
    'penalty="schwarz"': {"penalty": "schwarz"},
    "the default": {},
    'loss="auto"': {"loss": "auto"},
}


def marked_series() -> dict[str, tuple[np.ndarray, list[list[int]]]]:
    """Those that lack no value, each with the changepoints of everyone who marked it."""
    marks = pd.read_csv(DATA / "tcpd" / "marks.csv", dtype=str, keep_default_na=False)
    marks = marks.groupby("series")["changepoints"]
    return {
        name: (values.to_numpy(), [list(map(int, each.split())) for each in marks.get_group(name)])
        for name, values in pd.read_csv(DATA / "tcpd" / "series.csv").groupby("series")["value"]
        if not values.hasnans
    }


def on_real_data(model: OptimalPartitioning) -> str:
    X, marks = zip(*marked_series().values(), strict=True)
    results = list(zip(marks, model.fit(X).segment(X), strict=True))
    covering, f1 = (
        np.mean([score(*each) for each in results])
        for score in (covering_score, changepoint_f1_score)
    )
    data = fetch_lopart()
    errors = (1 - model.score(data.data, data.target)) * sum(map(len, data.target))
    return f"{covering:.3f} | {f1:.3f} | {errors:.0f}"


def f1_scores(model: OptimalPartitioning, seed: int) -> str:
    scores = []
    for kind in STATIONARY:
        X, truths = zip(*with_changes(kind, 100, np.random.default_rng(seed)), strict=True)
        scores.append(np.mean(list(map(changepoint_f1_score, truths, model.fit_predict(X)))))
    return " | ".join(f"{score:.3f}" for score in scores)


def false_alarms(model: OptimalPartitioning, seed: int) -> str:
    series = (list(without_changes(kind, 200, np.random.default_rng(seed))) for kind in NOISES)
    shares = (np.mean([len(each) > 0 for each in model.fit_predict(X)]) for X in series)
    return " | ".join(f"{share:.1%}" for share in shares)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".* crowd its")
    seed = int(sys.argv[1]) if sys.argv[1:] else 2026
    for columns, measure in [
        (["F1", *STATIONARY], lambda model: f1_scores(model, seed)),
        (["false alarms", *NOISES], lambda model: false_alarms(model, seed)),
        (["", "TCPD covering", "TCPD F1", "copy-number errors"], on_real_data),
    ]:
        print("\n|", " | ".join(columns), "|\n|---|" + "--:|" * (len(columns) - 1))
        for name, settings in SETTINGS.items():
            model = OptimalPartitioning(**settings)
            print(f"| {name} | {measure(model)} |", flush=True)
