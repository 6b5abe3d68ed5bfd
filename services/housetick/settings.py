"""Settings, from HOUSETICK_* environment variables."""

import re
from pathlib import Path
from typing import Any, Literal

from platformdirs import user_cache_path
from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from housetick.catalogue import DEFAULT_PORT_BASE
from housetick.choices import Clock
from housetick.errors import InputError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="HOUSETICK_", env_ignore_empty=True, frozen=True)

    brokers: str = f"127.0.0.1:{DEFAULT_PORT_BASE + 1}"
    gateway: str = f"127.0.0.1:{DEFAULT_PORT_BASE}"
    prefix: str = Field("housetick", pattern=r"^[A-Za-z0-9-]{1,100}$")
    replication: int | None = Field(None, ge=1)
    shards: int = Field(8, ge=1, le=256)
    listen: str = "127.0.0.1"
    http_port: int | None = Field(None, ge=0, le=65535)
    session_timeout: float = Field(6.0, ge=1, le=60)
    clock: Clock = Clock.WALL
    sources: Path | None = None
    inbox: Path | None = None
    cache: Path = user_cache_path("housetick")
    log_format: Literal["text", "json"] = "text"

    @field_validator("brokers", "gateway")
    @classmethod
    def _addresses(cls, text: str) -> str:
        addresses = [address.strip() for address in text.split(",")]
        for address in addresses:
            match = re.fullmatch(r"(?:[\w.-]+|\[[\da-fA-F:]+\]):(\d{1,5})", address)
            if not match or not 0 < int(match[1]) < 65536:
                raise ValueError(f'"{address}" is not host:port')
        return ",".join(addresses)


def load_settings(**overrides: Any) -> Settings:
    try:
        return Settings(**overrides)
    except ValidationError as error:
        problems = (
            f"HOUSETICK_{str(each['loc'][0]).upper()}: {each['msg'].removeprefix('Value error, ')}."
            for each in error.errors()
        )
        raise InputError("\n".join(problems)) from None
