"""Signals and labels from files, and results to them."""

from ._labels import read_labels
from ._signals import iter_signals, read_signals
from ._write import write_bed

__all__ = ["iter_signals", "read_labels", "read_signals", "write_bed"]
