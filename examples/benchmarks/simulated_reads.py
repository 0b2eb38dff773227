"""A simulated ChIP-seq experiment of single reads, written as BAM.

It has what makes real ones hard: PCR duplicates, repeats whose reads map poorly and pile up, and
decoys, which are as enriched in the control as in the sample.
"""

import struct
import zlib
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

READ_LENGTH = 50
_FRAGMENT_LENGTH, _FRAGMENT_SPREAD = 200, 25
_COPIED = 0.15  # the chance that a read is copied once more
_N_JACKPOTS, _JACKPOT = 2000, 30  # fragments that PCR copied this many times
_BLOCK_BYTES = 0xFF00
_RECORD = np.dtype(
    [
        *[("size", "<i4"), ("contig", "<i4"), ("start", "<i4"), ("name_size", "u1")],
        *[("mapq", "u1"), ("bin", "<u2"), ("n_operations", "<u2"), ("flag", "<u2")],
        *[("length", "<i4"), ("mate", "<i4", 2), ("template", "<i4"), ("name", "S12")],
        *[("cigar", "<u4"), ("bases", "u1", READ_LENGTH // 2), ("qualities", "u1", READ_LENGTH)],
    ]
)


class Features(NamedTuple):
    """Places on the genome laid end to end, and how many fragments each has on average."""

    places: np.ndarray
    sizes: np.ndarray


class Experiment:
    """`scale` shrinks everything alike. At 1 it is a human genome with 20 million reads."""

    def __init__(self, scale: float = 1) -> None:
        self.rng = rng = np.random.default_rng(0)
        self.scale, self.n_reads = scale, int(20e6 * scale)
        self.lengths = (np.linspace(240e6, 10e6, 24) * scale).astype(np.int64)
        self.offsets = np.append(0, np.cumsum(self.lengths))
        places = rng.permutation(np.arange(10_000, self.offsets[-1], 20_000))
        n_sites, n_decoys, n_repeats = (int(n * scale) for n in (20_000, 2_000, 2_000))
        sites, decoys, repeats, _ = np.split(places, np.cumsum([n_sites, n_decoys, n_repeats]))
        self.sites = Features(np.sort(sites), rng.lognormal(3.7, 0.9, n_sites))
        self.decoys = Features(decoys, rng.lognormal(4, 0.7, n_decoys))
        self.repeats = Features(repeats, rng.lognormal(4.5, 0.7, n_repeats))

    def write(self, path: Path, is_control: bool) -> None:
        middles, qualities = self._fragments(is_control)
        rng = self.rng
        halves = rng.normal(_FRAGMENT_LENGTH, _FRAGMENT_SPREAD, len(middles)) / 2
        is_reverse = rng.random(len(middles)) < 0.5
        starts = np.where(is_reverse, middles + halves - READ_LENGTH, middles - halves)
        copies = rng.geometric(1 - _COPIED, len(middles))
        copies[rng.integers(0, len(copies), int(_N_JACKPOTS * self.scale))] = _JACKPOT
        order = np.argsort(starts := starts.astype(np.int64).clip(0, self.offsets[-1] - 1))
        reads = np.repeat(order, copies[order])
        with path.open("wb") as file:
            _write_blocks(file, self._header())
            for some in np.array_split(reads, 1 + len(reads) // 500_000):
                _write_blocks(file, self._records(starts[some], is_reverse[some], qualities[some]))
            _write_block(file, b"")

    def _fragments(self, is_control: bool) -> tuple[np.ndarray, np.ndarray]:
        """The middle of each, and the mapping quality of its read."""
        kinds = [(self.repeats, 300, 0), (self.decoys, 60, 60), (self.sites, 45, 60)]
        middles, qualities = [], []
        for features, spread, quality in kinds[: 2 if is_control else 3]:
            places = np.repeat(features.places, self.rng.poisson(features.sizes))
            middles.append(self.rng.normal(places, spread))
            qualities.append(np.full(len(places), quality, np.uint8))
        n_others = int(self.n_reads * (1 - _COPIED)) - sum(map(len, middles))
        middles.append(self.rng.uniform(0, self.offsets[-1], n_others))
        qualities.append(np.full(n_others, 60, np.uint8))
        return np.concatenate(middles), np.concatenate(qualities)

    def _header(self) -> bytes:
        contigs = {f"chr{i + 1}": length for i, length in enumerate(self.lengths)}
        text = "@HD\tVN:1.6\tSO:coordinate\n"
        text += "".join(f"@SQ\tSN:{name}\tLN:{length}\n" for name, length in contigs.items())
        header = b"BAM\1" + struct.pack(f"<i{len(text)}si", len(text), text.encode(), len(contigs))
        for name, length in contigs.items():
            header += struct.pack(f"<i{len(name) + 1}si", len(name) + 1, name.encode(), length)
        return header

    def _records(self, starts: np.ndarray, is_reverse: np.ndarray, qualities: np.ndarray) -> bytes:
        rows, contigs = (
            np.zeros(len(starts), _RECORD),
            self.offsets.searchsorted(starts, "right") - 1,
        )
        rows["size"], rows["name_size"], rows["name"] = _RECORD.itemsize - 4, 12, b"simulated.1"
        rows["contig"], rows["start"] = contigs, starts - self.offsets[contigs]
        rows["mapq"], rows["flag"], rows["mate"] = qualities, 16 * is_reverse, -1
        rows["n_operations"], rows["cigar"], rows["length"] = 1, READ_LENGTH << 4, READ_LENGTH
        # Random bases and qualities, so that the file is as slow to inflate as a real one.
        codes = np.array([16 * a + b for a in (1, 2, 4, 8) for b in (1, 2, 4, 8)], np.uint8)
        rows["bases"] = codes[self.rng.integers(0, 16, rows["bases"].shape, np.uint8)]
        rows["qualities"] = self.rng.integers(34, 38, rows["qualities"].shape, np.uint8)
        return rows.tobytes()


def _write_blocks(file: IO[bytes], content: bytes) -> None:
    for at in range(0, len(content), _BLOCK_BYTES):
        _write_block(file, content[at : at + _BLOCK_BYTES])


def _write_block(file: IO[bytes], content: bytes) -> None:
    packed = zlib.compress(content, 1, wbits=-15)
    header = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(packed) + 25)
    file.write(header + packed + struct.pack("<II", zlib.crc32(content), len(content)))
