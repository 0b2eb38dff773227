"""The regions that samples share, and the fragments that each has in some regions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._data.intervals import NO_INTERVALS, overlap, union
from ..io._text import notes
from ._calls import Call
from ._fragments import check_coverage, fragment_area, fragments_in
from ._regions import check_shared_contigs, contig_of
from ._store import Group


def consensus(peaks: pd.DataFrame, n_samples: int, min_samples: int | None) -> pd.DataFrame:
    """Of a table with `chrom`, `start`, `end` and `sample`. Peaks that overlap are merged."""
    least = min(2, n_samples) if min_samples is None else min_samples
    if least > n_samples:
        raise ValueError(f"--min-samples is {least}, but there are {n_samples} samples.")
    contigs, regions, shared_by = [], [NO_INTERVALS], [np.empty(0, dtype=np.int64)]
    for contig, rows in peaks.groupby("chrom", sort=False):
        places, samples = rows[["start", "end"]].to_numpy(), rows["sample"].to_numpy()
        merged = union(places)
        counts = sum(overlap(merged, union(places[samples == each])) for each in set(samples))
        regions.append(merged[counts >= least])
        shared_by.append(np.asarray(counts)[counts >= least])
        contigs += [contig] * len(regions[-1])
    starts, ends = np.vstack(regions).T
    names = [f"peak{k + 1}" for k in range(len(contigs))]
    table = {"chrom": contigs, "start": starts, "end": ends, "name": names}
    return pd.DataFrame(table | {"n_samples": np.concatenate(shared_by)})


def consensus_of_calls(
    calls: Sequence[Call], n_samples: int, min_samples: int | None
) -> pd.DataFrame:
    for call in calls:
        check_coverage(call.entry.head, "--consensus")
    sizes = [len(call.peaks()) for call in calls]
    peaks = pd.DataFrame(np.vstack([call.peaks() for call in calls]), columns=["start", "end"])
    peaks["chrom"] = np.repeat([call.report.contig for call in calls], sizes)
    peaks["sample"] = np.repeat([id(call.group) for call in calls], sizes)
    return consensus(peaks, n_samples, min_samples)


def with_counts(regions: pd.DataFrame, groups: Sequence[Group], title: str) -> pd.DataFrame:
    """The regions with a column for each sample. `title` is what errors call them."""
    places, by_contig = regions[["start", "end"]].to_numpy(), regions.groupby("chrom").indices
    columns = []
    for group in groups:
        check_shared_contigs(title, by_contig, [contig_of(entry.head) for entry in group.entries])
        area, counts = _area_of(group), np.zeros(len(regions), dtype=np.int64)
        for entry in group.entries:
            if (rows := by_contig.get(contig_of(entry.head))) is not None:
                signal = group.store.load(entry, with_midpoints=True)
                check_coverage(signal, "Counting")
                counts[rows] = fragments_in(signal, places[rows], area)
        columns.append(pd.Series(counts, regions.index, name=group.name))
    return pd.concat([regions, *columns], axis=1)


def _area_of(group: Group) -> float | None:
    if all(entry.head._midpoints is not None for entry in group.entries):
        return None
    check_coverage(group.entries[0].head, "Counting")
    area = fragment_area(group.whole())
    notes.info(
        f"{group.name}: has no reads, so a count is the area of coverage over {area or 1:.3g}"
    )
    return area
