"""Sharing a compiled pass among the cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import TypeVar

T = TypeVar("T")


def thread_count() -> int:
    """Return the number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_threads(rows: int, fewest: int, work: Callable[[slice], T]) -> list[T]:
    """Share a number of rows among threads, and return what `work` gives for each thread's slice, in order.

    Each thread is given at least the `fewest` rows that are worth one.
    """
    threads = min(thread_count(), rows // fewest)
    if threads <= 1:
        return [work(slice(0, rows))]
    bounds = [rows * thread // threads for thread in range(threads + 1)]
    slices = [slice(start, end) for start, end in pairwise(bounds)]
    return list(_pool().map(work, slices))


@cache
def _pool() -> ThreadPoolExecutor:
    # The kernels release the GIL, so plain threads serve. Numba's own pool aborts if two threads call it at once.
    return ThreadPoolExecutor(thread_count(), thread_name_prefix="kernel")
