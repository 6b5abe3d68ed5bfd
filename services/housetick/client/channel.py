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
from housetick.contracts.settings import is_loopback, load_settings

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
    metadata: tuple[tuple[str, str], ...] = field(repr=False)

    @classmethod
    def of(cls, address: str | None, token: str | None, tls: bool | str | PathLike[str] | None) -> Self:
        """What is not given comes from the settings."""
        settings = load_settings()
        address = address or settings.gateway
        token = token or (settings.token.get_secret_value() if settings.token else None)
        tls = settings.tls_ca or settings.tls if tls is None else tls
        if token and not re.fullmatch(r"[!-~]+", token := token.strip()):
            raise InputError("The token has characters that no token has. Copy it again.")
        if token and not (tls or settings.insecure or is_loopback(address.rpartition(":")[0])):
            raise InputError(f"A token would go to {address} in the clear. Set HOUSETICK_TLS or HOUSETICK_TLS_CA.")
        try:
            roots = None if isinstance(tls, bool) else Path(tls).read_bytes()
        except OSError as error:
            raise InputError(f"{tls}: cannot be read ({error.strerror}).") from None
        return cls(
            address,
            grpc.ssl_channel_credentials(roots) if tls else None,
            (("authorization", f"Bearer {token}"),) if token else (),
        )

    def channel(self, api: Any) -> Any:
        """`api` is grpc or grpc.aio."""
        if self.tls is None:
            return api.insecure_channel(self.address, _CHANNEL_OPTIONS)
        return api.secure_channel(self.address, self.tls, _CHANNEL_OPTIONS)
