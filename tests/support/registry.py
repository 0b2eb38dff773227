"""Every segmenter, so that each goes through the common tests."""

from sklearn_segment import (
    BinarySegmentation,
    LabeledOptimalPartitioning,
    LabeledPeakSegmenter,
    OptimalPartitioning,
    SegmentNeighborhood,
    UpDownPeakSegmenter,
)

# Those that take one column of counts. tests/estimators/test_further_losses.py has the others.
LOSSES = ["square", "poisson", "negative_binomial", "mean_variance", "linear", "biweight"]

PEAK_CLASSES = (UpDownPeakSegmenter, LabeledPeakSegmenter)
PENALIZED_CLASSES = (OptimalPartitioning, LabeledOptimalPartitioning, BinarySegmentation)
CLASSES = (*PENALIZED_CLASSES, SegmentNeighborhood, *PEAK_CLASSES)

# Those whose penalty is automatic, with every loss that they take.
AUTOMATIC = [
    *(cls(loss=loss) for cls in PENALIZED_CLASSES for loss in LOSSES),
    *(cls(loss=loss) for cls in PEAK_CLASSES for loss in cls._losses[:3]),
    UpDownPeakSegmenter(max_peaks=3),
    UpDownPeakSegmenter(complexity="oracle", rule="ignore"),
    UpDownPeakSegmenter(algorithm="pdpa", rule="join"),
    UpDownPeakSegmenter(algorithm="cdpa"),
]
SEGMENTERS = [
    *AUTOMATIC,
    *(SegmentNeighborhood(3, loss=loss) for loss in LOSSES),
    SegmentNeighborhood(3, constraint="increasing"),
    BinarySegmentation(n_segments=3),
    UpDownPeakSegmenter(n_peaks=1),
]


def finds_peaks(model):
    return isinstance(model, PEAK_CLASSES)
