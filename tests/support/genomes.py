"""Simulated fragments, and coverage cut, binned and padded."""

import numpy as np
import pytest

from sklearn_segment import Signal
from sklearn_segment.io._fragments import pile_up


def fragments(rng, length, depth, peaks=(), size=200):
    """Their starts and ends. A peak is its middle, its standard deviation and its fragments."""
    middles = [rng.uniform(size, length - size, round(depth * length / size))]
    middles += [rng.normal(middle, spread, count) for middle, spread, count in peaks]
    starts = np.sort(np.concatenate(middles).astype(np.int64)) - size // 2
    return starts, starts + size


def coverage(*arguments, **options):
    return window(pile_up("", "chr1", *fragments(*arguments, **options)))


def write_fragments(path, **contigs):
    rows = (
        f"{name}\t{a}\t{b}\n" for name, each in contigs.items() for a, b in zip(*each, strict=True)
    )
    path.write_text("".join(rows))
    return path


def edges_of(signal):
    return np.append(signal.positions, signal.end)


def window(signal, start=0, end=2**62, **names):
    edges = edges_of(signal).clip(start, end)
    kept = np.diff(edges) > 0
    return Signal.from_intervals(edges[:-1][kept], edges[1:][kept], signal.values[kept], **names)


def binned(signal, width):
    edges = edges_of(signal)
    bins = np.arange(edges[0], edges[-1] + 1, width)
    totals = np.interp(bins, edges, np.append(0, np.cumsum(signal.values * signal.weights)))
    return Signal.from_intervals(bins[:-1], bins[1:], np.diff(totals) / width)


def between_zeros(signal, length=3_000_000):
    edges = edges_of(signal)
    edges = np.concatenate([[edges[0] - length], edges, [edges[-1] + length]])
    return Signal.from_intervals(edges[:-1], edges[1:], np.pad(signal.values, 1))


def holding(peaks, places):
    """How many of the places each peak holds."""
    return np.diff(np.searchsorted(np.sort(places), peaks))[:, 0].tolist()


def runs_of(signals):
    return {s.name: (edges_of(s).tolist(), s.values.tolist()) for s in signals}


def write_bam(path, reads, length=10_000, n_contigs=2):
    """A read is its contig's number, its flag, its start, and any other fields by name."""
    pysam = pytest.importorskip("pysam")
    header = {"SQ": [{"SN": f"chr{i + 1}", "LN": length} for i in range(n_contigs)]}
    with pysam.AlignmentFile(path, "wb", header=header) as bam:
        for contig, flag, start, *fields in reads:
            read = pysam.AlignedSegment()
            read.query_name, read.flag, read.cigarstring = "read", flag, "30M"
            read.reference_id, read.reference_start, read.mapping_quality = contig, start, 60
            for name, value in dict(*fields).items():
                setattr(read, name, value)
            bam.write(read)
    return path


def mates(start, end, **fields):
    return [
        (0, flag, own, {"template_length": length, "next_reference_start": other} | fields)
        for flag, own, other, length in [
            (99, start, end - 30, end - start),
            (147, end - 30, start, start - end),
        ]
    ]
