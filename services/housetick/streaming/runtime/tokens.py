"""Who may do what. A token is kept only as its SHA-256, in a file that is read again whenever it changes."""

import hashlib
import json
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

from pydantic import Field

from housetick.contracts.choices import Role
from housetick.contracts.errors import AccessError, InputError, UnavailableError, UnknownTokenError
from housetick.contracts.names import checked_name
from housetick.contracts.records import Closed, from_fields
from housetick.contracts.settings import Settings, is_loopback
from housetick.readers.toml import read_toml


@dataclass(frozen=True, slots=True)
class Grant(Closed):
    """With no `portfolios`, it is for all."""

    sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
    role: Role = Role.READ
    portfolios: tuple[str, ...] = ()

    def covers(self, portfolio: str) -> bool:
        return not self.portfolios or portfolio in self.portfolios

    def check_covers(self, portfolios: Iterable[str]) -> None:
        if refused := [name for name in portfolios if not self.covers(name)]:
            raise AccessError(f'This token is not for the portfolio "{refused[0]}".')

    def check_unlimited(self) -> None:
        if self.portfolios:
            raise AccessError("This token is limited to some portfolios, and this concerns them all.")


@dataclass(frozen=True, slots=True)
class _TokensFile(Closed):
    token: dict[str, Grant] = field(default_factory=dict)


EVERYTHING = Grant("", Role.WRITE)


def read_grants(path: Path) -> dict[str, Grant]:
    return from_fields(_TokensFile, read_toml(path), path.name).token


class Gate:
    def __init__(self, settings: Settings) -> None:
        if not (is_loopback(settings.listen) or settings.insecure or (settings.tls_cert and settings.tokens)):
            raise InputError(
                f"Listening on {settings.listen} needs TLS and tokens: set HOUSETICK_TLS_CERT, HOUSETICK_TLS_KEY and "
                "HOUSETICK_TOKENS. If the network is one that you trust, set HOUSETICK_INSECURE=true."
            )
        self._path, self._stamp, self._grants = settings.tokens, (0, 0), dict[str, Grant]()
        self._refresh()

    @property
    def is_open(self) -> bool:
        return self._path is None

    def _refresh(self) -> None:
        if self._path and (stamp := ((found := self._path.stat()).st_mtime_ns, found.st_size)) != self._stamp:
            self._grants = {grant.sha256: grant for grant in read_grants(self._path).values()}
            self._stamp = stamp

    def grant(self, authorization: str | None) -> Grant:
        """From the header's value: Bearer, a space and the token."""
        if self.is_open:
            return EVERYTHING
        try:
            self._refresh()
        except (InputError, OSError):
            raise UnavailableError("The server cannot read its file of tokens, and so refuses everything.") from None
        scheme, _, token = (authorization or "").partition(" ")
        if scheme.lower() != "bearer" or (grant := self._grants.get(digest_of(token.strip()))) is None:
            raise UnknownTokenError("This needs a valid token. Set HOUSETICK_TOKEN, or send it as a bearer token.")
        return grant


def digest_of(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def add_token(path: Path, name: str, role: Role, portfolios: Sequence[str]) -> str:
    if path.exists() and name in read_grants(path):
        raise InputError(f'{path}: it has a token named "{name}". Delete that section first, or use another name.')
    token = f"ht_{secrets.token_urlsafe(32)}"
    names = [json.dumps(checked_name(each, "token or portfolio"), ensure_ascii=False) for each in (name, *portfolios)]
    section = f'\n[token.{names[0]}]\nsha256 = "{digest_of(token)}"\nrole = "{role}"\n'
    try:
        with path.open("a", encoding="utf-8") as file:
            file.write(section + f"portfolios = [{', '.join(names[1:])}]\n" * bool(portfolios))
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
    return token
