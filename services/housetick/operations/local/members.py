"""One process of a stack, which can be started again and asked whether it is ready."""

import signal
import ssl
import time
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPSConnection

from housetick.operations.local.children import Child

KILLED_BY_A_SIGNAL = 128
"""A shell or a JVM that a signal stops exits with this plus the signal's number."""
_SECONDS_TO_SETTLE = 60
"""A process that fails after running for this long has not failed to start."""
_PROBE_SECONDS = 2


@dataclass(kw_only=True)
class Member:
    """Kafka, or a process that runs one or more services."""

    name: str
    start: Callable[[], Child]
    http_port: int | None = None
    """Where it answers /readyz. Kafka does not."""
    child: Child | None = None
    started_at: float = 0.0
    """When it was last started, by `time.monotonic`."""
    failures_in_a_row: int = 0
    restart_at: float | None = None
    """When to start it again, once it has stopped."""

    def launch(self) -> None:
        self.restart_at = None
        self.child = self.start()
        self.started_at = time.monotonic()

    def count_exit(self, exit_code: int) -> None:
        """Count an exit as one more failure in a row if the process failed by itself, and soon after it started."""
        failed_by_itself = exit_code > 0 and exit_code != KILLED_BY_A_SIGNAL + signal.SIGTERM
        was_still_new = time.monotonic() - self.started_at < _SECONDS_TO_SETTLE
        if failed_by_itself and was_still_new:
            self.failures_in_a_row += 1
        else:
            self.failures_in_a_row = 0

    def is_ready(self, *, tls: bool) -> bool:
        if self.http_port is None:
            return True
        connection = _connection_to(self.http_port, tls=tls)
        try:
            connection.request("GET", "/readyz")
            return connection.getresponse().status == HTTPStatus.OK
        except (OSError, HTTPException):
            return False
        finally:
            connection.close()


def _connection_to(port: int, *, tls: bool) -> HTTPConnection:
    if not tls:
        return HTTPConnection("127.0.0.1", port, timeout=_PROBE_SECONDS)
    # It is our own child, whose certificate need not name loopback, and nothing secret is sent.
    return HTTPSConnection("127.0.0.1", port, timeout=_PROBE_SECONDS, context=ssl._create_unverified_context())
