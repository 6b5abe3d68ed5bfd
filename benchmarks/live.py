"""The whole of `housetick up`, in a temporary folder, for the benchmarks that need it."""

import tempfile
import time
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path

from housetick.bus.connection import connect
from housetick.bus.journal import Journal
from housetick.bus.releasing import Releaser
from housetick.bus.timeline import Timeline
from housetick.client import AsyncClient
from housetick.local.stack import running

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
