"""Every service on one machine, each restarted if it dies."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from pkgutil import resolve_name

from housetick.catalogue import SERVICES, expected_services, services_by_process
from housetick.contracts.errors import InputError, UnavailableError
from housetick.contracts.progress import progress
from housetick.contracts.settings import Settings, load_settings
from housetick.operations.local.broker import Broker
from housetick.operations.local.children import Child
from housetick.operations.local.disk import why_stopped
from housetick.operations.local.lock import lock_folder
from housetick.operations.local.members import KILLED_BY_A_SIGNAL, Member
from housetick.operations.local.ports import check_free, check_reachable
from housetick.streaming.runtime.tokens import Gate

# These are offsets from the port base, which is gRPC's own port. The catalogue has those of the services.
_KAFKA_OFFSET = 1
_CONTROLLER_OFFSET = 3
_EXTRA_WORKERS_OFFSET = 30

SECONDS_BETWEEN_TENDING = 0.2
_FAILURES_IN_A_ROW = 3
"""A process that fails to start this many times is taken to be unable to run."""
_SECONDS_BETWEEN_TRIES = 30
_START_SECONDS = 300
_SECONDS_BETWEEN_PROBES = 0.1


@dataclass(kw_only=True)
class Stack:
    """The processes of a system that runs on this machine."""

    settings: Settings
    """The settings with which a client reaches this stack."""
    members: list[Member]
    logs: Path
    say: Callable[[str], None]

    @property
    def http_address(self) -> str:
        """The address at which the gateway serves the desk and its metrics."""
        scheme = "https" if self.settings.tls_cert else "http"
        gateway = next(member for member in self.members if member.name == "gateway")
        return f"{scheme}://127.0.0.1:{gateway.http_port}"

    def tend(self, *, give_up: bool = True) -> None:
        """Restart whatever has died.

        A member that cannot run raises an error. Without `give_up` it is instead tried again every so often, so that
        the others go on serving.
        """
        for member in self.members:
            if member.restart_at is None:
                self._plan_restart_if_stopped(member, give_up=give_up)
            if member.restart_at is not None and time.monotonic() >= member.restart_at:
                member.launch()

    def _plan_restart_if_stopped(self, member: Member, *, give_up: bool) -> None:
        """Say why a member has stopped, if it has, and set the time to start it again."""
        child = member.child
        if child is None or child.exit_code is None:
            return
        exit_code = child.exit_code
        # The process has gone, but others in its group may not have.
        child.stop()
        member.count_exit(exit_code)
        member.restart_at = time.monotonic()

        cannot_run = member.failures_in_a_row >= _FAILURES_IN_A_ROW or exit_code == InputError.exit_code
        if not cannot_run:
            message = f"{member.name} stopped (status {exit_code}), and is being started again."
            if 0 < exit_code < KILLED_BY_A_SIGNAL:
                message += f" {why_stopped(child)}"
            self.say(message)
        elif give_up:
            raise UnavailableError(f"{member.name} cannot run. {why_stopped(child)}")
        else:
            member.restart_at += _SECONDS_BETWEEN_TRIES
            self.say(
                f"{member.name} cannot run, and will be tried again in {_SECONDS_BETWEEN_TRIES} s. {why_stopped(child)}"
            )

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + _START_SECONDS
        with progress("Waiting for the services"):
            while unready := self._unready():
                if time.monotonic() > deadline:
                    raise UnavailableError(f"{', '.join(unready)} did not become ready. See the logs in {self.logs}.")
                self.tend()
                time.sleep(_SECONDS_BETWEEN_PROBES)

    def _unready(self) -> list[str]:
        tls = bool(self.settings.tls_cert)
        return [member.name for member in self.members if not member.is_ready(tls=tls)]


@contextmanager
def running(
    folder: Path,
    port_base: int,
    say: Callable[[str], None],
    workers: int = 1,
    backup: Path | None = None,
    *,
    processes: Mapping[str, Sequence[str]] | None = None,
    while_kafka_starts: Callable[[], None] | None = None,
    **overrides: str,
) -> Iterator[Stack]:
    """Start every service, and yield once all are ready. They are stopped when the block ends.

    The embedded Kafka is started too, unless HOUSETICK_BROKERS names another. A `backup` is restored before any service
    starts, and `while_kafka_starts` is called before then too. `processes` names the services that each process runs,
    if they are not to be shared out as the catalogue says. `overrides` are settings for the services, by their
    lower-case names. Empty text unsets one.
    """
    folder = folder.resolve()
    logs = folder / "logs"
    embedded = not os.environ.get("HOUSETICK_BROKERS")
    kafka_port = port_base + _KAFKA_OFFSET
    controller_port = port_base + _CONTROLLER_OFFSET

    overrides.setdefault("inbox", os.environ.get("HOUSETICK_INBOX") or str(folder / "inbox"))
    overrides["gateway"] = f"127.0.0.1:{port_base}"
    if embedded:
        overrides["brokers"] = f"127.0.0.1:{kafka_port}"
    settings = _checked_settings(overrides)
    environment = {**os.environ, **{f"HOUSETICK_{name.upper()}": value for name, value in overrides.items()}}
    plans = _service_processes(processes or services_by_process(), port_base=port_base, workers=workers)
    services = [plan.as_member(logs, environment) for plan in plans]

    with ExitStack() as cleanup:
        cleanup.enter_context(lock_folder(folder))
        kafka_ports = [kafka_port, controller_port] if embedded else []
        check_free([port_base, *kafka_ports, *(plan.http_port for plan in plans)])
        logs.mkdir(exist_ok=True)
        stack = Stack(settings=settings, members=list(services), logs=logs, say=say)

        if embedded:
            broker = Broker(
                folder / "kafka", port=kafka_port, controller_port=controller_port, cache=settings.cache, say=say
            )
            cleanup.callback(broker.close)
            kafka = Member(name="kafka", start=broker.start)
            stack.members.insert(0, kafka)
            kafka.launch()
            # Services wait for Kafka by themselves, and so can start while it does. A restore cannot.
            if backup:
                broker.wait_until_listening()
        else:
            check_reachable(settings.brokers)
        if backup:
            say(f"Restored to version {_restore(backup, settings)}.")
        if while_kafka_starts:
            while_kafka_starts()

        cleanup.callback(_stop_all, services)
        for service in services:
            service.launch()
        stack.wait_until_ready()
        yield stack


def _checked_settings(overrides: Mapping[str, str]) -> Settings:
    """Load the services' settings, so that wrong ones are refused here and not by each service in its own log."""
    settings = load_settings(**{name: value or None for name, value in overrides.items()})
    # Each of these raises if the settings that it reads are wrong.
    Gate(settings)
    expected_services(settings)
    return settings


