"""Running services in a process, with a log, an HTTP server, heartbeats and a connection to Kafka.

There is one policy for trouble: fail fast, and restart clean. Nothing is kept outside Kafka, so a new process can
always carry on, and no service has to repair its own state.
"""

import asyncio
import gc
import os
import signal
import sys
from collections.abc import Callable, Coroutine, Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn

from aiokafka.errors import KafkaError
from prometheus_client import Gauge

from housetick.contracts.errors import HousetickError, KafkaRefusedError, UnavailableError
from housetick.contracts.settings import Settings
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.connection import Bus, connect
from housetick.streaming.kafka.security import REFUSALS
from housetick.streaming.runtime.heartbeats import send_heartbeats
from housetick.streaming.runtime.http import Routes, start_http
from housetick.streaming.runtime.logs import log, set_up_logging

_SERVICE_VERSION = Gauge("housetick_service_version", "The last version that a service has finished with.", ["service"])
_KAFKA_UP = Gauge("housetick_kafka_up", "Whether Kafka answered the last check.")

_KAFKA = "Kafka"
"""The item in a process's `awaited` while it cannot reach Kafka."""
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
_SECONDS_A_THREAD_KEEPS_THE_LOCK = 0.001
_SECONDS_TO_STOP = 5.0
_SECONDS_BETWEEN_ATTEMPTS_TO_CONNECT = 0.5
_SECONDS_BETWEEN_CHECKS_ON_KAFKA = 5
_SECONDS_FOR_KAFKA_TO_ANSWER = 8


@dataclass
class Service:
    """What a service is given to run with. The services of one process share its `bus` and `awaited`."""

    name: str
    bus: Bus
    awaited: set[str] = field(default_factory=set)
    """What the process is still waiting for. It is ready when this is empty."""

    _version: Callable[[], int] | None = None

    def report_version(self, version: Callable[[], int]) -> None:
        """Give the function that tells the service's version, for its metrics and for each line of its log."""
        self._version = version
        _SERVICE_VERSION.labels(self.name).set_function(version)

    @property
    def log(self) -> Any:
        """The log, with the service's name on each line, and its version if it reports one."""
        if self._version is None:
            return log.bind(service=self.name)
        return log.bind(service=self.name, version=self._version())

    def waiting_for(self, what: str) -> Callable[[], None]:
        """Be unready until the function that this returns is called."""
        item = f"{self.name}: {what}"
        self.awaited.add(item)
        return lambda: self.awaited.discard(item)


Main = Callable[[Service], Coroutine[Any, Any, None]]
"""A service's own code, which runs until it is cancelled or fails."""


def serve(mains: Mapping[str, Main], routes: list[Routes], settings: Settings, default_port: int) -> NoReturn:
    """Run services, given by name, in this process until it is told to stop or one of them fails."""
    set_up_logging(settings)
    # Searching for cycles in everything that was imported, and in each burst of records, would double their cost.
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # A release needs Python's lock many times over, and each time may have to wait this long for a busy thread.
    sys.setswitchinterval(_SECONDS_A_THREAD_KEEPS_THE_LOCK)
    exit_code = 0
    try:
        # asyncio.run would wait at the end for a Faust app or a thread that may never stop. So would sys.exit.
        loop = asyncio.new_event_loop()
        loop.run_until_complete(_until_stopped(mains, routes=routes, settings=settings, default_port=default_port))
    except BaseException as raised:
        failure = _first_failure_in(raised)
        if _may_pass(failure):
            _restart(failure)
        if isinstance(failure, HousetickError):
            log.error(str(failure))
            exit_code = failure.exit_code
        else:
            log.error("stopped by a fault", exc_info=failure)
            exit_code = 1
    sys.stderr.flush()
    os._exit(exit_code)


def _first_failure_in(raised: BaseException) -> BaseException:
    """Take an exception out of the groups that task groups have wrapped it in."""
    while isinstance(raised, BaseExceptionGroup):
        raised = raised.exceptions[0]
    return raised


def _may_pass(failure: BaseException) -> bool:
    """Say whether a restart could get past a failure. Kafka may come back, but a refusal needs an operator."""
    return isinstance(failure, UnavailableError | KafkaError) and not isinstance(failure, KafkaRefusedError)


def _restart(failure: BaseException) -> NoReturn:
    """Replace this process with a new one that runs the same command."""
    log.warning("restarting", cause=str(failure))
    sys.stderr.flush()
    os.execv(sys.executable, [sys.executable, "-m", "housetick", *sys.argv[1:]])


async def _until_stopped(
    mains: Mapping[str, Main], *, routes: list[Routes], settings: Settings, default_port: int
) -> None:
    awaited = {_KAFKA}
    # The HTTP server starts first, so that it can say what the process is waiting for.
    await start_http(awaited=awaited, settings=settings, default_port=default_port, routes=routes)
    services = asyncio.create_task(_run_services(mains, settings, awaited))
    told_to_stop = asyncio.Event()
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(signal_number, told_to_stop.set)
    await asyncio.wait([services, asyncio.create_task(told_to_stop.wait())], return_when=asyncio.FIRST_COMPLETED)
    if services.done():
        services.result()  # This raises whatever stopped them.
    services.cancel()
    await asyncio.wait([services], timeout=_SECONDS_TO_STOP)


async def _run_services(mains: Mapping[str, Main], settings: Settings, awaited: set[str]) -> None:
    await _wait_for_kafka(settings)
    async with connect(settings, warn=log.warning) as bus, asyncio.TaskGroup() as tasks:
        for name, main in mains.items():
            tasks.create_task(main(Service(name=name, bus=bus, awaited=awaited)))
        # These start last, so that each service has said what it waits for before Kafka is ticked off.
        tasks.create_task(_watch_kafka(bus, awaited))
        tasks.create_task(send_heartbeats(bus, list(mains), awaited))


async def _wait_for_kafka(settings: Settings) -> None:
    has_warned = False
    while True:
        try:
            async with connect(settings):
                return
        except UnavailableError:
            if not has_warned:
                log.warning("waiting for Kafka", brokers=settings.brokers, cause=REFUSALS.cause or "no answer")
            has_warned = True
            await asyncio.sleep(_SECONDS_BETWEEN_ATTEMPTS_TO_CONNECT)


async def _watch_kafka(bus: Bus, awaited: set[str]) -> None:
    """Keep the process unready while Kafka is away, and say once that it has gone and once that it is back."""
    was_up = True
    while True:
        is_up = await _kafka_is_up(bus)
        if is_up:
            if not was_up:
                log.info("Kafka is back")
            awaited.discard(_KAFKA)
        else:
            if was_up:
                log.warning("Kafka is away", brokers=bus.settings.brokers, cause=REFUSALS.cause or "no answer")
            awaited.add(_KAFKA)
        _KAFKA_UP.set(is_up)
        was_up = is_up
        await asyncio.sleep(_SECONDS_BETWEEN_CHECKS_ON_KAFKA)


async def _kafka_is_up(bus: Bus) -> bool:
    try:
        async with bus.answering(seconds=_SECONDS_FOR_KAFKA_TO_ANSWER):
            await bus.end_offset(topics.JOURNAL)
    except KafkaRefusedError:
        raise
    except UnavailableError:
        return False
    # An answer is not enough: connections that are open outlive a change of password, while new ones fail.
    return not REFUSALS.cause
