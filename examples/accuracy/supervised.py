"""SupervisedSegmenter beside the learned penalty: errors, learning curve, calibration, suggestions.

python -m examples.accuracy.supervised [copy-number] [curve] [suggestions] [peaks]

The figure of the curve and of the calibration goes to build/supervised.png.
"""

import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from sklearn.model_selection import GroupKFold, KFold, PredefinedSplit, cross_val_score

from examples.accuracy.copy_number import count_errors
from examples.chipseq_sets import SETS, is_broad, load
from sklearn_segment import (
    LabeledOptimalPartitioning,
    OptimalPartitioning,
    SupervisedSegmenter,
    UpDownPeakSegmenter,
)
from sklearn_segment.datasets import fetch_lopart
from sklearn_segment.model_selection import one_label_per_sample

DATA = fetch_lopart()
X, Y = DATA.data, DATA.target
PROFILES = np.array([signal.name.split(".")[0] for signal in X])
BY_PROFILE = list(GroupKFold(5, shuffle=True, random_state=0).split(X, groups=PROFILES))
SIZES = [10, 20, 50, 100, 200, 400, 1000]
BATCH = 20  # labels that are suggested at a time


def copy_number() -> None:
    by_label = *one_label_per_sample(X, Y)[:2], PredefinedSplit(DATA.folds)
    print('| errors of 1,272 | "learn" | supervised |\n|---|--:|--:|')
    for title, cls, folds in [
        ("five folds by profile", OptimalPartitioning, (X, Y, BY_PROFILE)),
        (
            "five folds by signal",
            OptimalPartitioning,
            (X, Y, KFold(5, shuffle=True, random_state=0)),
        ),
        ("the paper's two folds, obeying labels", LabeledOptimalPartitioning, by_label),
    ]:
        errors = (count_errors(m, *folds) for m in (cls("learn"), SupervisedSegmenter(cls())))
        print(f"| {title} | " + " | ".join(map(str, errors)) + " |", flush=True)


def peaks() -> None:
    print('| accuracy | "learn" | supervised |\n|---|--:|--:|')
    for name in SETS:
        signals, labels, folds = load(name)
        learned = UpDownPeakSegmenter("learn", broad=is_broad(name), n_jobs=-1)
        models = learned, SupervisedSegmenter(learned)
        scores = (cross_val_score(m, signals, labels, cv=folds).mean() for m in models)
        print(f"| {name} | " + " | ".join(f"{100 * s:.1f}" for s in scores) + " |", flush=True)


def labels_of(signals: np.ndarray) -> pd.DataFrame:
    return pd.concat([Y[i].assign(signal=i) for i in signals], ignore_index=True)


def fitted_to(labels: pd.DataFrame) -> SupervisedSegmenter:
    signals, tables = zip(*((X[i], table) for i, table in labels.groupby("signal")), strict=True)
    return SupervisedSegmenter().fit(signals, tables)


def learning_curve() -> pd.DataFrame:
    """Random labels of each training fold, drawn three times."""
    rows = []
    for seed, (train, test) in enumerate(BY_PROFILE * 3):
        shuffled = labels_of(train).sample(frac=1, random_state=seed)
        for size in SIZES:
            model = fitted_to(shuffled[:size])
            rows.append(
                (size, *(100 * m.score(X[test], Y[test]) for m in (model.segmenter_, model)))
            )
    return pd.DataFrame(rows, columns=["labels", '"learn"', "supervised"]).groupby("labels").mean()


def reliability() -> pd.DataFrame:
    """Of the candidates in held-out labels. In a one-change label the likeliest counts as real."""
    rows = []
    for train, test in BY_PROFILE:
        model = SupervisedSegmenter(threshold=0).fit(X[train], Y[train])
        for result, table in zip(model.segment(X[test]), Y[test], strict=True):
            for label in table.itertuples():
                inside = (label.start < result.changepoints) & (result.changepoints < label.end)
                ranked = enumerate(np.sort(result.probabilities[inside])[::-1])
                rows += [(probability, rank < label.changes) for rank, probability in ranked]
    table = pd.DataFrame(rows, columns=["probability", "real"])
    bins = table.groupby(table["probability"] // 0.125)
    return bins.mean().assign(candidates=bins.size())


def curve() -> None:
    accuracy, calibration = learning_curve(), reliability()
    print(accuracy.round(1).T, calibration.round(2).to_string(index=False), sep="\n\n")
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    accuracy.plot(ax=left, logx=True, marker="o", ylabel="accuracy on other profiles, %")
    right.plot([0, 1], [0, 1], ":", color="grey")
    right.plot(calibration["probability"], calibration["real"], "o-", color="C1")
    right.set(xlabel="probability", ylabel="share that is real")
    Path("build").mkdir(exist_ok=True)
    figure.savefig("build/supervised.png", dpi=110)


def answered(model: Any, pool: pd.DataFrame) -> list[int]:
    """The real labels that hold the middles of some suggestions. The others go unanswered."""
    signals, found = pool["signal"].unique(), []
    numbers = {X[i].name: i for i in signals}
    for row in model.suggest_labels(X[signals], n_labels=3 * BATCH).itertuples():
        middle = (row.start + row.end) / 2
        held = (
            (pool["signal"] == numbers[row.signal])
            & (pool["start"] < middle)
            & (middle < pool["end"])
        )
        found += [i for i in pool.index[held] if i not in found]
    return found


def suggestions() -> None:
    rows = []
    for seed, (train, test) in enumerate(BY_PROFILE):
        pool = labels_of(train).sample(frac=1, random_state=seed)
        known, sizes, accuracies = pool[:BATCH], [], []
        while not sizes or sizes[-1] < 400:
            sizes.append(len(known))
            accuracies.append((model := fitted_to(known)).score(X[test], Y[test]))
            more = answered(model, rest := pool.drop(known.index)) or rest.index[:BATCH]
            known = pd.concat([known, pool.loc[more]])
        scores = {f"{n} suggested": np.interp(n, sizes, accuracies) for n in range(50, 401, 50)}
        scores |= {
            f"{n} random": fitted_to(pool[:n]).score(X[test], Y[test]) for n in (100, 200, 400)
        }
        rows.append(scores)
    print((100 * pd.DataFrame(rows).mean()).round(1).to_string())


if __name__ == "__main__":
    SECTIONS = {
        "copy-number": copy_number,
        "curve": curve,
        "suggestions": suggestions,
        "peaks": peaks,
    }
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
