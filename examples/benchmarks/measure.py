"""Timing, and comparing answers."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np

Rows = Iterator[dict[str, Any]]


def race(*runners: Callable[[], Any], rounds: int = 5, budget: float = 6) -> tuple[Any, Any]:
    """The best time and the result of each runner. They take turns, so they share any drift."""
    best, results, started = np.full(len(runners), np.inf), [None] * len(runners), time.monotonic()
    for _ in range(rounds):
        for i, runner in enumerate(runners):
            before = time.perf_counter()
            results[i] = runner()
            best[i] = min(best[i], time.perf_counter() - before)
        if time.monotonic() - started > budget:
            break
    return best, results


def for_a_minute(runner: Callable[..., Any], *arguments: Any) -> Any:
    """The result, or None if it is not there within a minute."""

    def give_up(*_: Any) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(60)
    try:
        return runner(*arguments)
    except TimeoutError:
        return None
    finally:
        signal.alarm(0)


@contextmanager
def instruction_set(name: str) -> Iterator[None]:
    os.environ["SKLEARN_SEGMENT_SIMD"] = name
    try:
        yield
    finally:
        del os.environ["SKLEARN_SEGMENT_SIMD"]


def sum_of_squares(x: np.ndarray) -> float:
    return float(np.sum((x - x.mean(axis=0)) ** 2))


def check_no_worse(
    x: np.ndarray,
    ours: Any,
    theirs: Any,
    penalty: float,
    loss: Callable[..., float] = sum_of_squares,
) -> None:
    """Stop unless our penalized cost, worked out from scratch, is at most the peer's."""
    if not np.array_equal(ours, theirs):
        a, b = (
            sum(loss(x[i:j]) for i, j in pairwise([0, *changes, len(x)])) + penalty * len(changes)
            for changes in (ours, theirs)
        )
        if a > b + 1e-9 * abs(b):
            raise SystemExit(f"The answers disagree: our cost is {a}, and the peer's is {b}.")


def run_command(words: list[Any]) -> tuple[float, float]:
    """The seconds and the peak megabytes of a command.

    A small process starts it, since on Linux a child's peak is at least its parent's size.
    """
    starter = (
        "import resource, subprocess as s, sys, time; began = time.perf_counter();"
        "s.run(sys.argv[1:], stdout=s.DEVNULL, stderr=s.DEVNULL, check=True);"
        "print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    output = subprocess.check_output([sys.executable, "-c", starter, *map(str, words)])
    seconds, kilobytes = map(float, output.split())
    return seconds, kilobytes / 1000
