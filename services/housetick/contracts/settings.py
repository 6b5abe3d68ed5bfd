"""The settings, which come from HOUSETICK_* environment variables. docs/configuration.md explains each."""

import getpass
import os
import re
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Any, Literal

from platformdirs import user_cache_path
from pydantic import Field, FilePath, SecretStr, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict, SettingsError

from housetick.contracts.choices import Clock, Feed
from housetick.contracts.errors import InputError

DEFAULT_PORT_BASE = 7400
USER_METADATA = "housetick-user-bin"
"""The gRPC metadata in which a caller gives its login name. It counts only where there are no tokens."""
UNIX_SOCKET = "unix:/"
"""How the address of a gateway starts if it is a socket's path. The commands that the desk runs are given one."""
_SET_TOGETHER = (("tls_cert", "tls_key"), ("kafka_cert", "kafka_key"), ("kafka_user", "kafka_password"))


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="HOUSETICK_", env_ignore_empty=True, frozen=True)

    brokers: str = f"127.0.0.1:{DEFAULT_PORT_BASE + 1}"
    gateway: str = f"127.0.0.1:{DEFAULT_PORT_BASE}"
    prefix: str = Field("housetick", pattern=r"^[A-Za-z0-9-]{1,100}$")
    replication: int | None = Field(None, ge=1)
    shards: int = Field(8, ge=1, le=256)
    small_book_loans: int = Field(50_000, ge=0)
    most_questions: int = Field(32, ge=1)
    snapshot_steps: int = Field(2000, ge=10)
    thin_after_days: int | None = Field(None, ge=1, le=36_500)
    listen: str = "127.0.0.1"
    http_port: int | None = Field(None, ge=0, le=65535)
    session_timeout: float = Field(6.0, ge=1, le=60)
    clock: Clock = Clock.WALL
    sources: Path | None = None
    inbox: Path | None = None
    cache: Path = user_cache_path("housetick")
    log_format: Literal["text", "json"] = "text"
    feed_due_days: dict[Feed, Annotated[float, Field(gt=0)]] = {}
    expected_services: Annotated[tuple[str, ...], NoDecode] = ()
    """The services whose absence `status` reports. With none named, it expects them all."""
    http_hosts: Annotated[tuple[str, ...], NoDecode] = ()
    user_agent: str = Field("housetick", pattern=r"^[!-~]([ -~]*[!-~])?$")
    tls_cert: FilePath | None = None
    tls_key: FilePath | None = None
    tokens: FilePath | None = None
    insecure: bool = False
    token: SecretStr | None = None
    tls: bool = False
    tls_ca: FilePath | None = None
    kafka_tls: bool = False
    kafka_ca: FilePath | None = None
    kafka_cert: FilePath | None = None
    kafka_key: FilePath | None = None
    kafka_user: str | None = None
    kafka_password: SecretStr | None = None
    kafka_mechanism: Literal["SCRAM-SHA-512", "SCRAM-SHA-256", "PLAIN"] = "SCRAM-SHA-512"

    @field_validator("brokers", "gateway")
    @classmethod
    def _addresses(cls, text: str, field: ValidationInfo) -> str:
        if field.field_name == "gateway" and text.startswith(UNIX_SOCKET):
            return text
        addresses = [address.strip() for address in text.split(",")]
        for address in addresses:
            match = re.fullmatch(r"(?:[\w.-]+|\[[\da-fA-F:]+\]):(\d{1,5})", address)
            if not match or not 0 < int(match[1]) < 65536:
                raise ValueError(f'"{address}" is not host:port')
        return ",".join(addresses)

    @field_validator("expected_services", "http_hosts", mode="before")
    @classmethod
    def _split_at_commas(cls, given: object) -> object:
        return [name.strip().lower() for name in given.split(",")] if isinstance(given, str) else given


def local_user() -> str:
    """Return the login name of whoever runs this process."""
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container may run as a user that has no name.
        return f"user {os.getuid()}"


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def load_settings(**overrides: Any) -> Settings:
    """Read the settings, and word any problem by the name of its environment variable."""
    try:
        settings = Settings(**overrides)
    except SettingsError:
        # This is raised for a setting that is not valid JSON, and only one is read as JSON.
        raise InputError('HOUSETICK_FEED_DUE_DAYS: write it as JSON, such as {"rates": 4}.') from None
    except ValidationError as error:
        lines = []
        for problem in error.errors():
            cause = problem["msg"].removeprefix("Value error, ")
            lines.append(f"{_variable(str(problem['loc'][0]))}: {cause}.")
        raise InputError("\n".join(lines)) from None
    for first, second in _SET_TOGETHER:
        if (getattr(settings, first) is None) != (getattr(settings, second) is None):
            raise InputError(f"Set {_variable(first)} and {_variable(second)} together.")
    return settings


def _variable(setting: str) -> str:
    return f"HOUSETICK_{setting.upper()}"
