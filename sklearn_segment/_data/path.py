"""The models of one signal over a range of penalties."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from .public import exported_from
from .segmentation import Segmentation


@exported_from("sklearn_segment")
class SegmentationPath(Sequence[Segmentation]):
    """A sequence of :class:`Segmentation` in order of size, as given by a segmenter's ``path``.

    Each has a ``min_penalty`` and a ``max_penalty``, between which it is the selected model.

    Parameters
    ----------
    segmentations : iterable of Segmentation
        The models, smallest first.
    """

    def __init__(self, segmentations: Iterable[Segmentation]) -> None:
        self._segmentations = list(segmentations)

    def __len__(self) -> int:
        return len(self._segmentations)

    def __getitem__(self, index: Any) -> Any:
        return self._segmentations[index]

    def select(self, penalty: float) -> Segmentation:
        """The model that a penalty selects; the smaller one where two tie.

        Parameters
        ----------
        penalty : float
            Not below the ``min_penalty`` of the last model.
        """
        for model in self:
            if model.min_penalty is not None and penalty >= model.min_penalty:
                return replace(model, penalty=float(penalty))
        reached = self.to_frame()["min_penalty"].min()
        raise ValueError(
            f"This path covers penalties from {reached:g} up, not {penalty:g}. "
            "A larger max_segments reaches lower."
        )

    def to_frame(self) -> pd.DataFrame:
        """A row per model: ``n_segments``, ``loss``, ``min_penalty`` and ``max_penalty``.

        Peak models add ``n_peaks``, the number that is left after the rule.
        """
        names = ("n_segments", "loss", "min_penalty", "max_penalty")
        frame = pd.DataFrame({name: [getattr(model, name) for model in self] for name in names})
        if n_peaks := [len(model.peaks) for model in self if model.peaks is not None]:
            frame.insert(1, "n_peaks", n_peaks)
        return frame

    def __repr__(self) -> str:
        sizes = f", {self[0].n_segments} to {self[-1].n_segments} segments" if self else ""
        return f"SegmentationPath({len(self)} models{sizes})"
