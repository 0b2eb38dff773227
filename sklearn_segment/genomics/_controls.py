"""Which control each sample has, and the test of its peaks against that."""

from collections.abc import Sequence

import numpy as np

from .._data.signal import Signal
from ._fragments import check_coverage, fragment_area
from ._reading import Reader, Source, describe
from ._regions import check_shared_contigs, contig_of
from ._significance import Evidence, against_control, gather
from ._store import Group


class Controls:
    """One for all samples, or one for those of each source. Pooled, they are one."""

    def __init__(
        self, sources: Sequence[Source], groups: Sequence[Group], reader: Reader, pool: bool = False
    ) -> None:
        self.names = list(map(describe, sources))
        if pool:
            self.controls = reader.read(list({_key(s): s for s in sources}.values()), pool=True)
        else:
            read = {key: _one_sample(s, reader) for key, s in {_key(s): s for s in sources}.items()}
            self.controls = [read[_key(source)] for source in sources]
        self.contigs = [{contig_of(e.head): e for e in each.entries} for each in self.controls]
        self.fragment_areas: dict[Group, float | None] = {}
        for group in groups:
            self._check(group)

    def _number_for(self, group: Group) -> int:
        return 0 if len(self.controls) == 1 else group.file

    def _check(self, group: Group) -> None:
        name, theirs = self.names[number := self._number_for(group)], self.contigs[number]
        check_shared_contigs(name, theirs, ours := [contig_of(e.head) for e in group.entries])
        if theirs.keys().isdisjoint(ours):
            raise ValueError(f"{name} covers none of the contigs of {group.name}.")

    def along(self, group: Group, signal: Signal) -> Signal | None:
        """The coverage of the sample's control on the signal's contig, if it has any."""
        found = self.contigs[self._number_for(group)].get(contig_of(signal))
        return None if found is None else group.store.load(found)

    def evidence(
        self, group: Group, signal: Signal, peaks: np.ndarray, excluded: np.ndarray
    ) -> Evidence:
        check_coverage(signal, "--control")
        if (control := self.along(group, signal)) is not None:
            check_coverage(control, "--control")
        return gather(signal, control, peaks, excluded)

    def test(self, group: Group, contigs: Sequence[Evidence]) -> dict[str, np.ndarray]:
        """The columns of all the sample's peaks, in order."""
        control = self.controls[self._number_for(group)]
        for each in {group, control} - self.fragment_areas.keys():
            self.fragment_areas[each] = fragment_area(each.whole())
        return against_control(contigs, self.fragment_areas[group], self.fragment_areas[control])


def check_number_of_controls(n_controls: int, n_sources: int, pool: bool) -> None:
    if not pool and n_controls not in (0, 1, n_sources):
        raise ValueError(
            "Give --control once for all files, or once for each in their order; or give --pool."
        )


def _key(source: Source) -> object:
    """A control that is named for several samples is read once."""
    return id(source) if isinstance(source, list) else source


def _one_sample(source: Source, reader: Reader) -> Group:
    control, *others = reader.read([source])
    if others:
        problem = f"{describe(source)} holds {len(others) + 1}"
        raise ValueError(f"A control is one sample, but {problem}.")
    return control
