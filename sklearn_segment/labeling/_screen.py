"""What a control and excluded regions do to the peaks on the page."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from io import BytesIO
from typing import Any, Self

import numpy as np

from .._data.labels import Labels
from .._data.segmentation import Segmentation
from .._data.signal import Signal
from ..genomics._calls import MAX_Q, Caller, passing
from ..genomics._controls import Controls
from ..genomics._reading import Reader, as_sources
from ..genomics._regions import Regions
from ..genomics._store import Entry, Group, Store
from ..io._write import TABLES, as_content


class Screen:
    """`owned` has the sample and the entry of each of the page's signals."""

    def __init__(
        self,
        owned: Sequence[tuple[Group, Entry]],
        regions: Regions,
        controls: Controls | None,
        max_q: float | None,
    ) -> None:
        self.owned, self.regions, self.controls = owned, regions, controls
        self.max_q = MAX_Q if controls and max_q is None else max_q

    @classmethod
    def of_signals(cls, signals: Sequence[Signal], control: Any, exclude: Any) -> Self:
        store, owned = Store(BytesIO()), []
        samples: dict[Any, Group] = {}
        for i, signal in enumerate(signals):
            group = samples.setdefault(signal._sample_key or i, Group(store, len(samples)))
            group.entries.append(entry := store.add(signal))
            owned.append((group, entry))
        groups, controls = list(samples.values()), None
        if control is not None:
            if len(sources := as_sources(control)) not in (1, len(groups)):
                raise ValueError("Give one control for all samples, or one for each.")
            controls = Controls(sources, groups, Reader(store))
        return cls(owned, Regions(groups, exclude=exclude), controls, None)

    def control_of(self, number: int) -> Signal | None:
        group, entry = self.owned[number]
        return self.controls.along(group, entry.head) if self.controls else None

    def apply(self, number: int, result: Segmentation, labels: Labels) -> Segmentation:
        """To follow an edit at once, this tests a contig on its own. An export tests them all."""
        assert result._peaks is not None and result.peaks is not None
        group, entry = self.owned[number]
        kept = self.regions.spares(entry.head, result.peaks)
        if self.controls and self.max_q and len(kept):
            signal, excluded = group.store.load(entry), self.regions.excluded(entry.head)
            evidence = self.controls.evidence(group, signal, result.peaks, excluded)
            if evidence.control.any() or evidence.backgrounds[1]:
                tested = dict(zip(("start", "end"), np.transpose(result.peaks), strict=True))
                kept &= passing(tested | self.controls.test(group, [evidence]), self.max_q, labels)
        return replace(result, _peaks={name: each[kept] for name, each in result._peaks.items()})

    def export(self, model: Any, labels: Sequence[Labels], format: str) -> str | bytes:
        """As the command would write it."""
        obeyed = {entry: own for (_, entry), own in zip(self.owned, labels, strict=True)}
        caller = Caller(copy(model), self.regions, obeyed, self.controls, self.max_q)
        caller.shapes = format in TABLES
        calls = caller.call(list(dict.fromkeys(group for group, _ in self.owned)))
        return as_content([call.report for call in calls], format)
