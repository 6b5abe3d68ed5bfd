"""Checks of the network, made before anything starts so that a mistake gets one clear message."""

import os
import socket
from collections.abc import Iterable

from housetick.contracts.errors import InputError, UnavailableError

_CONNECT_SECONDS = 5


def check_free(ports: Iterable[int]) -> None:
    """Raise InputError unless each of these ports can be listened on."""
    for port in ports:
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError as error:
            cause = os.strerror(error.errno or 0)
            raise InputError(f"Cannot use port {port} ({cause}). Pass another --port-base.") from None


def check_reachable(brokers: str) -> None:
    """Raise UnavailableError unless something answers at one of these addresses, which commas separate."""
    if not any(_answers(address) for address in brokers.split(",")):
        raise UnavailableError(
            f"Nothing answers at HOUSETICK_BROKERS ({brokers}). Correct it, or unset it for the embedded Kafka."
        )


def _answers(address: str) -> bool:
    host, _, port = address.rpartition(":")
    try:
        # An IPv6 address is written in brackets.
        socket.create_connection((host.strip("[]"), int(port)), timeout=_CONNECT_SECONDS).close()
    except OSError:
        return False
    return True
