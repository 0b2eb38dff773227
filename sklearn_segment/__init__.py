"""Exact changepoint and peak detection, with penalties learned from labels."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._data.path import SegmentationPath
    from ._data.segmentation import Segmentation
    from ._data.signal import Signal
    from ._estimators.binary_segmentation import BinarySegmentation
    from ._estimators.continuous_piecewise_linear import ContinuousPiecewiseLinear
    from ._estimators.labeled_optimal_partitioning import LabeledOptimalPartitioning
    from ._estimators.labeled_peak_segmenter import LabeledPeakSegmenter
    from ._estimators.optimal_partitioning import OptimalPartitioning
    from ._estimators.segment_neighborhood import SegmentNeighborhood
    from ._estimators.supervised_segmenter import SupervisedSegmenter
    from ._estimators.up_down_peak_segmenter import UpDownPeakSegmenter

__version__ = "0.1.0"

__all__ = [
    "BinarySegmentation",
    "ContinuousPiecewiseLinear",
    "LabeledOptimalPartitioning",
    "LabeledPeakSegmenter",
    "OptimalPartitioning",
    "SegmentNeighborhood",
    "Segmentation",
    "SegmentationPath",
    "Signal",
    "SupervisedSegmenter",
    "UpDownPeakSegmenter",
]

# Imported on first use: scikit-learn takes a second, which the command's --help should not.
_HOMES = {
    "BinarySegmentation": "_estimators.binary_segmentation",
    "ContinuousPiecewiseLinear": "_estimators.continuous_piecewise_linear",
    "LabeledOptimalPartitioning": "_estimators.labeled_optimal_partitioning",
    "LabeledPeakSegmenter": "_estimators.labeled_peak_segmenter",
    "OptimalPartitioning": "_estimators.optimal_partitioning",
    "SegmentNeighborhood": "_estimators.segment_neighborhood",
    "Segmentation": "_data.segmentation",
    "SegmentationPath": "_data.path",
    "Signal": "_data.signal",
    "SupervisedSegmenter": "_estimators.supervised_segmenter",
    "UpDownPeakSegmenter": "_estimators.up_down_peak_segmenter",
}
_MODULES = (
    "datasets",
    "genomics",
    "io",
    "labeling",
    "metrics",
    "model_selection",
    "penalty",
    "plotting",
    "preprocessing",
)


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
