"""Telling copies that PCR made from fragments that coincide by chance.

A deep peak has more fragments than places for them, so keeping one of each would flatten it. The
share of the places around a stack that hold any fragment tells how tall chance can make it, and
does not depend on how often each was copied.
"""

import numpy as np
from scipy.special import gammaincinv

from .library import Kind, Reads

_RADIUS = 25  # in bases: within even the sharpest peak, fragments are about as dense this near
_CHANCE = 0.05  # that a stack of true fragments is taller than what is kept of it
_LENGTH_BITS = 22


def _least_rates(n_heights: int) -> np.ndarray:
    """The Poisson rate from which a stack, given that there is one, may have 2, 3, ... reads."""
    heights, rates = np.arange(2, n_heights + 2), np.ones(n_heights)
    for _ in range(20):
        rates = gammaincinv(heights, -_CHANCE * np.expm1(-rates))
    return rates


_LEAST_RATES = _least_rates(20)


def find_duplicates(reads: Reads, contig_length: float) -> tuple[np.ndarray, int]:
    """Which reads are duplicates, and the height of the tallest stack that has any.

    Reads of one kind are alike if they have one 5' end and one fragment length.
    """
    found, tallest = np.zeros(len(reads.kinds), dtype=bool), 0
    for kind in np.flatnonzero(np.bincount(reads.kinds)[: Kind.INTRON]):
        rows = np.flatnonzero(reads.kinds == kind)
        places = (reads.ends if kind == Kind.REVERSE else reads.starts)[rows]
        keys = (places << _LENGTH_BITS) | (reads.lengths[rows] % (1 << _LENGTH_BITS))
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        heights, allowed = np.diff(firsts, append=len(keys)), np.ones(len(firsts))
        allowed[heights > 1] = _tallest_by_chance(keys[firsts], heights > 1, contig_length)
        found[rows[order]] = np.arange(len(keys)) >= np.repeat(firsts + allowed, heights)
        tallest = heights[heights > allowed].max(initial=tallest)
    return found, int(tallest)


def _tallest_by_chance(keys: np.ndarray, asked: np.ndarray, contig_length: float) -> np.ndarray:
    places, lengths = np.divmod(keys, 1 << _LENGTH_BITS)
    first, last = (places[0], places[-1]) if contig_length == np.inf else (0, contig_length)
    low, high = (np.clip(places[asked] + side * _RADIUS, first, last) for side in (-1, 1))
    n_others = places.searchsorted(high, "right") - places.searchsorted(low) - 1
    # Two fragments with one start are alike as often as if there were this many lengths.
    n_lengths = 1 / np.square(np.bincount(lengths) / len(lengths)).sum()
    room = (high - low + 1) * n_lengths - 1
    is_full = n_others >= room
    rates = -np.log1p(-np.divide(n_others, room, out=np.zeros(len(room)), where=~is_full))
    return np.where(is_full, np.inf, 1 + _LEAST_RATES.searchsorted(rates))
