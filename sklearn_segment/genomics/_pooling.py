"""Replicates and lanes as one sample."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._data.signal import Signal
from ._fragments import check_coverage
from ._regions import check_shared_contigs, contig_of
from ._store import Entry, Group

POOLED = "pooled"


def pooled(groups: Sequence[Group]) -> Iterator[Signal]:
    """The sum of their coverage, a contig at a time."""
    by_contig: dict[str, list[Entry]] = {}
    for group in groups:
        own = {contig_of(entry.head): entry for entry in group.entries}
        check_shared_contigs(group.name, own, by_contig)
        for contig, entry in own.items():
            by_contig.setdefault(contig, []).append(entry)
    for contig, entries in by_contig.items():
        total = _sum([groups[0].store.load(entry, with_midpoints=True) for entry in entries])
        yield total._with(name=contig, contig=contig, sample=POOLED)


def _sum(signals: list[Signal]) -> Signal:
    for signal in signals:
        check_coverage(signal, "--pool")
    own_edges = [signal._edges(np.arange(len(signal) + 1)) for signal in signals]
    edges = np.sort(np.concatenate(own_edges), kind="stable")
    edges = edges[np.append(True, edges[1:] != edges[:-1])]
    depths = np.zeros(len(edges) - 1)
    for signal, own in zip(signals, own_edges, strict=True):
        depths += np.pad(signal.values, 1)[own.searchsorted(edges[:-1], "right")]
    moves = np.append(True, depths[1:] != depths[:-1])
    known = [signal._midpoints for signal in signals if signal._midpoints is not None]
    midpoints = np.sort(np.concatenate(known)) if len(known) == len(signals) else None
    total = signals[0]._with_runs(edges[np.append(moves, True)], depths[moves])
    return total._with(_midpoints=midpoints)
