"""The system on which the demo plays. This module is light, so that Kafka can be started before the rest is loaded."""

import math
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from housetick.catalogue import SERVICES
from housetick.operations.local.stack import Stack, running

_PROCESSES_KEPT_APART = ("gateway", "portfolio", "nneg")
"""Every process must load the libraries for itself, so the services that have little to do in the demo share one."""
_SHARED_PROCESS = "others"
_LOANS_A_SHARD = 1_000_000
"""The demo has one worker, which gains nothing from smaller shards and must answer a ticket for each."""
_SHARED_MODULES = ("housetick.operations.demo.play", "housetick.streaming.runtime.processor")
"""Between them, these import most of what every process does."""


@contextmanager
def demo_stack(folder: Path | None, *, port_base: int, loans: int, say: Callable[[str], None]) -> Iterator[Stack]:
    """Run a system that is cut off from the user's own. With no `folder`, its data is deleted at the end."""

    def load_libraries() -> None:
        # The first import of a module compiles it. If that were left to the services, each would do it at once.
        say("Loading the Python libraries, which is slower the first time.")
        for module in _SHARED_MODULES:
            import_module(module)
        say("Starting the services.")

    with tempfile.TemporaryDirectory(prefix="housetick-demo-") as scratch:
        say("Starting Kafka.")
        with running(
            folder or Path(scratch),
            port_base=port_base,
            say=say,
            processes=_services_by_process(),
            while_kafka_starts=load_libraries,
            # Its own topics keep synthetic figures from real ones, on a shared cluster or in a reused folder.
            prefix=f"housetick-demo-{uuid.uuid4().hex[:8]}",
            shards=str(math.ceil(loans / _LOANS_A_SHARD)),
            clock="manual",
            listen="127.0.0.1",
            inbox=str(Path(scratch, "inbox")),
            # Empty text unsets whatever the environment says.
            sources="",
            tokens="",
            tls_cert="",
            tls_key="",
        ) as stack:
            yield stack


def _services_by_process() -> dict[str, list[str]]:
    by_process: dict[str, list[str]] = {}
    for name, listing in SERVICES.items():
        process = listing.process if listing.process in _PROCESSES_KEPT_APART else _SHARED_PROCESS
        by_process.setdefault(process, []).append(name)
    return by_process
