"""From arguments to estimators."""

import pickle
import warnings
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._estimators.continuous_piecewise_linear import ContinuousPiecewiseLinear
from .._estimators.labeled_optimal_partitioning import LabeledOptimalPartitioning
from .._estimators.labeled_peak_segmenter import LabeledPeakSegmenter
from .._estimators.optimal_partitioning import OptimalPartitioning
from .._estimators.segment_neighborhood import SegmentNeighborhood
from .._estimators.supervised_segmenter import SupervisedSegmenter
from .._estimators.up_down_peak_segmenter import UpDownPeakSegmenter
from .._solvers.registry import LOSSES
from ..genomics._fitting import solver_of

_MODEL_OPTIONS = (
    *("loss", "dispersion", "outlier_threshold", "min_segment_length", "n_segments"),
    *("max_peaks", "rule", "edge_peaks", "broad", "nan_policy", "loss_options", "min_distance"),
    "min_fold",
)


def make_segmenter(arguments: Namespace, penalty: Any, peaks: bool, labeled: bool) -> Any:
    free, constrained = (
        (UpDownPeakSegmenter, LabeledPeakSegmenter)
        if peaks
        else (OptimalPartitioning, LabeledOptimalPartitioning)
    )
    segmenter: Any = (constrained if labeled else free)(penalty)
    options = _model_options(arguments)
    if "n_segments" in options:
        if clashing := _given(arguments, "penalty", "labels"):
            raise ValueError(
                f"--n-segments leaves no penalty to choose; drop {as_flags(clashing)}."
            )
        segmenter = SegmentNeighborhood()
    if getattr(arguments, "continuous", False):
        segmenter = ContinuousPiecewiseLinear(penalty)
    if unknown := options.keys() - segmenter.get_params().keys():
        model = f"{'peaks' if peaks else 'changepoints'}{' that obey labels' * labeled}"
        model = "lines that meet" if isinstance(segmenter, ContinuousPiecewiseLinear) else model
        raise ValueError(f"{as_flags(unknown)} cannot be used for {model}.")
    segmenter.set_params(n_jobs=arguments.jobs, **options)
    for name, loss in LOSSES.items():
        if (idle := options.keys() & loss.options.keys()) and segmenter.loss != name:
            warnings.warn(f"{as_flags(idle)} does nothing without --loss {name}.", stacklevel=1)
    return segmenter


def load_segmenter(arguments: Namespace, peaks: bool) -> Any:
    options = _model_options(arguments).keys() - {"nan_policy"}
    if clashing := [*_given(arguments, "penalty", "labels"), *options]:
        raise ValueError(f"--model brings its own settings; drop {as_flags(clashing)}.")
    content = Path(arguments.model).read_bytes()
    try:
        model = pickle.loads(content)
        finds_peaks = model._finds_peaks
    except Exception as error:
        raise ValueError(f"{arguments.model} is not a saved segmenter ({error}).") from None
    if finds_peaks != peaks:
        raise ValueError(f"{arguments.model} is not a model for {arguments.command}.")
    solver_of(model).set_params(n_jobs=arguments.jobs, verbose=0)
    if arguments.nan_policy:
        solver_of(model).set_params(nan_policy=arguments.nan_policy)
    if arguments.no_constraints and hasattr(solver_of(model), "_labels"):
        solver_of(model)._labels = {}
    if not isinstance(model, SupervisedSegmenter):
        if needing := _given(arguments, "threshold", "suggest"):
            raise ValueError(f"{as_flags(needing)} needs a model that was saved with --supervised.")
    elif arguments.threshold is not None:
        model.threshold = arguments.threshold
    return model


def obeys(arguments: Namespace, labels: Any) -> bool:
    """Lines that meet only learn their penalty from labels."""
    return bool(labels) and not (
        arguments.no_constraints or getattr(arguments, "continuous", False)
    )


def as_flags(names: Iterable[str]) -> str:
    return ", ".join("--" + name.replace("_", "-") for name in sorted(names))


def _given(arguments: Namespace, *names: str) -> list[str]:
    return [name for name in names if getattr(arguments, name, None) is not None]


def _model_options(arguments: Namespace) -> dict[str, Any]:
    options = {name: getattr(arguments, name) for name in _given(arguments, *_MODEL_OPTIONS)}
    if "loss_options" in options:
        options["loss_options"] = dict(options["loss_options"])
    if options.get("min_fold") == "none":
        options["min_fold"] = None
    return options
