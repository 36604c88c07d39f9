"""Timing one piece of work in a process of its own, so that its peak memory is its own too."""

import multiprocessing
import platform
import resource
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import psutil

from hmmlib.grading.isolation.process import cores


class Measured(NamedTuple):
    seconds: float
    result: Any  # an accuracy, or an objective
    megabytes: float  # the process's peak, with the corpus and the imports
    above_corpus: float  # that peak, less what it held once the corpus was loaded


_held = [0.0]


def corpus_is_loaded() -> None:
    _held[0] = psutil.Process().memory_info().rss / (1 << 20)


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The shortest of some runs, and what the last one returned."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


def isolated(work: Callable[..., tuple[float, Any]], *args: Any) -> Measured:
    """Run `work(*args)`, which returns its seconds and its result, in a new process."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_with_peak, (work, *args))


def _with_peak(work: Callable[..., tuple[float, Any]], *args: Any) -> Measured:
    seconds, result = work(*args)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    return Measured(seconds, result, megabytes, megabytes - _held[0])


def table_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table_head(*cells: str) -> None:
    print(f"\n{cores()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    table_row(*cells)
    table_row(*["---"] * len(cells))
