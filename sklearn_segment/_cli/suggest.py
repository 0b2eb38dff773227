"""What --suggest writes."""

from typing import Any

from .._data.signal import Signal
from .._estimators.suggestions import as_table, most_telling
from .._problems.candidates.tasks import Doubts
from ..genomics._fitting import fitted_to
from ..genomics._regions import Regions
from ..genomics._store import Entry, Group
from ..io._labels import one_based_shifts
from ..io._write import guarded

_N_SUGGESTED = 20


def suggested_labels(
    model: Any, groups: list[Group], labels: dict[Entry, Any], regions: Regions, one_based: bool
) -> str:
    """As a table of labels that lacks only what each says."""
    heads: list[Signal] = []
    doubts = {}
    for group in groups:
        entries = list(filter(regions.holds, group.entries))
        for entry, signal in zip(entries, group.signals(entries), strict=True):
            own = _doubts(fitted_to(model, group, signal), signal, labels.get(entry))
            allowed = regions.shows(signal, own.regions) & regions.spares(signal, own.regions)
            doubts[len(heads)] = Doubts(*(each[allowed] for each in own))
            heads.append(entry.head)
    found = most_telling(doubts, _N_SUGGESTED)
    for i, region, _ in found:
        if one_based and region.dtype.kind == "i":
            region -= one_based_shifts(heads[i])
    table = as_table(heads, found)
    if any(entry.head.name == entry.head.contig for group in groups for entry in group.entries):
        table = table.rename(columns={"signal": "chrom"})
    else:
        table = table.drop(columns="sample", errors="ignore")
    table = table.map(lambda cell: guarded(cell) if isinstance(cell, str) else cell)
    return table.to_csv(index=False, lineterminator="\n")


def _doubts(model: Any, signal: Signal, labels: Any) -> Doubts:
    (sample,), _ = model._read(signal, labels)
    known = model._remembered(sample.observed) if labels is None else sample.labels
    return model._with_labels(model._chooser().doubts, [sample], [known])[0]
