"""From a lab's reads or coverage to peaks, the regions that samples share, and counts."""

from ._functions import call_peaks, consensus_peaks, count_fragments

__all__ = ["call_peaks", "consensus_peaks", "count_fragments"]
