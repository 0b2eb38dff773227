"""From arguments to the options of reading."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from ..genomics import _fitting
from ..genomics._reading import Reader
from ..genomics._store import Group, Store

_RELATING_LOSSES = "covariance", "regression"
_OF_READING = (
    *("name_column", "position_column", "weight_column", "header", "encoding", "decimal"),
    *("date_format", "gaps", "fragment_length", "min_mapq", "keep_duplicates", "atac", "bins_from"),
)


def shows_progress(arguments: Namespace) -> bool:
    return sys.stderr.isatty() and not arguments.quiet


def reader(arguments: Namespace, store: Store, together: bool = False) -> Reader:
    options = {name: getattr(arguments, name) for name in _OF_READING} | {
        "value_columns": arguments.value_column,
        "together": together or arguments.together or arguments.loss in _RELATING_LOSSES,
        "missing": arguments.missing or (),
        "keep_outliers": arguments.keep_outliers or vars(arguments).get("min_segment_length") == 1,
    }
    of_changes = arguments.command == "changepoints" or not getattr(arguments, "peaks", True)
    return Reader(
        store, options, of_changes, arguments.nan_policy, arguments.jobs, shows_progress(arguments)
    )


def label_options(arguments: Namespace) -> dict[str, Any]:
    names = "one_based", "encoding", "decimal", "date_format"
    return {"name_column": arguments.label_name_column} | {n: getattr(arguments, n) for n in names}


def read_labels(groups: Sequence[Group], arguments: Namespace) -> _fitting.LabelTables:
    if not arguments.labels:
        return {}
    return _fitting.read_labels(arguments.labels, groups, **label_options(arguments))
