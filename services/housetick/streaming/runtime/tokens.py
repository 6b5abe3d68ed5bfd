"""Tokens, and what each allows.

A token is kept only as its SHA-256, in a file that is read again whenever it changes.
"""

import hashlib
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, NamedTuple

import tomli_w
from pydantic import Field

from housetick.contracts.choices import AuthorKind, Role
from housetick.contracts.errors import AccessError, InputError, UnavailableError, UnknownTokenError
from housetick.contracts.names import checked_name
from housetick.contracts.records import Closed, from_fields
from housetick.contracts.settings import Settings, is_loopback
from housetick.readers.toml import read_toml
from housetick.streaming.journal.signatures import Signature, checked_reason

_RANDOM_BYTES_IN_A_TOKEN = 32


@dataclass(frozen=True, slots=True)
class Grant(Closed):
    """What one token allows. With no `portfolios`, it is for all of them."""

    sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
    role: Role = Role.READ
    portfolios: tuple[str, ...] = ()
    name: str = field(default="", compare=False)
    """Whose it is: the name of the token's section, or where there are no tokens, the caller's login name."""

    def signature(self, reason: str) -> Signature:
        """Return what goes on the entries that the holder makes."""
        kind = AuthorKind.TOKEN if self.sha256 else AuthorKind.USER
        return Signature(who=self.name, kind=kind, reason=checked_reason(reason))

    def covers(self, portfolio: str) -> bool:
        return not self.portfolios or portfolio in self.portfolios

    def check_covers(self, portfolios: Iterable[str]) -> None:
        for portfolio in portfolios:
            if not self.covers(portfolio):
                raise AccessError(f'This token is not for the portfolio "{portfolio}".')

    def check_unlimited(self) -> None:
        """Refuse a token that is limited to some portfolios."""
        if self.portfolios:
            raise AccessError("This token is limited to some portfolios, and this concerns them all.")


@dataclass(frozen=True, slots=True)
class _TokensFile(Closed):
    """The file of tokens, which has a section [token.NAME] for each."""

    token: dict[str, Grant] = field(default_factory=dict)


class _FileStamp(NamedTuple):
    """What tells that a file has changed, without reading it."""

    modified_ns: int
    size: int


EVERYTHING = Grant(sha256="", role=Role.WRITE)
"""What every caller is granted when there is no file of tokens."""


def read_grants(path: Path) -> dict[str, Grant]:
    """Return the grants in a file of tokens, by the tokens' names."""
    grants = from_fields(_TokensFile, read_toml(path), path.name).token
    return {name: replace(grant, name=name) for name, grant in grants.items()}


class Gate:
    """Checks callers' tokens. It refuses to exist for a server that would be open to a network by accident."""

    def __init__(self, settings: Settings) -> None:
        is_protected = settings.tls_cert is not None and settings.tokens is not None
        if not (is_protected or is_loopback(settings.listen) or settings.insecure):
            raise InputError(
                f"Listening on {settings.listen} needs TLS and tokens: set HOUSETICK_TLS_CERT, HOUSETICK_TLS_KEY and "
                "HOUSETICK_TOKENS. If the network is one that you trust, set HOUSETICK_INSECURE=true."
            )
        self._path = settings.tokens
        self._stamp: _FileStamp | None = None
        self._grants_by_digest: dict[str, Grant] = {}
        self._read_if_changed()

    @property
    def is_open(self) -> bool:
        """Whether there is no file of tokens, so that anyone may do anything."""
        return self._path is None

    def _read_if_changed(self) -> None:
        if self._path is None:
            return
        status = self._path.stat()
        stamp = _FileStamp(modified_ns=status.st_mtime_ns, size=status.st_size)
        if stamp != self._stamp:
            self._grants_by_digest = {grant.sha256: grant for grant in read_grants(self._path).values()}
            self._stamp = stamp

    def grant(self, authorization: str | None) -> Grant:
        """Return what a caller may do, given its Authorization header: Bearer, a space and the token."""
        if self.is_open:
            return EVERYTHING
        try:
            self._read_if_changed()
        except (InputError, OSError):
            raise UnavailableError("The server cannot read its file of tokens, and so refuses everything.") from None
        scheme, _, token = (authorization or "").partition(" ")
        grant = self._grants_by_digest.get(digest_of(token.strip()))
        if scheme.lower() != "bearer" or grant is None:
            raise UnknownTokenError("This needs a valid token. Set HOUSETICK_TOKEN, or send it as a bearer token.")
        return grant


def digest_of(token: str) -> str:
    """Return a token's SHA-256, as the file of tokens has it."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def add_token(path: Path, name: str, role: Role, portfolios: Sequence[str]) -> str:
    """Make a token, add its grant to a file, and return the token, which is kept nowhere."""
    if path.exists() and name in read_grants(path):
        raise InputError(f'{path}: it has a token named "{name}". Delete that section first, or use another name.')
    for new_name in (name, *portfolios):
        checked_name(new_name, "token or portfolio")
    token = f"ht_{secrets.token_urlsafe(_RANDOM_BYTES_IN_A_TOKEN)}"
    grant: dict[str, object] = {"sha256": digest_of(token), "role": str(role)}
    if portfolios:
        grant["portfolios"] = list(portfolios)
    section = tomli_w.dumps({"token": {name: grant}})
    try:
        # Writing the whole file again would lose the user's comments.
        with path.open("a", encoding="utf-8") as file:
            file.write(f"\n{section}")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
    return token
