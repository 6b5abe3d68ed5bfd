"""Where the gateway is, and how to reach it safely."""

import re
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Self

import grpc

from housetick.contracts.errors import (
    InputError,
)
from housetick.contracts.settings import UNIX_SOCKET, USER_METADATA, is_loopback, load_settings, local_user

_PRINTABLE_ASCII = re.compile(r"[!-~]+")
_CHANNEL_OPTIONS = (
    ("grpc.max_receive_message_length", 64 * 2**20),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 2000),
    # Pings find a gateway that has frozen or gone without closing the connection.
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.max_pings_without_data", 0),
)


@dataclass(frozen=True, slots=True)
class Destination:
    address: str
    tls: grpc.ChannelCredentials | None
    metadata: tuple[tuple[str, str | bytes], ...] = field(repr=False)

    @classmethod
    def of(cls, address: str | None, token: str | None, tls: bool | str | PathLike[str] | None) -> Self:
        """Take whatever is not given from the settings, and refuse to send a token where it could be overheard."""
        settings = load_settings()
        address = address or settings.gateway
        if not token and settings.token:
            token = settings.token.get_secret_value()
        if tls is None:
            tls = settings.tls_ca or settings.tls

        metadata: tuple[tuple[str, str | bytes], ...] = ((USER_METADATA, local_user().encode(errors="replace")),)
        if token:
            token = token.strip()
            if not _PRINTABLE_ASCII.fullmatch(token):
                raise InputError("The token has characters that no token has. Copy it again.")
            host = address.rpartition(":")[0]
            if not (tls or settings.insecure or is_loopback(host) or address.startswith(UNIX_SOCKET)):
                raise InputError(f"A token would go to {address} in the clear. Set HOUSETICK_TLS or HOUSETICK_TLS_CA.")
            metadata = (("authorization", f"Bearer {token}"),)
        return cls(address=address, tls=_credentials(tls), metadata=metadata)

    def channel(self, api: Any) -> Any:
        """Open a channel with `api`, which is the module `grpc` or `grpc.aio`."""
        if self.tls is None:
            return api.insecure_channel(self.address, _CHANNEL_OPTIONS)
        return api.secure_channel(self.address, self.tls, _CHANNEL_OPTIONS)


def _credentials(tls: bool | str | PathLike[str]) -> grpc.ChannelCredentials | None:
    """True trusts the system's certificate authorities, and a path trusts only the one in that file."""
    if isinstance(tls, bool):
        return grpc.ssl_channel_credentials() if tls else None
    try:
        return grpc.ssl_channel_credentials(Path(tls).read_bytes())
    except OSError as error:
        raise InputError(f"{tls}: cannot be read ({error.strerror}).") from None
