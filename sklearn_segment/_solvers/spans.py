"""Label constraints on changes, in the form that `partition` runs through."""

import numpy as np

NO_LIMIT = -1


def free_spans(n_rows: int) -> np.ndarray:
    """The spans of a signal without labels."""
    return np.array([[n_rows - 1, True, 0, NO_LIMIT, False]], dtype=np.int64)


def change_spans(
    n_rows: int, first: np.ndarray, stop: np.ndarray, fewest: np.ndarray, most: np.ndarray
) -> np.ndarray:
    """Cut the rows 1 to n_rows - 1, where a change may be, into stretches under one rule.

    Constraint i asks for between fewest[i] and most[i] changes at rows [first[i], stop[i]).
    Those that forbid all change may overlap anything; the others are sorted and disjoint.
    Each row of the result is: the stretch's last row, whether changes are allowed in it, the
    fewest and most changes of its label, and whether a label starts or ends right after it.
    """
    forbids = most == 0
    ends = np.sort(np.concatenate([first, stop, [n_rows]])) - 1
    ends = ends[np.diff(ends, prepend=0) > 0]
    n_forbidding = np.searchsorted(np.sort(first[forbids]), ends, side="right")
    n_forbidding -= np.searchsorted(np.sort(stop[forbids]), ends, side="right")

    # The rule for unlabeled rows goes last, so that the index -1 finds it.
    counts = ~forbids & (first < stop)
    label = np.searchsorted(first[counts], ends, side="right") - 1
    label[ends >= np.append(stop[counts], 0)[label]] = -1
    spans = np.empty((len(ends), 5), dtype=np.int64)
    spans[:, 0] = ends
    spans[:, 1] = n_forbidding == 0
    spans[:, 2] = np.append(fewest[counts], 0)[label]
    spans[:, 3] = np.append(most[counts], NO_LIMIT)[label]
    spans[:, 4] = label != np.append(label[1:], -1)
    return spans


def required_changes_only(spans: np.ndarray) -> np.ndarray:
    """The spans under an infinite penalty: the changes that labels require and no other."""
    spans = spans.copy()
    spans[:, 1] &= spans[:, 2] > 0
    spans[:, 3] = spans[:, 2]
    return spans
