"""The length of the fragments that single reads came from.

A fragment is read from either end, so around a binding site the 5' ends on the reverse strand lie
one fragment beyond those on the forward strand.
"""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .library import Kind, Reads

_LONGEST = 1000
_PAIRS_PER_CONTIG, _ENOUGH_PAIRS = 2_000_000, 10_000_000
_SMOOTHING = 31  # bases
_DEVIATIONS = 5  # by which a shift must beat the same shift the other way


def estimate_fragment_length(contigs: Iterable[Reads]) -> int | None:
    """None if the strands show no shift, as in a control or in RNA."""
    counts, read_lengths = np.zeros(2 * _LONGEST + 1), []
    for reads in contigs:
        is_forward, is_reverse = reads.kinds == Kind.FORWARD, reads.kinds == Kind.REVERSE
        if is_forward.any() and is_reverse.any():
            counts += _distances(
                _distinct(reads.starts[is_forward]), _distinct(reads.ends[is_reverse])
            )
            read_lengths.append(np.median((reads.ends - reads.starts)[is_forward]))
        if counts.sum() >= _ENOUGH_PAIRS:
            break
    if not read_lengths or (read_length := int(np.median(read_lengths))) >= _LONGEST:
        return None
    # Both strands map to the same bases, which makes a spike at the read length. A median drops it.
    curve = np.median(_windows(counts), axis=1)
    curve = _windows(_windows(curve).mean(axis=1)).mean(axis=1)
    unshifted = _LONGEST + read_length
    best = unshifted + int(np.argmax(curve[unshifted:]))
    shifted, mirrored = _windows(counts)[[best, 2 * unshifted - best]].sum(axis=1)
    is_clear = shifted - mirrored > _DEVIATIONS * np.sqrt(shifted + mirrored)
    return best - _LONGEST if is_clear and best < 2 * _LONGEST else None


def _distinct(places: np.ndarray) -> np.ndarray:
    places = np.sort(places)
    return places[np.diff(places, prepend=-1) > 0]


def _distances(forward: np.ndarray, reverse: np.ndarray) -> np.ndarray:
    """How many pairs of ends lie each distance apart, from -_LONGEST to _LONGEST."""
    firsts = reverse.searchsorted(forward - _LONGEST)
    n_near = reverse.searchsorted(forward + _LONGEST, "right") - firsts
    some = slice(None, None, 1 + n_near.sum() // _PAIRS_PER_CONTIG)
    forward, firsts, n_near = forward[some], firsts[some], n_near[some]
    partners = np.arange(n_near.sum()) + np.repeat(firsts - np.cumsum(n_near) + n_near, n_near)
    distances = reverse[partners] - np.repeat(forward, n_near)
    return np.bincount(distances + _LONGEST, minlength=2 * _LONGEST + 1)


def _windows(curve: np.ndarray) -> np.ndarray:
    return sliding_window_view(np.pad(curve, _SMOOTHING // 2, "edge"), _SMOOTHING)
