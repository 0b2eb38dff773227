"""The regions in which several samples have a peak."""

from collections.abc import Sequence

import numpy as np

from .intervals import overlap, union


def consensus(peaks: Sequence[np.ndarray], min_samples: int) -> tuple[np.ndarray, np.ndarray]:
    """Merge the overlapping peaks of each sample on one contig. Also tells how many have each."""
    merged = union(np.vstack(peaks))
    n_samples = np.array([overlap(merged, own) for own in peaks]).sum(axis=0)
    return merged[n_samples >= min_samples], n_samples[n_samples >= min_samples]
