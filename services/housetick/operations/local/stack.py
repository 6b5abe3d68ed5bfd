"""Every service on one machine, each restarted if it dies."""

import os
import signal
import socket
import ssl
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from pathlib import Path

from housetick.catalogue import SERVICES, expected_services, services_by_process
from housetick.contracts.errors import InputError, UnavailableError
from housetick.contracts.settings import Settings, load_settings
from housetick.operations.local.broker import Broker, lock_folder
from housetick.operations.local.children import Child
from housetick.operations.local.disk import why_stopped
from housetick.streaming.runtime.tokens import Gate

_KAFKA, _CONTROLLER, _MORE_WORKERS = 1, 3, 30
_FAILURES_IN_A_ROW = 3
_SECONDS_BETWEEN_TRIES = 30
_START_SECONDS = 300


@dataclass
class Member:
    name: str
    start: Callable[[], Child]
    http_port: int | None = None
    child: Child | None = None
    started: float = 0.0
    failures: int = 0
    restart_at: float | None = None
    """When to start it again, once it has stopped."""

    def launch(self) -> None:
        self.restart_at = None
        self.child, self.started = self.start(), time.monotonic()

    def is_ready(self, tls: bool) -> bool:
        if self.http_port is None:
            return True
        # It is our own child, whose certificate need not name loopback, and nothing secret is sent.
        kind = partial(HTTPSConnection, context=ssl._create_unverified_context()) if tls else HTTPConnection
        connection = kind("127.0.0.1", self.http_port, timeout=2)
        try:
            connection.request("GET", "/readyz")
            return connection.getresponse().status == 200
        except (OSError, HTTPException):
            return False
        finally:
            connection.close()


@dataclass
class Stack:
    settings: Settings
    """For a client of this stack."""
    members: list[Member]
    logs: Path
    say: Callable[[str], None]

    @property
    def http_address(self) -> str:
        scheme = "https" if self.settings.tls_cert else "http"
        return next(f"{scheme}://127.0.0.1:{member.http_port}" for member in self.members if member.name == "gateway")

    def tend(self, *, give_up: bool = True) -> None:
        """Restart whatever has died.

        One that keeps failing by itself raises an error; or, without `give_up`, is tried again every so often, so
        that the others go on serving.
        """
        for member in self.members:
            if member.restart_at is None and member.child and (code := member.child.exit_code) is not None:
                self._plan_restart(member, member.child, code, give_up=give_up)
            if member.restart_at is not None and time.monotonic() >= member.restart_at:
                member.launch()

    def _plan_restart(self, member: Member, child: Child, code: int, *, give_up: bool) -> None:
        """Say why a member has stopped, and set the time to start it again."""
        child.stop()
        failed_at_once = code > 0 and code != 128 + signal.SIGTERM and time.monotonic() - member.started < 60
        member.failures = member.failures + 1 if failed_at_once else 0
        member.restart_at = time.monotonic()
        if member.failures < _FAILURES_IN_A_ROW and code != InputError.exit_code:
            cause = f" {why_stopped(child)}" if 0 < code < 128 else ""
            self.say(f"{member.name} stopped (status {code}), and is being started again.{cause}")
        elif give_up:
            raise UnavailableError(f"{member.name} cannot run. {why_stopped(child)}")
        else:
            member.restart_at += _SECONDS_BETWEEN_TRIES
            again = f"and will be tried again in {_SECONDS_BETWEEN_TRIES} s"
            self.say(f"{member.name} cannot run, {again}. {why_stopped(child)}")

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while unready := [member.name for member in self.members if not member.is_ready(bool(self.settings.tls_cert))]:
            if time.monotonic() > deadline:
                raise UnavailableError(f"{', '.join(unready)} did not become ready. See the logs in {self.logs}.")
            self.tend()
            time.sleep(0.1)


@contextmanager
def running(
    folder: Path,
    port_base: int,
    say: Callable[[str], None],
    workers: int = 1,
    backup: Path | None = None,
    **overrides: str,
) -> Iterator[Stack]:
    """`overrides` are settings for the services, by their lower-case names."""
    embedded = not os.environ.get("HOUSETICK_BROKERS")
    folder = folder.resolve()
    given = {"inbox": os.environ.get("HOUSETICK_INBOX") or str(folder / "inbox"), **overrides}
    given |= {"gateway": f"127.0.0.1:{port_base}"} | (
        {"brokers": f"127.0.0.1:{port_base + _KAFKA}"} if embedded else {}
    )
    settings = load_settings(**{name: value or None for name, value in given.items()})
    env = {**os.environ, **{f"HOUSETICK_{name.upper()}": value for name, value in given.items()}}
    # Refuse wrong settings once, and not in each service.
    Gate(settings)
    expected_services(settings)
    logs = folder / "logs"
    plan = [(label, names, SERVICES[names[0]].port_offset) for label, names in services_by_process().items()]
    plan += [(f"portfolio-{extra + 2}", ["portfolio"], _MORE_WORKERS + extra) for extra in range(workers - 1)]
    services = [
        Member(
            label,
            partial(_start_service, names, port_base + port, logs / f"{label}.log", env),
            port_base + port,
        )
        for label, names, port in plan
    ]
    with ExitStack() as cleanup:
        cleanup.enter_context(lock_folder(folder))
        _check_free(
            [port_base + offset for offset in (0, *((_KAFKA, _CONTROLLER) if embedded else ()), *(p for *_, p in plan))]
        )
        logs.mkdir(exist_ok=True)
        stack = Stack(settings, list(services), logs, say)
        if embedded:
            broker = Broker(folder / "kafka", port_base + _KAFKA, port_base + _CONTROLLER, settings.cache, say)
            cleanup.callback(broker.close)
            stack.members.insert(0, Member("kafka", broker.start))
        else:
            _check_reachable(settings.brokers)
        cleanup.callback(_stop, services)
        for member in stack.members:
            if backup and member is services[0]:
                if embedded:
                    broker.wait_until_listening()
                say(f"Restored to version {_restored(backup, settings)}.")
            member.launch()
        stack.wait_until_ready()
        yield stack


def _restored(backup: Path, settings: Settings) -> int:
    from housetick.operations.backup import restore
    from housetick.streaming.journal.session import with_bus

    return with_bus(lambda bus: restore(bus, backup), settings).version


def _start_service(names: list[str], http_port: int, log: Path, env: Mapping[str, str]) -> Child:
    command = [sys.executable, "-m", "housetick", "run", *names]
    return Child(command, log, {**env, "HOUSETICK_HTTP_PORT": str(http_port)})


def _stop(services: list[Member]) -> None:
    children = [member.child for member in services if member.child]
    for child in children:
        child.signal(signal.SIGTERM)
    for child in children:
        child.stop()


def _check_free(ports: list[int]) -> None:
    for port in ports:
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError as error:
            raise InputError(
                f"Cannot use port {port} ({os.strerror(error.errno or 0)}). Pass another --port-base."
            ) from None


def _check_reachable(brokers: str) -> None:
    for host, _, port in (address.rpartition(":") for address in brokers.split(",")):
        try:
            socket.create_connection((host.strip("[]"), int(port)), timeout=5).close()
        except OSError:
            continue
        return
    raise UnavailableError(
        f"Nothing answers at HOUSETICK_BROKERS ({brokers}). Correct it, or unset it for the embedded Kafka."
    )
