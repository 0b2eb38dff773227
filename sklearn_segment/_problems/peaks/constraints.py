"""Peak labels as constraints on the up-down model."""

from itertools import product

import numpy as np

from ..._data.labels import Kind, Labels
from ..._data.observed import Observed
from ..._solvers.graph.builders import Graph, PeakConstraint, peak_graph

# Whether the rows before and after a boundary are in a peak, when it shows what a label counts.
_EVENTS = {
    Kind.OVERLAPS: frozenset({(False, True), (True, True)}),
    Kind.STARTS: frozenset({(False, True)}),
    Kind.ENDS: frozenset({(True, False)}),
}


def constrain(observed: Observed, labels: Labels, edge_peaks: bool) -> tuple[Observed, Graph]:
    """The signal, with runs split where labels end, and the graph of the models that obey them.

    Where there is no such model, a peak may touch the start of the signal, its end, or both.
    """
    if found := _first_feasible(observed, labels, edge_peaks):
        return found
    culprits = labels.culprits(lambda some: bool(_first_feasible(observed, some, edge_peaks)))
    raise ValueError(f"The labels {culprits} cannot be met.")


def _first_feasible(
    observed: Observed, labels: Labels, edge_peaks: bool
) -> tuple[Observed, Graph] | None:
    edges = [(True, True)] if edge_peaks else list(product([False, True], repeat=2))
    split = _split_runs(observed, labels)
    for open_start, open_end in edges:
        if graph := peak_graph(len(split), _constraints(split, labels), open_start, open_end):
            return split, graph
    return None


def _constraints(observed: Observed, labels: Labels) -> list[PeakConstraint]:
    if len(labels) == 0:
        return []
    # Taken as one peak each, the rows show all the starts, ends and overlaps there can be.
    located = labels.locate(*observed.stretches())
    first, stop = np.add(located, labels.kind == Kind.ENDS).tolist()
    return [
        PeakConstraint(a, b, _EVENTS[kind], int(fewest), most)
        for a, b, kind, fewest, most in zip(
            first, stop, labels.kind.tolist(), labels.fewest, labels.most.tolist(), strict=True
        )
    ]


def _split_runs(observed: Observed, labels: Labels) -> Observed:
    """Within a run the loss is concave in the place of a change. So the best place is an end of
    the run or of what a label allows, or leaves segments of one base beside those. Beside noPeaks
    none is offered: such a peak would only serve to lift the background."""
    signal = observed.signal
    if not signal._is_runs or len(labels) == 0:
        return observed
    cuts = np.concatenate([labels.start, labels.end])
    cuts = np.append(cuts, cuts[np.tile(labels.fewest > 0, 2), None] + [-2, -1, 1, 2])
    edges = signal._edges(np.arange(len(signal) + 1))
    if edges.dtype.kind == "i" and cuts.dtype.kind == "f":
        cuts = np.concatenate([np.floor(cuts), np.ceil(cuts)]).astype(np.int64)
    cuts = np.unique(cuts[(edges[0] < cuts) & (cuts < edges[-1])])
    places = edges.searchsorted(cuts)
    cuts, places = (each[edges[places] != cuts] for each in (cuts, places))
    if len(cuts) == 0:
        return observed
    split = np.insert(edges, places, cuts)
    values = np.insert(signal.values, places, signal.values[places - 1])
    return Observed(signal._with_runs(split, values), "omit")
