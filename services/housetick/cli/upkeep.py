"""status, token, dead-letters, backup, restore and prune."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from housetick.contracts.choices import Role
from housetick.contracts.errors import InputError
from housetick.options.general import Json, Timeout
from housetick.options.live import connected
from housetick.reports.records import show_record
from housetick.reports.terminal import show, show_json, show_table

if TYPE_CHECKING:
    from housetick.contracts.status import SystemStatus
    from housetick.operations.backup import Manifest
    from housetick.streaming.journal.journal import Journal
    from housetick.streaming.runtime.dead_letters import DeadLetters

Ids = Annotated[list[str] | None, typer.Argument(metavar="[ID]...")]
Every = Annotated[bool, typer.Option("--all", help="Every one that is waiting.")]


def status(
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 if there is a problem.")] = False,
    timeout: Timeout = 15,
    as_json: Json = False,
) -> None:
    with connected(timeout) as client:
        found = client.status()
    if as_json:
        show_record(found)
    else:
        show(f"Version {found.version}, on {found.day or 'no day yet'}.\n")
        _show_feeds(found)
        _show_services(found)
        show("\n".join(found.problems) or "All is well.")
    if check and found.problems:
        raise typer.Exit(1)


def _show_feeds(status: "SystemStatus") -> None:
    rows = (
        (
            feed.feed,
            feed.source[:40],
            feed.released_at[:16],
            feed.last_period or "",
            (feed.due_at or "")[:10],
            feed.version,
        )
        for feed in status.feeds
    )
    show_table(("Feed", "Source", "Released (UTC)", "Figures to", "Next due", "Version"), rows, text_columns=5)


def _show_services(status: "SystemStatus") -> None:
    """Only a processor has a version."""
    versions = {service.name: service.version for service in status.services}
    rows = []
    for service in status.health:
        version = versions.get(service.name)
        progress = ("", "") if version is None else (version, status.version - version)
        rows.append((service.name, service.health, *progress))
    show_table(("Service", "State", "Version", "Behind by"), rows, text_columns=2)


def token(
    name: Annotated[str, typer.Argument(help="Whose it is.")],
    file: Annotated[Path, typer.Option(envvar="HOUSETICK_TOKENS", help="The file of tokens to add it to.")],
    role: Role = Role.READ,
    portfolio: Annotated[list[str] | None, typer.Option(help="Limit it to this portfolio. Repeatable.")] = None,
) -> None:
    from housetick.streaming.runtime.tokens import add_token

    show(add_token(file, name, role, portfolio or []))


def _with_letters(work: Callable[["DeadLetters"], Awaitable[None]]) -> None:
    from housetick.streaming.journal.session import with_bus
    from housetick.streaming.runtime.dead_letters import DeadLetters

    async def visit(bus: Any) -> None:
        await (letters := DeadLetters(bus)).catch_up()
        await work(letters)

    with_bus(visit)


def letters_list(as_json: Json = False) -> None:

    async def listing(letters: "DeadLetters") -> None:
        rows = [(name, letter.reason) for name, letter in letters.waiting.items()]
        if as_json:
            show_json({"dead_letters": [{"id": name, "reason": reason} for name, reason in rows]})
        else:
            show_table(("Id", "Reason"), ((name, " ".join(reason.split())) for name, reason in rows), 2)

    _with_letters(listing)


def letters_replay(ids: Ids = None, every: Every = False) -> None:
    _settle(ids, every, replay=True)


def letters_drop(ids: Ids = None, every: Every = False) -> None:
    _settle(ids, every, replay=False)


def _settle(ids: list[str] | None, every: bool, replay: bool) -> None:
    if bool(ids) == every:
        raise InputError("Give the ids of some dead letters, or --all.")

    async def settle(letters: "DeadLetters") -> None:
        await letters.settle(chosen := ids or list(letters.waiting), replay)
        show(f"{'Replayed' if replay else 'Dropped'} {len(chosen):,}.")

    _with_letters(settle)


def backup(folder: Annotated[Path, typer.Argument(help="A new folder.")], as_json: Json = False) -> None:
    from housetick.operations.backup import back_up
    from housetick.streaming.journal.session import with_bus

    _show_copied("Backed up", with_bus(lambda bus: back_up(bus, folder)), as_json)


def restore(folder: Path, as_json: Json = False) -> None:
    from housetick.operations.backup import restore
    from housetick.streaming.journal.session import with_bus

    _show_copied("Restored", with_bus(lambda bus: restore(bus, folder)), as_json)


def _show_copied(done: str, manifest: "Manifest", as_json: bool) -> None:
    found = {"version": manifest.version, "topics": len(manifest.topics)}
    show_json(found) if as_json else show(f"{done} {found['topics']} topics, to version {manifest.version}.")


def prune(
    keep: Annotated[int, typer.Option(min=0, help="How many replaced books of each portfolio to keep.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List them, and change nothing.")] = False,
    as_json: Json = False,
) -> None:
    from housetick.operations import pruning
    from housetick.streaming.journal.session import with_journal

    async def work(journal: "Journal") -> list[tuple[str, str, int, int]]:
        books = await pruning.prunable(journal, keep)
        if not dry_run:
            await pruning.prune(journal, books)
        return [(book.portfolio, book.source, journal.ledger.versions[book.id], book.loans) for book in books]

    names, rows = ("portfolio", "source", "version", "loans"), with_journal(work)
    if as_json:
        show_json({"dry_run": dry_run, "books": [dict(zip(names, row, strict=True)) for row in rows]})
    else:
        show_table([name.capitalize() for name in names], rows, 2)
        show(f"{'Would prune' if dry_run else 'Pruned'} {len(rows)}.")
