"""Letting a peak reach the end of its signal.

A peak pays one penalty whether it has one edge or two. So in noise the optimum nearly always cuts a
sliver of "background" off a peak that runs to the end, as that change is free.
"""

import numpy as np

from ..._solvers.losses.base import MeanLoss
from ..problem import Model

START, END = 1, -1  # the way into the signal


def without_sliver(model: Model, loss: MeanLoss, side: int, least_gain: float) -> Model | None:
    """With the two outermost segments as one peak, if the change between them gains too little."""
    assert model.peaks is not None and model.means is not None
    bounds = np.concatenate([[0], model.changes, [loss.n_rows]])[::side]
    means, peaks = model.means[::side], model.peaks[::side, ::side]
    if len(means) < 3 or bounds[0] in peaks[:1, 0]:
        return None
    parts = (slice(*sorted(bounds[k : k + 2])) for k in (0, 1))
    weights = [p.stop - p.start if loss.weights is None else loss.weights[p].sum() for p in parts]
    merged = np.average(means[:2], weights=weights)
    gain = float(weights @ loss.divergences(means[:2].copy(), np.full(2, merged)))
    if gain >= least_gain or merged <= means[2]:
        return None
    inner = peaks[1:] if bounds[1] in peaks[:1, 0] else peaks
    outer = bounds[0], peaks[0, 1] if len(inner) < len(peaks) else bounds[2]
    return model._replace(
        changes=bounds[2:-1][::side].copy(),
        loss=model.loss + gain,
        means=np.append(merged, means[2:])[::side].copy(),
        peaks=np.vstack([outer, inner])[::side, ::side].copy(),
    )
