"""Telling copies that PCR made from fragments that coincide by chance.

A deep peak has more fragments than places for them, so keeping one of each would flatten it. The
share of the places around a stack that hold any fragment tells how tall chance can make it, and
does not depend on how often each was copied. A stack keeps its height as far as chance is a
likelier cause than copying, whose rate the contig shows.
"""

import numpy as np
from scipy.special import gammainc

from .._sweeps import count_neighbours
from .library import Kind, Reads

_RADIUS = 25  # in bases: within even the sharpest peak, fragments are about as dense this near
_LIKELY = 0.05  # a height that chance gives this often is kept, however much was copied
_HEIGHTS = np.arange(2, 32)[:, None]  # chance makes taller stacks only where all places are full
_LENGTH_BITS = 22
_LENGTH_MASK = (1 << _LENGTH_BITS) - 1


def find_duplicates(reads: Reads, contig_length: float) -> tuple[np.ndarray, int]:
    """Which reads are duplicates, and the height of the tallest stack that has any.

    Reads of one kind are alike if they have one 5' end and one fragment length.
    """
    found, tallest = np.zeros(len(reads.kinds), dtype=bool), 0
    for kind in np.flatnonzero(np.bincount(reads.kinds)[: Kind.INTRON]):
        rows = np.flatnonzero(reads.kinds == kind)
        places = (reads.ends if kind == Kind.REVERSE else reads.starts)[rows]
        keys = (places << _LENGTH_BITS) | (reads.lengths[rows] & _LENGTH_MASK)
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        if len(firsts) < len(keys):
            heights = np.diff(firsts, append=len(keys))
            allowed = _allowed_heights(keys[firsts], heights, contig_length)
            found[rows[order]] = np.arange(len(keys)) >= np.repeat(firsts + allowed, heights)
            tallest = heights[heights > allowed].max(initial=tallest)
    return found, int(tallest)


def _allowed_heights(keys: np.ndarray, heights: np.ndarray, contig_length: float) -> np.ndarray:
    """Of stacks with sorted keys. All that have equally many neighbours are allowed the same."""
    places, lengths = keys >> _LENGTH_BITS, keys & _LENGTH_MASK
    n_near = count_neighbours(places, _RADIUS)
    n_stacks = np.bincount(n_near)  # by their number of neighbours
    span = places[-1] - places[0] + 1 if contig_length == np.inf else max(contig_length, 1)
    # Two fragments with one start are alike as often as if there were this many lengths.
    n_lengths = 1 / np.square(np.bincount(lengths) / len(lengths)).sum()
    room = min(2 * _RADIUS + 1, span) * n_lengths - 1
    if room == 0:
        return heights
    filled = np.maximum(np.arange(len(n_stacks)) / room, len(keys) / (span * n_lengths))
    rates = -np.log1p(-np.minimum(filled, 1 - 1e-15))
    # For each height and number of neighbours, the chance that a stack is at least that tall.
    chances = gammainc(_HEIGHTS, rates) / -np.expm1(-rates)
    expected = chances @ n_stacks
    observed = (heights[heights > 1] >= _HEIGHTS).sum(axis=1)
    copied = (observed - expected - 2 * np.sqrt(expected)) / len(heights)
    is_plausible = np.logical_and.accumulate(chances >= np.minimum(copied, _LIKELY)[:, None])
    return np.where(is_plausible[-1], np.inf, 1 + is_plausible.sum(axis=0))[n_near]
