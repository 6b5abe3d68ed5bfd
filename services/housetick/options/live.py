"""How a command reaches the running system, and which version it asks for."""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Annotated

import typer

from housetick.client import Client
from housetick.client.calls import Version
from housetick.contracts.errors import HousetickError, InputError
from housetick.contracts.settings import load_settings
from housetick.options import general
from housetick.options.groups import OptionGroup

BasisName = Annotated[
    str, typer.Option("--basis", show_default=False, help="For equity release. [default: the first that was applied]")
]
PricingDay = Annotated[
    str | None,
    typer.Option("--on", metavar="YYYY-MM-DD", help="For equity release: the day to price on. [default: the system's]"),
]

_PATIENCE = 15.0
"""A command waits this many seconds for a gateway that is away, which is long enough for it to listen again."""
_SECONDS_FOR_A_CHANGE = 3600.0
"""A large book, or the undoing of an old release, can take minutes. A gateway that has died is noticed far sooner."""
_SECONDS_FOR_A_FIRST_ANSWER = 5.0
_DIRECT_CLIENT = "housetick.operations.changes.direct:DirectClient"


def connected(timeout: float | None = None) -> Client:
    """Return a client for the gateway that the settings name."""
    return Client(patience=_PATIENCE) if timeout is None else Client(timeout=timeout, patience=_PATIENCE)


def connected_to_change() -> Client:
    """Return a client for a command that can use either the gateway or Kafka. docs/security.md gives the rule."""
    if _goes_through_the_gateway():
        return connected(_SECONDS_FOR_A_CHANGE)
    direct: Client = resolve_name(_DIRECT_CLIENT)()
    return direct


def _goes_through_the_gateway() -> bool:
    settings = load_settings()
    if settings.token:
        return True
    names_the_gateway = "gateway" in settings.model_fields_set
    names_kafka = not settings.model_fields_set.isdisjoint({"brokers", "prefix"})
    if names_the_gateway != names_kafka:
        return names_the_gateway
    # Scripts that name both, or neither, have always worked with no token and with no gateway running.
    try:
        with Client(timeout=_SECONDS_FOR_A_FIRST_ANSWER, patience=0) as client:
            client.closes()
    except HousetickError:
        return False
    return True


def version_known(client: Client, version: Version, time: str | None) -> Version:
    """Return the version that `--version` or `--known-at` asks for, or None for the latest."""
    if time and version is not None:
        raise InputError("Give a version or a time, not both.")
    return client.version_at(time) if time else version


@dataclass(frozen=True, slots=True, kw_only=True)
class WhenOptions(OptionGroup):
    """The month to value at, and the version of the journal to answer from."""

    as_at: general.AsAt = ""
    known_at: general.KnownAt = None
    version: general.Version = None

    def version_on(self, client: Client) -> int | str | None:
        """Return the version that was asked for, by its number, a close or a time. None means the latest."""
        return version_known(client, self.version, self.known_at)


@dataclass(frozen=True, slots=True, kw_only=True)
class SinceOptions(OptionGroup):
    """The version and the month that a movement or a bridge starts from."""

    from_version: Annotated[
        str | None, typer.Option("--from", metavar="N|CLOSE", help="[default: the last close, or else its last move]")
    ] = None
    from_known_at: Annotated[str | None, typer.Option(metavar="TIME", help="Instead of --from.")] = None
    from_as_at: general.FromAsAt = ""

    def version_on(self, client: Client) -> int | str | None:
        """Return the version that was asked for, by its number, a close or a time. None leaves it to the gateway."""
        return version_known(client, self.from_version, self.from_known_at)
