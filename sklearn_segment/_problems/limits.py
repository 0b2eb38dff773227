"""Refusing at once what would run for hours or exhaust the memory."""

import contextlib
import os
import sys
from collections.abc import Callable
from pathlib import Path

from .._data.observed import Observed

# A few minutes, at some nanoseconds a step.
MAX_STEPS = 5e10
_PILOT_ROWS = 2000


def check_steps(steps: float, request: str, alternative: str) -> None:
    if steps > MAX_STEPS:
        raise ValueError(
            f"{request} would take about {steps:.1e} steps, and the limit is {MAX_STEPS:.0e}. "
            f"{alternative}"
        )


def check_memory(n_bytes: float, request: str, alternative: str) -> None:
    if n_bytes > 1e8 and n_bytes > (limit := memory_limit()):
        raise ValueError(
            f"{request} could need {n_bytes / 1e9:.3g} GB of memory, and there is "
            f"{limit / 1e9:.3g} GB. {alternative}"
        )


def memory_limit() -> float:
    """The least of the machine's memory and the caps on this process; 16 GB if none is known."""
    limits = []
    if sys.platform != "win32":
        import resource

        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        limits += [resource.getrlimit(cap)[0] for cap in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
        limits += cgroup_limits(Path("/"))
    return min((limit for limit in limits if limit > 0), default=16e9)


def cgroup_limits(root: Path) -> list[int]:
    """The caps of this process's control group and of those above it, under versions 1 and 2."""
    groups, limits = ["0::/"], []
    with contextlib.suppress(OSError):
        groups += (root / "proc/self/cgroup").read_text().splitlines()
    for _, controllers, name in (line.split(":", 2) for line in groups):
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, file = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        own = Path(name.lstrip("/"))
        for group in (own, *own.parents):
            with contextlib.suppress(OSError, ValueError):  # no such group, or "max"
                limits.append(int((root / "sys/fs/cgroup" / mount / group / file).read_text()))
    return limits


def check_min_length(min_length: int, n_rows: int, n_layers: int = 1) -> None:
    """A change waits that long before it can be the best, and as long again once it is beaten."""
    check_steps(
        2.0 * n_layers * min_length * max(n_rows - min_length, 0),
        f"min_segment_length={min_length} on {n_rows} rows",
        "Average blocks of rows first, raise the penalty instead, or use BinarySegmentation.",
    )


def check_sizes(n_segments: int, n_rows: int, min_length: int = 1) -> None:
    """Refuse to compute the best model of more sizes than time or memory allow."""
    request = f"Every model of up to {n_segments} segments on {n_rows} rows"
    alternative = "Ask for fewer, or use a penalty, which finds any number of segments in one pass."
    check_steps(10.0 * n_segments * n_rows, request, alternative)
    check_min_length(min_length, n_rows, n_segments - 1)
    check_memory(4.0 * n_segments * n_rows + 12.0 * n_segments**2, request, alternative)


def check_stretches(
    observed: Observed, n_changes: Callable[[Observed], int], step_cost: float, alternative: str
) -> None:
    """Refuse a solver that is quadratic in the length of a segment, if those look too long."""
    n_rows = len(observed)
    length = _segment_length(observed, n_changes, 2 * MAX_STEPS / (step_cost * n_rows))
    request = f"With segments of about {length:.0f} rows, a signal of {n_rows}"
    check_steps(step_cost * n_rows * length / 2, request, alternative)


def check_candidates(
    observed: Observed, n_changes: Callable[[Observed], int], n_bytes: int, alternative: str
) -> None:
    """Refuse a solver that keeps so many bytes for each row of a segment, if they look too long."""
    if n_bytes * len(observed) > 1e8:
        length = _segment_length(observed, n_changes, memory_limit() / n_bytes)
        check_memory(n_bytes * length, f"Segments of about {length:.0f} rows", alternative)


def _segment_length(
    observed: Observed, n_changes: Callable[[Observed], int], short_enough: float
) -> float:
    """A few thousand rows are solved at ever wider spacing, until they show enough changes."""
    n_rows, stride = len(observed), 1
    length = float(n_rows)
    while length > short_enough and stride * _PILOT_ROWS < 8 * n_rows:
        first = max(n_rows - stride * _PILOT_ROWS, 0) // 2
        pilot = observed.some(slice(first, first + stride * _PILOT_ROWS, stride))
        if found := n_changes(pilot):
            length = min(length, len(pilot) * stride / (found + 1))
        stride *= 4
    return length
