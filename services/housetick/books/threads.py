"""Sharing a compiled pass among the cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import TypeVar

T = TypeVar("T")


def thread_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parts(rows: int, fewest: int, work: Callable[[slice], T]) -> list[T]:
    """`fewest` rows are worth a thread."""
    threads = min(thread_count(), rows // fewest)
    if threads <= 1:
        return [work(slice(0, rows))]
    bounds = (rows * part // threads for part in range(threads + 1))
    return list(_pool().map(work, (slice(*ends) for ends in pairwise(bounds))))


@cache
def _pool() -> ThreadPoolExecutor:
    # Plain threads on a nogil kernel: Numba's own default pool aborts when two threads call into it at once.
    return ThreadPoolExecutor(thread_count(), thread_name_prefix="kernel")
