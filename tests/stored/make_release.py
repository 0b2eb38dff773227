"""Pickle fitted estimators and results with the installed release, for test_releases.py.

python tests/stored/make_release.py tests/stored/NAME.pickle.xz
"""

import lzma
import pickle
import sys

from sklearn_segment import (
    BinarySegmentation,
    ContinuousPiecewiseLinear,
    LabeledOptimalPartitioning,
    LabeledPeakSegmenter,
    OptimalPartitioning,
    SegmentNeighborhood,
    SupervisedSegmenter,
    UpDownPeakSegmenter,
)
from sklearn_segment.datasets import make_changepoints, make_peaks
from sklearn_segment.penalty import SquaredHingeRegressor

changes = make_changepoints(10, n_points=200, random_state=0)
peaks = make_peaks(2, random_state=0)
contigs = make_peaks(4, random_state=1)
for i, signal in enumerate(contigs[0]):
    signal.name = signal.contig = f"chr{i % 2}"
    signal.sample = "ab"[i // 2]
stored = []
for model, (X, y) in [
    (LabeledOptimalPartitioning("learn"), changes),
    (OptimalPartitioning(SquaredHingeRegressor(), features="paper"), changes),
    (BinarySegmentation(), changes),
    (SegmentNeighborhood(3), changes),
    (UpDownPeakSegmenter("learn"), peaks),
    (LabeledPeakSegmenter(broad=True), peaks),
    (OptimalPartitioning("learn", loss="auto"), changes),
    (LabeledPeakSegmenter("learn"), contigs),
    (
        SupervisedSegmenter(LabeledOptimalPartitioning()),
        make_changepoints(12, n_points=300, artefacts=3, random_state=0),
    ),
    (SupervisedSegmenter(), make_peaks(8, n_bases=8000, enrichment=2, random_state=0)),
    (ContinuousPiecewiseLinear("learn"), changes),
    (OptimalPartitioning("learn", loss="rbf", loss_options={"bandwidth": 2}), changes),
    (UpDownPeakSegmenter(min_fold=3), peaks),
]:
    model.fit(X, y)
    curve, path = (
        model.error_curves(X[0], y[0]),
        getattr(model, "segmenter_", model).path(X[0], max_segments=15),
    )
    results = {"segments": model.segment(X[:2]), "curve": curve, "path": path}
    # Plain copies, to tell whether the results still say what they did.
    tables = [each.to_frame().to_dict("list") for each in (results["segments"][0], curve, path)]
    stored.append({"model": model, "X": X[:2], "tables": tables, **results})
with lzma.open(sys.argv[1], "wb") as file:
    pickle.dump(stored, file, protocol=4)
