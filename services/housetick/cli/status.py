"""The command `status`."""

from typing import Annotated

import typer

from housetick.contracts.status import SystemStatus
from housetick.options.general import Json, Timeout
from housetick.options.live import connected
from housetick.reports.records import show_record
from housetick.reports.terminal import show, show_table

_SOURCE_WIDTH = 40
# Times come in ISO 8601, and are cut short to these widths.
_TO_THE_MINUTE = len("2025-10-31T09:30")
_TO_THE_DAY = len("2025-10-31")


def status(
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 if there is a problem.")] = False,
    timeout: Timeout = 15,
    as_json: Json = False,
) -> None:
    with connected(timeout) as client:
        system = client.status()
    if as_json:
        show_record(system)
    else:
        show(f"Version {system.version}, on {system.day or 'no day yet'}.\n")
        _show_feeds(system)
        _show_services(system)
        show("\n".join(system.problems) or "All is well.")
    if check and system.problems:
        raise typer.Exit(code=1)


def _show_feeds(system: SystemStatus) -> None:
    rows = (
        (
            feed.feed,
            feed.source[:_SOURCE_WIDTH],
            feed.released_at[:_TO_THE_MINUTE],
            feed.last_period or "",
            (feed.due_at or "")[:_TO_THE_DAY],
            feed.version,
        )
        for feed in system.feeds
    )
    show_table(("Feed", "Source", "Released (UTC)", "Figures to", "Next due", "Version"), rows, text_columns=5)


def _show_services(system: SystemStatus) -> None:
    """Show every service's health. Only a processor has a version, and so can be behind."""
    processors = {processor.name: processor for processor in system.services}
    rows: list[tuple[object, ...]] = []
    for service in system.health:
        if processor := processors.get(service.name):
            behind_by = system.version - processor.version
            rows.append((service.name, service.health, processor.version, behind_by, processor.queued_questions))
        else:
            rows.append((service.name, service.health, "", "", ""))
    show_table(("Service", "State", "Version", "Behind by", "Questions queued"), rows, text_columns=2)
