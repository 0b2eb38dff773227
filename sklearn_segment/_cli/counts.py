"""The table of consensus peaks by samples."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._genome.consensus import consensus
from .._genome.fragments import check_coverage, count_fragments, fragment_area
from .._genome.intervals import NO_INTERVALS
from ..io._text import notes
from ..io._write import guarded
from .calls import Call
from .store import Group


def count_table(groups: Sequence[Group], calls: Sequence[Call], min_samples: int) -> pd.DataFrame:
    areas = {group: _area_of(group) for group in groups}  # first, as it checks what they are
    by_contig: dict[str, list[Call]] = {}
    for call in calls:
        by_contig.setdefault(call.report.contig, []).append(call)
    merged = [consensus([c.peaks() for c in own], min_samples) for own in by_contig.values()]
    regions = np.vstack([NO_INTERVALS, *(each for each, _ in merged)])
    lengths = [len(each) for each, _ in merged]
    counts = {group: np.zeros(len(regions), dtype=np.int64) for group in groups}
    for own, (peaks, _), stop in zip(by_contig.values(), merged, np.cumsum(lengths), strict=True):
        for call in own if len(peaks) else ():
            signal = call.group.store.load(call.entry)
            check_coverage(signal, "--consensus")
            found = count_fragments(signal, peaks, areas[call.group])
            counts[call.group][stop - len(peaks) : stop] = found
    places = {
        "chrom": np.repeat(list(by_contig), lengths),
        "start": regions[:, 0],
        "end": regions[:, 1],
        "name": [f"peak{k + 1}" for k in range(len(regions))],
        "n_samples": np.concatenate([n for _, n in merged]),
    }
    samples = {guarded(group.name): column for group, column in counts.items()}
    return pd.concat([pd.DataFrame(places), pd.DataFrame(samples)], axis=1)


def _area_of(group: Group) -> float | None:
    if group.entries[0].head._midpoints is not None:
        return None
    check_coverage(group.entries[0].head, "--consensus")
    area = fragment_area(group.whole())
    notes.info(
        f"{group.name}: has no reads, so a count is the area of coverage over {area or 1:.3g}"
    )
    return area
