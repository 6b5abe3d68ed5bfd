"""How a command reaches the running system, and which version it asks for."""

from housetick.client import Client
from housetick.contracts.errors import InputError

_PATIENCE = 15.0
"""Seconds that a command waits for a gateway that is away: long enough for a restart."""


def connected(timeout: float | None = None) -> Client:

    return Client(patience=_PATIENCE) if timeout is None else Client(timeout=timeout, patience=_PATIENCE)


def version_known(client: Client, version: int | None, time: str | None) -> int | None:
    if time and version is not None:
        raise InputError("Give a version or a time, not both.")
    return client.version_at(time) if time else version
