"""Label constraints on changes, in the form that `program` runs through."""

import numpy as np

NO_LIMIT = -1

# A stretch of rows: whether changes are allowed in it, the fewest and most changes of its label,
# and whether a label starts or ends right after it.
SPAN = np.dtype([(name, np.int64) for name in ("last_row", "allowed", "fewest", "most", "closes")])


def free_spans(n_rows: int) -> np.ndarray:
    """The spans of a signal without labels."""
    return np.array([(n_rows - 1, True, 0, NO_LIMIT, False)], dtype=SPAN)


def change_spans(
    n_rows: int, first: np.ndarray, stop: np.ndarray, fewest: np.ndarray, most: np.ndarray
) -> np.ndarray:
    """Cut the rows 1 to n_rows - 1, where a change may be, into spans under one constraint.

    Constraint i asks for between fewest[i] and most[i] changes at rows [first[i], stop[i]).
    Those that forbid all change may overlap anything; the others are sorted and disjoint.
    """
    forbids = most == 0
    counts = ~forbids & (first < stop)
    # Sweep the edges in order. An edge says how the number of forbidding constraints changes,
    # and how the number of the counting one does, 0 being none.
    number = np.where(counts, np.cumsum(counts), 0)
    rows = np.concatenate([first, stop, [n_rows]])
    order = np.argsort(rows, kind="stable")
    rows = rows[order]
    kept = np.flatnonzero(np.diff(rows, prepend=1) > 0)

    def before_each_edge(steps: np.ndarray) -> np.ndarray:
        return np.cumsum(np.concatenate([[0], np.concatenate([steps, -steps, [0]])[order]]))[kept]

    label = before_each_edge(number)
    spans = np.empty(len(kept), dtype=SPAN)
    spans["last_row"] = rows[kept] - 1
    spans["allowed"] = before_each_edge(forbids.astype(np.int64)) == 0
    spans["fewest"] = np.append(0, fewest[counts])[label]
    spans["most"] = np.append(NO_LIMIT, most[counts])[label]
    spans["closes"] = label != np.append(label[1:], 0)
    return spans
