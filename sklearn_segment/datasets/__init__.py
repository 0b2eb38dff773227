"""Simulated labeled signals, and the published benchmarks."""

from ._published import fetch_lopart, fetch_penalty_benchmark
from ._simulated import make_changepoints, make_peaks

__all__ = ["fetch_lopart", "fetch_penalty_benchmark", "make_changepoints", "make_peaks"]
