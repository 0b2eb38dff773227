"""Displays in scikit-learn's manner. Drawing needs matplotlib."""

from ._curves import ErrorCurveDisplay, LabelRocCurveDisplay, PenaltyDisplay
from ._segmentation import SegmentationDisplay

__all__ = ["ErrorCurveDisplay", "LabelRocCurveDisplay", "PenaltyDisplay", "SegmentationDisplay"]
