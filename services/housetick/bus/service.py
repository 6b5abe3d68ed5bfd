"""What every service has: logging, /metrics, /healthz and /readyz, and one policy: fail fast, restart clean."""

import asyncio
import errno
import logging
import os
import signal
import sys
from collections.abc import Callable, Coroutine, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NoReturn

import structlog
from aiohttp import web
from aiokafka.errors import KafkaError
from prometheus_client import REGISTRY, Gauge
from prometheus_client.aiohttp import make_aiohttp_handler

from housetick.bus import topics
from housetick.bus.connection import Bus, connect
from housetick.errors import HousetickError, InputError, UnavailableError
from housetick.settings import Settings

log = structlog.get_logger()

VERSION = Gauge("housetick_service_version", "The last version that a service has finished with.", ["service"])
_KAFKA_UP = Gauge("housetick_kafka_up", "Whether Kafka answered the last check.")
_STOP_DEADLINE = 5.0


@dataclass
class Service:
    name: str
    bus: Bus
    awaited: set[str] = field(default_factory=set)
    """What the process is still waiting for. It is ready when this is empty."""

    @cached_property
    def log(self) -> Any:
        return log.bind(service=self.name)

    def waiting_for(self, what: str) -> Callable[[], None]:
        """Be unready until the function that this returns is called."""
        self.awaited.add(f"{self.name}: {what}")
        return lambda: self.awaited.discard(f"{self.name}: {what}")


Main = Callable[[Service], Coroutine[Any, Any, None]]
Routes = Callable[[web.UrlDispatcher], None]


def serve(mains: Mapping[str, Main], routes: list[Routes], settings: Settings, default_port: int) -> NoReturn:
    """Run services in this process until it is told to stop."""
    _set_up_logging(settings)
    code = 0
    try:
        # Not asyncio.run, which would wait for a Faust app or a thread that may never stop.
        asyncio.new_event_loop().run_until_complete(_serve(mains, routes, settings, default_port))
    except BaseException as failure:
        while isinstance(failure, BaseExceptionGroup):
            failure = failure.exceptions[0]
        if isinstance(failure, UnavailableError | KafkaError):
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


def _set_up_logging(settings: Settings) -> None:
    renderers: list[Any] = [structlog.processors.format_exc_info]
    text = structlog.dev.ConsoleRenderer(colors=sys.stderr.isatty(), exception_formatter=structlog.dev.plain_traceback)
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            *([*renderers, structlog.processors.JSONRenderer()] if settings.log_format == "json" else [text]),
        ],
        logger_factory=structlog.PrintLoggerFactory(sys.stderr),
    )
    # What matters from these reaches us as an exception, or through our own check on Kafka.
    for noisy in ("faust", "mode", "aiokafka", "asyncio"):
        logging.getLogger(noisy).setLevel(logging.CRITICAL + 1)


async def _serve(mains: Mapping[str, Main], routes: list[Routes], settings: Settings, default_port: int) -> None:
    awaited = {"Kafka"}
    await _start_http(awaited, routes, settings, default_port)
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
    async with connect(settings) as bus, asyncio.TaskGroup() as tasks:
        for name, main in mains.items():
            tasks.create_task(main(Service(name, bus, awaited)))
        # Started last, so that each service has said what it waits for before Kafka is ticked off.
        tasks.create_task(_watch_kafka(bus, awaited))


async def _wait_for_kafka(settings: Settings) -> None:
    said = False
    while True:
        try:
            async with connect(settings):
                return
        except UnavailableError:
            if not said:
                log.warning("waiting for Kafka", brokers=settings.brokers)
            said = True
            await asyncio.sleep(0.5)


async def _watch_kafka(bus: Bus, awaited: set[str]) -> None:
    away = False
    while True:
        try:
            async with bus.answering(8):
                await bus.end_offset(topics.JOURNAL)
        except UnavailableError:
            if not away:
                log.warning("Kafka is away", brokers=bus.settings.brokers)
            away = True
            awaited.add("Kafka")
        else:
            if away:
                log.info("Kafka is back")
            away = False
            awaited.discard("Kafka")
        _KAFKA_UP.set(not away)
        await asyncio.sleep(2)


async def _start_http(awaited: set[str], routes: list[Routes], settings: Settings, default_port: int) -> None:
    async def healthz(_: web.Request) -> web.Response:
        return web.Response(text="alive\n")

    async def readyz(_: web.Request) -> web.Response:
        if awaited:
            return web.Response(status=503, text=f"waiting for {', '.join(sorted(awaited))}\n")
        return web.Response(text="ready\n")

    app = web.Application()
    app.router.add_get("/healthz", healthz)
    app.router.add_get("/readyz", readyz)
    app.router.add_get("/metrics", make_aiohttp_handler(REGISTRY))
    for add in routes:
        add(app.router)
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    port = default_port if settings.http_port is None else settings.http_port
    try:
        await web.TCPSite(runner, settings.listen, port).start()
    except OSError as error:
        if settings.http_port is not None or error.errno != errno.EADDRINUSE:
            raise InputError(
                f"Cannot listen on {settings.listen}:{port} ({error.strerror}). Set HOUSETICK_HTTP_PORT."
            ) from None
        # A second copy on one machine is usual, and needs no setting.
        await web.TCPSite(runner, settings.listen, 0).start()
        log.info("the usual HTTP port is taken", using=runner.addresses[0][1])
