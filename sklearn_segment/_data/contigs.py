"""The contigs of a sample: what lies beyond their rows, and what they have in common."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from .observed import Observed, as_distance
from .samples import Sample
from .signal import Signal

_EXCERPT_ROWS = 250_000
_BLOCK_ROWS = 2_000
_WIDEST_ISLAND = 2_000  # bases


def with_flanks(signal: Signal) -> Signal:
    """Coverage with a run of zeros at each end that it leaves high, so a peak can reach there.

    The run is as long as a typical gap. All the zeros up to the end of the contig would make the
    background beside them look like a peak.
    """
    if signal._zero_until is None or signal.values.ndim > 1:
        return signal
    values, lengths = signal.values, signal.weights
    edges = signal._edges(np.array([0, len(signal)]))
    total = lengths.sum()
    is_island = total <= _WIDEST_ISLAND and 2 * values.min() > values.max()
    if not (values[0] > 0 or values[-1] > 0):
        return signal
    gaps = lengths[values == 0]
    wanted = np.median(gaps) if len(gaps) else total if is_island else 1
    before, after = (
        int(np.clip(room, 1, wanted))
        if value > 0 and (is_island or 2 * (lengths @ (values < value)) >= total)
        else 0
        for value, room in [(values[0], edges[0]), (values[-1], signal._zero_until - edges[-1])]
    )
    if not (before or after):
        return signal
    edges = np.concatenate([[edges[0] - before], signal.positions, edges[1:], [edges[1] + after]])
    first, stop = int(before == 0), len(signal) + 1 + int(after > 0)
    flanked = signal._with_runs(edges[first : stop + 1], np.pad(values, 1)[first:stop])
    return flanked._with(_zero_until=None)


def excerpt(contigs: Iterable[Signal], n_rows: int) -> Signal:
    """The contigs, of `n_rows` in all, end to end; if they are long, evenly spread blocks of them.

    A sample's penalty is that of this one signal.
    """
    every = -(-n_rows // _EXCERPT_ROWS)
    values, weights, steps, all_runs, done = [], [], [], True, 0
    of_cuts = has_artefacts = False
    for contig in map(with_flanks, contigs):
        period = every * _BLOCK_ROWS
        kept = np.add.outer(
            np.arange(-(done % period), len(contig), period), np.arange(_BLOCK_ROWS)
        )
        kept = kept[(kept >= 0) & (kept < len(contig))]
        values.append(contig.values.reshape(len(contig), -1)[kept])
        weights.append(contig.weights[kept])
        step = contig._edges(kept + 1) - contig._edges(kept)
        steps.append(as_distance(step) if step.dtype.kind == "m" else step)
        all_runs &= contig._is_runs
        of_cuts |= contig._is_cut_sites
        has_artefacts |= contig._has_artefacts
        done += len(contig)
    edges, table = np.append(0, np.cumsum(np.concatenate(steps))), np.concatenate(values)
    joined = Signal(
        table[:, 0] if table.shape[1] == 1 else table,
        positions=edges[:-1],
        weights=np.concatenate(weights),
    )._with(_has_artefacts=has_artefacts)
    return joined._with(_end=edges[-1], _is_cut_sites=of_cuts) if all_runs else joined


def with_excerpts(samples: Sequence[Sample]) -> list[Sample]:
    """The samples, of which each that is one of several contigs knows their excerpt."""
    groups: dict[Hashable, list[int]] = {}
    for i, sample in enumerate(samples):
        signal = sample.observed.signal
        if signal.sample is not None and signal._excerpt is None:
            groups.setdefault(signal._sample_key, []).append(i)
    marked = list(samples)
    for group in (group for group in groups.values() if len(group) > 1):
        contigs = [samples[i].observed.signal for i in group]
        shared = excerpt(contigs, sum(map(len, contigs)))
        for i, contig in zip(group, contigs, strict=True):
            observed = samples[i].observed.of_equal(contig._with(_excerpt=shared))
            marked[i] = Sample(observed, samples[i].labels, samples[i].title)
    return marked


def whole_of(sample: Sample, known: dict[int, Sample]) -> Sample:
    """What the sample's penalty is computed from: its excerpt if it has one, and else itself.

    `known` keeps those made so far, so that the contigs of one sample get the same object.
    """
    signal = sample.observed.signal
    if signal._excerpt is None:
        return sample
    if id(signal._excerpt) not in known:
        observed = Observed(signal._excerpt, "omit")
        known[id(signal._excerpt)] = Sample(observed, sample.labels, f"Sample {signal.sample!r}")
    return known[id(signal._excerpt)]
