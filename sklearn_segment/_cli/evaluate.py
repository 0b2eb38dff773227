"""The `evaluate` command."""

from argparse import Namespace
from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.model_selection import KFold, LeaveOneGroupOut
from tqdm import tqdm

from .._data.label_forms import parse_labels
from .._data.samples import object_array
from .._estimators.supervised_segmenter import SupervisedSegmenter
from ..datasets import fetch_lopart, make_changepoints, make_peaks
from ..genomics._fitting import labeled_signals
from ..genomics._store import Store
from ..metrics import label_errors
from ..model_selection import one_label_per_sample
from . import inputs
from .models import make_segmenter


def evaluate(arguments: Namespace) -> None:
    X, y, skips_missing = _read(arguments)
    if skips_missing:
        arguments = Namespace(**vars(arguments) | {"nan_policy": "omit"})
    peaks, by_label = parse_labels(y[0]).about_peaks, arguments.hold_out == "labels"
    if by_label:
        X, y, _ = one_label_per_sample(X, y)
    splits = _splits(y, arguments)
    rows = []
    for name, model in _models(arguments, peaks, by_label):
        hidden = not inputs.shows_progress(arguments)
        errors = pd.concat(
            label_errors(y[test], clone(model).fit(X[train], y[train]).predict(X[test]))
            for train, test in tqdm(splits, name, unit="fold", leave=False, disable=hidden)
        )
        fp, fn = errors["fp"].sum(), errors["fn"].sum()
        rows.append((name, len(errors), fp, fn, fp + fn, f"{1 - (fp + fn) / len(errors):.1%}"))
    print(f"Cross-validated label errors, {len(splits)} folds, holding out {arguments.hold_out}")
    columns = ["penalty", "labels", "false_positives", "false_negatives", "errors", "accuracy"]
    print(pd.DataFrame(rows, columns=columns).to_string(index=False))


def _models(arguments: Namespace, peaks: bool, labeled: bool) -> Iterator[tuple[str, Any]]:
    for penalty in arguments.penalty or ["bic", "auto", "learn"]:
        name = penalty if isinstance(penalty, str) else f"{penalty:g}"
        yield name, make_segmenter(arguments, penalty, peaks, labeled)
    if arguments.supervised or not arguments.penalty:
        yield "supervised", SupervisedSegmenter(make_segmenter(arguments, "learn", peaks, labeled))


def _read(arguments: Namespace) -> tuple[np.ndarray, np.ndarray, bool]:
    """The signals, their labels, and whether they have probes without a value to skip."""
    files = [arguments.signals, arguments.labels]
    if any(files) if arguments.dataset else not all(files):
        raise ValueError("Give a file of signals with --labels, or else --dataset.")
    if arguments.dataset == "lopart":
        data = fetch_lopart()
        return data.data, data.target, False
    if arguments.dataset == "simulated-artefacts":
        X, y = make_changepoints(60, artefacts=3, random_state=0)
        return X, y, False
    if arguments.dataset:
        X, y = (make_changepoints if arguments.dataset == "simulated" else make_peaks)(
            random_state=0
        )
        return X, y, False
    with TemporaryFile() as file:
        groups = inputs.reader(arguments, Store(file)).read(arguments.signals)
        labeled = labeled_signals(groups, inputs.read_labels(groups, arguments))
        X, y = map(object_array, zip(*labeled, strict=True))
        return X, y, any(group.skips_missing for group in groups)


def _splits(y: np.ndarray, arguments: Namespace) -> list[Any]:
    column = arguments.fold_column
    if column is None:
        if not 2 <= arguments.folds <= len(y):
            hint = " Try --hold-out labels." if arguments.hold_out == "signals" else ""
            raise ValueError(
                f"--folds must be from 2 to the number of labeled {arguments.hold_out}, "
                f"{len(y)}; got {arguments.folds}.{hint}"
            )
        return list(KFold(arguments.folds, shuffle=True, random_state=arguments.seed).split(y))
    if column not in y[0]:
        raise ValueError(f"The labels have no column {column!r}, only {list(y[0])}.")
    if any(table[column].nunique() > 1 for table in y):
        raise ValueError(f"A signal has labels in more than one {column!r}; use --hold-out labels.")
    return list(LeaveOneGroupOut().split(y, groups=[table[column].iloc[0] for table in y]))
