"""The `get target` and `watch targets` commands, which ask a running system."""

from datetime import datetime
from typing import Annotated

import typer

from housetick.contracts.choices import TargetKind
from housetick.contracts.errors import InputError
from housetick.contracts.records import from_json
from housetick.contracts.viability import DEFINITION
from housetick.options.general import AfterCursor, AlwaysJson, Json, Timeout, Version
from housetick.options.live import connected
from housetick.processors.viability.commands.report_options import ReportOptions
from housetick.processors.viability.model.policy import Policy
from housetick.reports.records import show_record
from housetick.reports.terminal import say


def get_target(
    policy: str,
    *,
    on: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="The target in force on this day.")] = None,
    list_history: Annotated[bool, typer.Option("--history", help="Also list every change.")] = False,
    reports: ReportOptions,
    version: Version = None,
    timeout: Timeout = 120,
    as_json: Json = False,
) -> None:
    """Show a policy's targets as they stand or, with --on, the adoption that was in force on a day."""
    with connected(timeout) as client:
        target = client.target(policy, version)
        # The rest is asked for at the target's own version, so that a new release cannot make the parts disagree.
        stored_policy = from_json(Policy, client.definition(DEFINITION, policy, target.version))
        needs_history = list_history or reports.page is not None
        history = client.target_history(policy, target.version) if needs_history else []
        adoption = client.target_in_force(policy, on.date(), target.version) if on else None
    presentation = reports.presentation(stored_policy, as_json=as_json)
    if adoption:
        presentation.show_adoption(adoption, history=history, list_history=list_history)
    else:
        presentation.show_target(target, history=history, list_history=list_history)


def watch_targets(
    *,
    after: AfterCursor = None,
    policies: Annotated[list[str] | None, typer.Option("--policy", help="Only this policy. Repeatable.")] = None,
    kind: Annotated[TargetKind | None, typer.Option(help="Only this kind of target.")] = None,
    with_snapshot: Annotated[bool, typer.Option("--snapshot", help="Start with a line that has every target.")] = False,
    as_json: AlwaysJson = True,
) -> None:
    """Print each change of target as a line of JSON, until the command is stopped."""
    if with_snapshot and after is not None:
        raise InputError("Give --snapshot or --from, not both.")
    policies = policies or []
    kinds = [kind] if kind else []
    with connected() as client:
        if after is None:
            snapshot = client.targets(policies)
            after = snapshot.cursor
            if with_snapshot:
                show_record(snapshot)
            else:
                say(f"Watching from cursor {after}.")
        for change in client.watch_targets(policies=policies, kinds=kinds, after=after):
            show_record(change)
