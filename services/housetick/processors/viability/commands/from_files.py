"""The `viability` command, which needs no running system."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.errors import InputError
from housetick.options.files import SeriesOptions
from housetick.options.general import Json
from housetick.processors.viability.commands.report_options import ReportOptions
from housetick.processors.viability.operations import (
    BUILT_IN_POLICY,
    HistoryRequest,
    TargetRequest,
    TypedFigures,
    assess_target,
    load_policy,
    play_history,
)
from housetick.readers.toml import DefinitionRequest
from housetick.reports.terminal import say
from housetick.reports.writing import check_not_an_input


def viability(
    *,
    price: Annotated[float | None, typer.Option(help="The house-price index.")] = None,
    cost: Annotated[float | None, typer.Option(help="The build-cost index.")] = None,
    land: Annotated[float | None, typer.Option(help="The alternative use value.")] = None,
    policy_file: Annotated[Path | None, typer.Option("--policy", help="A TOML file. [default: York's]")] = None,
    name: Annotated[str | None, typer.Option(help="Which of the file's policies.")] = None,
    series: SeriesOptions,
    first_month: Annotated[
        str | None, typer.Option("--from", metavar="YYYY-MM", help="Play the files from this month.")
    ] = None,
    reports: ReportOptions,
    as_json: Json = False,
) -> None:
    """Play history if --from is given, write only the matrix if there are no figures, and otherwise give a target."""
    policy_request = DefinitionRequest(definition=policy_file or BUILT_IN_POLICY, name=name)
    typed = TypedFigures(price=price, cost=cost, land=land)
    files_read = [*series.paths, policy_file] if policy_file else series.paths
    check_not_an_input(outputs=[reports.workbook, reports.page], inputs=files_read)

    if first_month:
        if not series.paths or not typed.is_empty():
            raise InputError("--from plays files. Give all three indices with --index; a typed one can be a small CSV.")
        history_request = HistoryRequest(policy=policy_request, market=series.request(), first_month=first_month)
        played = play_history(history_request, say)
        presentation = reports.presentation(played.policy, as_json=as_json)
        presentation.show_target(played.final_target, history=played.changes, list_history=True)
    elif reports.workbook and not series.paths and typed.is_empty():
        policy = load_policy(policy_request, say).policy
        reports.presentation(policy, as_json=as_json).write_workbook(working=None)
        say(f"Wrote {reports.workbook}.")
        if reports.page:
            say(f"{reports.page} is not written, because a page needs figures. Pass --price, --cost and --land.")
    else:
        request = TargetRequest(policy=policy_request, typed=typed, market=series.request(), site_homes=reports.homes)
        result = assess_target(request, say)
        reports.presentation(result.policy, as_json=as_json).show_assessed_target(result.target)
