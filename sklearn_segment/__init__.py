"""Exact changepoint and peak detection, with penalties learned from labels."""

from ._data.path import SegmentationPath
from ._data.segmentation import Segmentation
from ._data.signal import Signal
from ._segmenters.by_size import BinarySegmentation, SegmentNeighborhood
from ._segmenters.optimal_partitioning import LabeledOptimalPartitioning, OptimalPartitioning
from ._segmenters.peaks import LabeledPeakSegmenter, UpDownPeakSegmenter

__version__ = "0.1.0"

__all__ = [
    "BinarySegmentation",
    "LabeledOptimalPartitioning",
    "LabeledPeakSegmenter",
    "OptimalPartitioning",
    "SegmentNeighborhood",
    "Segmentation",
    "SegmentationPath",
    "Signal",
    "UpDownPeakSegmenter",
]
