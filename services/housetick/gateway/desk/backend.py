"""What the desk's routes answer from. The HTTP server starts first, so it is there only once the gateway is ready."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import grpc

from housetick.contracts.errors import UnavailableError
from housetick.gateway.rpcs import Method
from housetick.streaming.serving.logs import Logs


@dataclass(frozen=True, slots=True, kw_only=True)
class Backend:
    logs: Logs
    methods: Mapping[str, Method]
    """Every RPC, by its name."""
    new_server: Callable[[], grpc.aio.Server]
    """Makes another gRPC server that has the same RPCs and the same checks, and does not yet listen anywhere."""


_backend: Backend | None = None


def open_desk(ready_backend: Backend) -> None:
    global _backend
    _backend = ready_backend


def backend() -> Backend:
    if _backend is None:
        raise UnavailableError("The gateway is still reading the logs.")
    return _backend
