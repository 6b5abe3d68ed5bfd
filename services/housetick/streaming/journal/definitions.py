"""Writing definitions into the journal."""

from collections.abc import Collection, Iterable, Mapping

from housetick.contracts.errors import InputError, NotFoundError, suggestion
from housetick.streaming.journal.entries import Definition
from housetick.streaming.journal.inventory import DefinitionKey
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.kafka.connection import LARGEST_MESSAGE

_LARGEST_BODY = LARGEST_MESSAGE - 1000
"""This leaves room for the other fields of the entry."""


async def define(journal: Journal, bodies: Mapping[DefinitionKey, str | None]) -> None:
    """Write definitions that housetick itself has made, which no controls look at.

    `bodies` holds the JSON of each by kind and name, or None to remove it.
    """
    await journal.catch_up()
    for kind, name in keys_changed(journal.ledger, bodies):
        await journal.append(Definition(kind=kind, name=name, body=bodies[kind, name]))


def keys_changed(ledger: Ledger, bodies: Mapping[DefinitionKey, str | None]) -> list[DefinitionKey]:
    """Return the definitions that are not already so. Refuse all if any is too large, or is not there to remove."""
    for (kind, name), body in bodies.items():
        if body is None and (kind, name) not in ledger.definitions:
            raise NotFoundError.among(kind, name, ledger.names(kind))
        if len((body or "").encode()) > _LARGEST_BODY:
            raise InputError(f'The {kind} "{name}" is over the limit of {LARGEST_MESSAGE:,} bytes. Split it in two.')
    return [key for key, body in bodies.items() if ledger.definitions.get(key) != body]


def waits_for(definition: str, *, noun: str, wanted: Iterable[str], known: Collection[str], verb: str) -> list[str]:
    """Return a warning for each thing that a definition names and that is not there yet. It may still come."""
    return [
        f'{definition} waits for the {noun} "{name}", which has not been {verb}.{suggestion(name, known)}'
        for name in wanted
        if name not in known
    ]
