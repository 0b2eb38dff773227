"""From arguments to files and estimators."""

import shutil
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .. import (
    LabeledOptimalPartitioning,
    LabeledPeakSegmenter,
    OptimalPartitioning,
    Signal,
    UpDownPeakSegmenter,
)
from ..io import iter_signals
from ..io._labels import LabelFile

_MODEL_OPTIONS = (
    *("loss", "dispersion", "outlier_threshold", "min_segment_length"),
    *("max_peaks", "rule", "edge_peaks", "nan_policy"),
)


def shows_progress(arguments: Namespace) -> bool:
    return sys.stderr.isatty() and not arguments.quiet


def model_options(arguments: Namespace) -> dict[str, Any]:
    given = {name: getattr(arguments, name, None) for name in _MODEL_OPTIONS}
    return {name: value for name, value in given.items() if value is not None}


def as_flags(names: Any) -> str:
    return ", ".join("--" + name.replace("_", "-") for name in sorted(names))


def make_segmenter(arguments: Namespace, penalty: Any, peaks: bool, labeled: bool) -> Any:
    free, constrained = (
        (UpDownPeakSegmenter, LabeledPeakSegmenter)
        if peaks
        else (OptimalPartitioning, LabeledOptimalPartitioning)
    )
    segmenter = (constrained if labeled else free)(penalty, n_jobs=arguments.jobs)
    options = model_options(arguments)
    if unknown := options.keys() - segmenter.get_params().keys():
        model = f"{'peaks' if peaks else 'changepoints'}{' that obey labels' * labeled}"
        raise ValueError(f"{as_flags(unknown)} cannot be used for {model}.")
    return segmenter.set_params(**options)


@contextmanager
def rereadable(name: str) -> Iterator[str]:
    """The name of a file that can be read twice: a copy, if the input is a pipe."""
    if name != "-" and not Path(name).is_fifo():
        yield name
        return
    with TemporaryDirectory() as folder:
        copy = Path(folder) / "input"
        with copy.open("wb") as target, open(0 if name == "-" else name, "rb") as source:
            shutil.copyfileobj(source, target)
        try:
            yield str(copy)
        except ValueError as error:
            shown = "standard input" if name == "-" else name
            raise ValueError(str(error).replace(str(copy), shown)) from None


def signals_of(path: str, arguments: Namespace) -> Iterator[Signal]:
    return iter_signals(
        path,
        name_column=arguments.name_column,
        position_column=arguments.position_column,
        value_columns=arguments.value_column,
        header=arguments.header,
        encoding=arguments.encoding,
        decimal=arguments.decimal,
        date_format=arguments.date_format,
    )


def labeled_signals(path: str, arguments: Namespace) -> tuple[list[Signal], list[Any]]:
    """The signals that have labels, and those labels. The others are not kept in memory."""
    file = LabelFile(
        arguments.labels,
        arguments.one_based,
        arguments.label_name_column,
        arguments.encoding,
        arguments.decimal,
        arguments.date_format,
    )
    X, y, names = [], [], []
    for signal in signals_of(path, arguments):
        names.append(signal.name)
        if len(labels := file.of(signal)):
            X.append(signal)
            y.append(labels)
    file.check_all_match(names)
    return X, y