def _restore(backup: Path, settings: Settings) -> int:
    """Restore a backup, and return its version."""
    # Only a restore needs Kafka's libraries in this process, which otherwise just watches its children.
    restore_backup = resolve_name("housetick.operations.backup.restoring:restore_backup")
    version: int = restore_backup(backup, settings).version
    return version


@dataclass(frozen=True, slots=True, kw_only=True)
class _ServiceProcess:
    """The plan for one process that runs services."""

    name: str
    services: Sequence[str]
    http_port: int

    def as_member(self, logs: Path, environment: Mapping[str, str]) -> Member:
        start = partial(
            Child,
            command=[sys.executable, "-m", "housetick", "run", *self.services],
            log=logs / f"{self.name}.log",
            env={**environment, "HOUSETICK_HTTP_PORT": str(self.http_port)},
        )
        return Member(name=self.name, start=start, http_port=self.http_port)


def _service_processes(
    services_by_name: Mapping[str, Sequence[str]], *, port_base: int, workers: int
) -> list[_ServiceProcess]:
    """Plan the named processes, and one more for each copy of the portfolio service after the first."""
    processes = [
        _ServiceProcess(name=name, services=services, http_port=port_base + SERVICES[services[0]].port_offset)
        for name, services in services_by_name.items()
    ]
    copy_numbers = range(2, workers + 1)
    for http_port, number in enumerate(copy_numbers, start=port_base + _EXTRA_WORKERS_OFFSET):
        processes.append(_ServiceProcess(name=f"portfolio-{number}", services=["portfolio"], http_port=http_port))
    return processes


def _stop_all(services: Sequence[Member]) -> None:
    """Ask every service to stop before waiting for any, so that they stop side by side."""
    children = [service.child for service in services if service.child]
    for child in children:
        child.signal(signal.SIGTERM)
    for child in children:
        child.stop()
