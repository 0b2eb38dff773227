"""What --suggest writes."""

from typing import Any

import numpy as np

from .._data.signal import Signal
from .._estimators.suggestions import as_table, most_telling
from .._genome.intervals import overlap
from .._problems.candidates.tasks import Doubts
from ..io._write import guarded
from .regions import Regions
from .store import Entry, Group

_N_SUGGESTED = 20


def suggested_labels(
    model: Any, groups: list[Group], labels: dict[Entry, Any], regions: Regions
) -> str:
    """As a table of labels that lacks only what each says."""
    heads: list[Signal] = []
    doubts = {}
    for group in groups:
        entries = list(filter(regions.holds, group.entries))
        for entry, signal in zip(entries, group.signals(entries), strict=True):
            samples, _ = model._read(signal, labels.get(entry))
            (own,) = model._with_labels(model._chooser().doubts, samples, [samples[0].labels])
            if limits := regions.limits_in(signal):
                own = Doubts(*(each[overlap(own.regions, np.array([limits]))] for each in own))
            doubts[len(heads)] = own
            heads.append(entry.head)
    table = as_table(heads, most_telling(doubts, _N_SUGGESTED))
    if any(entry.head.name == entry.head.contig for group in groups for entry in group.entries):
        table = table.rename(columns={"signal": "chrom"})
    else:
        table = table.drop(columns="sample", errors="ignore")
    table = table.map(lambda cell: guarded(cell) if isinstance(cell, str) else cell)
    return table.to_csv(index=False, lineterminator="\n")
