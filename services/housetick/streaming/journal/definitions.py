"""Writing definitions into the journal."""

from collections.abc import Collection, Iterable, Mapping

from housetick.contracts.errors import InputError, NotFoundError, suggestion
from housetick.streaming.journal.entries import Definition
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka.connection import LARGEST_MESSAGE

_LARGEST_BODY = LARGEST_MESSAGE - 1000
"""This leaves room for the other fields of the entry."""


async def define(journal: Journal, bodies: Mapping[tuple[str, str], str | None]) -> list[tuple[str, str]]:
    """Add, change or remove definitions, and return the kind and name of each that was not already so.

    `bodies` holds the JSON of each by kind and name, or None to remove it. All are checked before any is written.
    """
    await journal.catch_up()
    known = journal.ledger.definitions
    for (kind, name), body in bodies.items():
        if body is None and (kind, name) not in known:
            raise NotFoundError.among(kind, name, journal.ledger.names(kind))
        if len((body or "").encode()) > _LARGEST_BODY:
            raise InputError(f'The {kind} "{name}" is over the limit of {LARGEST_MESSAGE:,} bytes. Split it in two.')
    changed = [key for key, body in bodies.items() if known.get(key) != body]
    for kind, name in changed:
        await journal.append(Definition(kind=kind, name=name, body=bodies[kind, name]))
    return changed


def waits_for(definition: str, *, noun: str, wanted: Iterable[str], known: Collection[str], verb: str) -> list[str]:
    """Return a warning for each thing that a definition names and that is not there yet. It may still come."""
    return [
        f'{definition} waits for the {noun} "{name}", which has not been {verb}.{suggestion(name, known)}'
        for name in wanted
        if name not in known
    ]
