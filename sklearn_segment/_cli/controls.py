"""What --control does."""

from argparse import Namespace
from collections.abc import Sequence

import numpy as np

from .._data.signal import Signal
from .._genome.control import Evidence, against_control, gather
from .._genome.fragments import check_coverage, fragment_area
from . import inputs
from .regions import check_shared_contigs, contig_of
from .store import Group, Store

_MAX_Q = 0.05


class Controls:
    """One for all samples, or one for those of each file."""

    def __init__(self, arguments: Namespace, groups: Sequence[Group], store: Store) -> None:
        self.paths = arguments.control
        self.max_q = _MAX_Q if arguments.max_q is None else arguments.max_q
        self.read: dict[str, Group] = {}
        for path in dict.fromkeys(self.paths):
            self.read[path], *others = inputs.read_groups([path], arguments, store)
            if others:
                raise ValueError(f"A control is one sample, but {path} holds {len(others) + 1}.")
        self.contigs = {
            path: {contig_of(entry.head): entry for entry in control.entries}
            for path, control in self.read.items()
        }
        for group in groups:
            self._check(group)

    def _path_for(self, group: Group) -> str:
        return self.paths[0 if len(self.paths) == 1 else group.file]

    def _check(self, group: Group) -> None:
        theirs = self.contigs[path := self._path_for(group)]
        check_shared_contigs(path, theirs, ours := [contig_of(e.head) for e in group.entries])
        if theirs.keys().isdisjoint(ours):
            raise ValueError(f"{path} covers none of the contigs of {group.name}.")

    def evidence(
        self, group: Group, signal: Signal, peaks: np.ndarray, excluded: np.ndarray
    ) -> Evidence:
        check_coverage(signal, "--control")
        found = self.contigs[self._path_for(group)].get(contig_of(signal))
        control = None if found is None else group.store.load(found)
        if control is not None:
            check_coverage(control, "--control")
        return gather(signal, control, peaks, excluded)

    def test(self, group: Group, contigs: Sequence[Evidence]) -> dict[str, np.ndarray]:
        """The columns of all the sample's peaks, in order."""
        control = self.read[self._path_for(group)]
        return against_control(
            contigs, fragment_area(group.whole()), fragment_area(control.whole())
        )
