"""viability, get target and watch targets."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.choices import TargetKind
from housetick.contracts.errors import InputError
from housetick.options.general import AfterCursor, AlwaysJson, Json, Timeout, Version
from housetick.options.live import connected
from housetick.reports.records import show_record
from housetick.reports.terminal import say

Homes = Annotated[int | None, typer.Option(min=1, max=10**6, help="Also give the homes owed on a site of this many.")]
Workbook = Annotated[Path | None, typer.Option(help="Write the summary and full matrices, as .xlsx.")]
Page = Annotated[Path | None, typer.Option(help="Write a printable page with the working and history, as .html.")]


def viability(
    price: Annotated[float | None, typer.Option(help="The house-price index.")] = None,
    cost: Annotated[float | None, typer.Option(help="The build-cost index.")] = None,
    land: Annotated[float | None, typer.Option(help="The alternative use value.")] = None,
    policy: Annotated[Path | None, typer.Option(help="A TOML file. [default: York's]")] = None,
    name: Annotated[str | None, typer.Option(help="Which of the file's policies.")] = None,
    index: Annotated[list[Path] | None, typer.Option(help="Take figures from this file. Repeatable.")] = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="YYYY-MM", help="Play the files from this month.")
    ] = None,
    homes: Homes = None,
    workbook: Workbook = None,
    page: Page = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.periods import parse_month
    from housetick.market.market import Market
    from housetick.processors.viability.operations import assess_figures, play, policy_in
    from housetick.processors.viability.reports.presenting import Presentation
    from housetick.processors.viability.reports.workbook import write_workbook
    from housetick.reports.writing import check_not_an_input

    check_not_an_input([workbook, page], [*(index or []), *filter(None, [policy])])
    name, rule = policy_in(policy, name, say)
    typed, market = (price, cost, land), Market()
    if index:
        from housetick.readers.indices.market_files import market_in

        market = market_in(index, say)
    presentation = Presentation(rule, homes, workbook, page, as_json)
    if first:
        if not index or typed != (None, None, None):
            raise InputError("--from plays files. Give all three indices with --index; a typed one can be a small CSV.")
        target, history = play(name, rule, market, parse_month(first))
        presentation.of_target(target, history, list_history=True)
    elif workbook and not index and typed == (None, None, None):
        write_workbook(workbook, rule, None)
        say(f"Wrote {workbook}.")
    else:
        presentation.of_figures(name, assess_figures(rule, typed, market))


def get_target(
    policy: str,
    on: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="The target in force on this day.")] = None,
    history: Annotated[bool, typer.Option("--history", help="Also list every change.")] = False,
    homes: Homes = None,
    workbook: Workbook = None,
    page: Page = None,
    version: Version = None,
    timeout: Timeout = 120,
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_json
    from housetick.contracts.viability import DEFINITION
    from housetick.processors.viability.model.policy import Policy
    from housetick.processors.viability.reports.presenting import Presentation

    with connected(timeout) as client:
        target = client.target(policy, version)
        rule = from_json(Policy, client.definition(DEFINITION, policy, target.version))
        changes = client.target_history(policy, target.version) if history or page else []
        adoption = client.target_in_force(policy, on.date(), target.version) if on else None
    presentation = Presentation(rule, homes, workbook, page, as_json)
    if adoption:
        presentation.of_adoption(adoption, changes, history)
    else:
        presentation.of_target(target, changes, history)


def watch_targets(
    after: AfterCursor = None,
    policy: Annotated[list[str] | None, typer.Option(help="Only this policy. Repeatable.")] = None,
    kind: Annotated[TargetKind | None, typer.Option(help="Only this kind of target.")] = None,
    snapshot: Annotated[bool, typer.Option("--snapshot", help="Start with a line that has every target.")] = False,
    as_json: AlwaysJson = True,
) -> None:

    if snapshot and after is not None:
        raise InputError("Give --snapshot or --from, not both.")
    with connected() as client:
        if after is None:
            start = client.targets(policy or ())
            after = start.cursor
            show_record(start) if snapshot else say(f"Watching from cursor {after}.")
        for change in client.watch_targets(policy or (), [kind] if kind else (), after):
            show_record(change)
