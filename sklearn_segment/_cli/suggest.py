"""What --suggest writes."""

from typing import Any

import numpy as np
import pandas as pd

from .._estimators.suggestions import worth_of
from ..io._write import guarded
from .regions import Regions
from .store import Entry, Group

_N_SUGGESTED = 20


def suggested_labels(
    model: Any, groups: list[Group], labels: dict[Entry, Any], regions: Regions
) -> str:
    """As a table of labels that lacks only what each says."""
    tables = []
    for group in groups:
        entries = list(filter(regions.holds, group.entries))
        for entry, signal in zip(entries, group.signals(entries), strict=True):
            table = model.suggest_labels([signal], [labels.get(entry)], n_labels=_N_SUGGESTED)
            limits = regions.limits_in(signal)
            tables.append(table[table["start"].between(*limits)] if limits else table)
    table = pd.concat(tables)
    table = table.iloc[np.argsort(-worth_of(table["probability"], table.index), kind="stable")]
    if any(entry.head.name == entry.head.contig for group in groups for entry in group.entries):
        table = table.rename(columns={"signal": "chrom"})
    else:
        table = table.drop(columns="sample", errors="ignore")
    table = table[:_N_SUGGESTED].map(lambda cell: guarded(cell) if isinstance(cell, str) else cell)
    return table.to_csv(index=False, lineterminator="\n")
