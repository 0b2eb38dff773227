"""Why the automatic penalty found no change in some series, and what to try."""

from collections.abc import Sequence
from typing import Any

from .._data.observed import Observed
from .._problems.changes.automatic.advice import reason_for_no_change
from .._problems.changes.partitioning import Partitioning
from .._problems.problem import LossChoice
from ..io._text import notes
from ._calls import Call

_ADVICE = {
    "trends": "For steps on the trend try --loss auto, and for its bends --continuous",
    "wanders": "To cut it all the same, give --n-segments or --labels",
    "repeats": "Take its season out first, or try --loss auto",
}
_MOST_EXPLAINED, _MOST_NAMED = 200, 3


def explain_empty_results(model: Any, calls: Sequence[Call]) -> None:
    if model._finds_peaks or getattr(model, "penalty", None) != "auto":
        return
    names: dict[str | None, list[str]] = {}
    empty = [c for c in calls if len(c.report.segments["start"]) == 1 and not c.entry.head.contig]
    for call in empty[:_MOST_EXPLAINED]:
        observed = Observed(call.group.store.load(call.entry), "omit")
        reason = reason_for_no_change(Partitioning(observed, LossChoice("square", {}), 1, "auto"))
        names.setdefault(reason, []).append(call.report.name)
    for reason, advice in _ADVICE.items():
        if own := names.get(reason):
            shown = ", ".join(own[:_MOST_NAMED]) + " and others" * (len(own) > _MOST_NAMED)
            notes.info(f"{shown}: no change stands out from how the series {reason}. {advice}")
