"""What every service has: logging, /metrics, /healthz and /readyz, and one policy: fail fast, restart clean."""

import asyncio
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

_VERSION = Gauge("housetick_service_version", "The last version that a service has finished with.", ["service"])
_KAFKA_UP = Gauge("housetick_kafka_up", "Whether Kafka answered the last check.")
_STOP_DEADLINE = 5.0


@dataclass
class Service:
    name: str
    bus: Bus
    awaited: set[str] = field(default_factory=set)
    """What the process is still waiting for. It is ready when this is empty."""

    _version: Callable[[], int] | None = None

    def report_version(self, version: Callable[[], int]) -> None:
        """For its metrics, and for each line of its log."""
        self._version = version
        _VERSION.labels(self.name).set_function(version)

    @property
    def log(self) -> Any:
        return log.bind(service=self.name, **({"version": self._version()} if self._version else {}))

    def waiting_for(self, what: str) -> Callable[[], None]:
        """Be unready until the function that this returns is called."""
        self.awaited.add(f"{self.name}: {what}")
        return lambda: self.awaited.discard(f"{self.name}: {what}")


Main = Callable[[Service], Coroutine[Any, Any, None]]


def serve(mains: Mapping[str, Main], routes: list[Routes], settings: Settings, default_port: int) -> NoReturn:
    """Run services in this process until it is told to stop."""
    set_up_logging(settings)
    code = 0
    try:
        # Not asyncio.run, which would wait for a Faust app or a thread that may never stop.
        asyncio.new_event_loop().run_until_complete(_serve(mains, routes, settings, default_port))
    except BaseException as failure:
        while isinstance(failure, BaseExceptionGroup):
            failure = failure.exceptions[0]
        if isinstance(failure, UnavailableError | KafkaError) and not isinstance(failure, KafkaRefusedError):
            log.warning("restarting", cause=str(failure))
            sys.stderr.flush()
            os.execv(sys.executable, [sys.executable, "-m", "housetick", *sys.argv[1:]])
        if isinstance(failure, HousetickError):
            log.error(str(failure))
        else:
            log.error("stopped by a fault", exc_info=failure)
        code = failure.exit_code if isinstance(failure, HousetickError) else 1
    sys.stderr.flush()
    os._exit(code)


async def _serve(mains: Mapping[str, Main], routes: list[Routes], settings: Settings, default_port: int) -> None:
    awaited = {"Kafka"}
    await start_http(awaited, settings, default_port, routes)
    work = asyncio.create_task(_run(mains, settings, awaited))
    stop = asyncio.Event()
    for signum in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(signum, stop.set)
    await asyncio.wait([work, asyncio.create_task(stop.wait())], return_when=asyncio.FIRST_COMPLETED)
    if work.done():
        work.result()
    work.cancel()
    await asyncio.wait([work], timeout=_STOP_DEADLINE)


async def _run(mains: Mapping[str, Main], settings: Settings, awaited: set[str]) -> None:
    await _wait_for_kafka(settings)
    async with connect(settings, log.warning) as bus, asyncio.TaskGroup() as tasks:
        for name, main in mains.items():
            tasks.create_task(main(Service(name, bus, awaited)))
        # Started last, so that each service has said what it waits for before Kafka is ticked off.
        tasks.create_task(_watch_kafka(bus, awaited))
        tasks.create_task(send_heartbeats(bus, list(mains), awaited))


async def _wait_for_kafka(settings: Settings) -> None:
    said = False
    while True:
        try:
            async with connect(settings):
                return
        except UnavailableError:
            if not said:
                log.warning("waiting for Kafka", brokers=settings.brokers, cause=REFUSALS.cause or "no answer")
            said = True
            await asyncio.sleep(0.5)


async def _watch_kafka(bus: Bus, awaited: set[str]) -> None:
    away = False
    while True:
        try:
            async with bus.answering(8):
                await bus.end_offset(topics.JOURNAL)
            if REFUSALS.cause:  # Connections that are open outlive a change of password, and new ones fail.
                raise UnavailableError
        except KafkaRefusedError:
            raise
        except UnavailableError:
            if not away:
                log.warning("Kafka is away", brokers=bus.settings.brokers, cause=REFUSALS.cause or "no answer")
            away = True
            awaited.add("Kafka")
        else:
            if away:
                log.info("Kafka is back")
            away = False
            awaited.discard("Kafka")
        _KAFKA_UP.set(not away)
        await asyncio.sleep(2)
