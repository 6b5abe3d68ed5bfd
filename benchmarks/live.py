"""The whole of `housetick up`, in a temporary folder, for the benchmarks that need it."""

import tempfile
import time
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path

from housetick.client import AsyncClient
from housetick.operations.local.stack import running
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka.connection import connect

PORT_BASE = 7500


@contextmanager
def a_stack(workers=1):
    alone = {"prefix": f"bench-{time.time_ns()}", "clock": "manual"}
    with tempfile.TemporaryDirectory() as folder, running(Path(folder), PORT_BASE, print, workers, **alone) as stack:
        yield stack


@asynccontextmanager
async def visiting(stack):
    async with connect(stack.settings) as bus, AsyncClient(stack.settings.gateway, timeout=600) as client:
        journal = Journal(bus)
        yield journal, Releaser(Timeline(journal)), client


async def seconds(work):
    start = time.perf_counter()
    await work
    return time.perf_counter() - start
