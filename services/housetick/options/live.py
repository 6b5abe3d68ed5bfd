"""How a command reaches the running system, and which version it asks for."""

from housetick.client import Client
from housetick.contracts.errors import InputError

_PATIENCE = 15.0
"""A command waits this many seconds for a gateway that is away, which is long enough for it to restart."""


def connected(timeout: float | None = None) -> Client:
    """Return a client for the gateway that the settings name."""
    return Client(patience=_PATIENCE) if timeout is None else Client(timeout=timeout, patience=_PATIENCE)


def version_known(client: Client, version: int | None, time: str | None) -> int | None:
    """Return the version that `--version` or `--known-at` asks for, or None for the latest."""
    if time and version is not None:
        raise InputError("Give a version or a time, not both.")
    return client.version_at(time) if time else version
