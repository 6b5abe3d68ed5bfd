"""The command `housetick backtest`, which scores indexed values against repeat sales."""

from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Annotated, Any

import typer

from housetick.contracts.choices import IndexMethod
from housetick.contracts.records import to_json_fields
from housetick.options.files import HousePriceOptions, SalesOptions
from housetick.options.general import Json
from housetick.processors.portfolio.commands.options import Method
from housetick.processors.portfolio.model.backtest import Backtest, Grouping, Score
from housetick.processors.portfolio.model.fitting import FEWEST_PAIRS
from housetick.processors.portfolio.operations import backtest as operation
from housetick.processors.portfolio.reports.calibration_file import write_calibration
from housetick.reports.records import show_records
from housetick.reports.terminal import say, show, show_json
from housetick.reports.writing import check_not_an_input

_BY_PLACE = (Grouping.REGION, Grouping.AREA, Grouping.INDEX_LEVEL)
"""These are reported unless others are asked for, because errors in different places cancel in the total."""


def backtest(
    sales: Annotated[list[Path], typer.Argument(help="Price Paid files.")],
    prices: HousePriceOptions,
    reading: SalesOptions,
    split: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="Fit before this month, and score from it.")
    ] = None,
    local: Annotated[
        bool, typer.Option("--local", help="Score the local index, fitting it each year on earlier sales only.")
    ] = False,
    report: Annotated[Path | None, typer.Option(help="Write a page with charts, as .html.")] = None,
    save: Annotated[Path | None, typer.Option(help="Write the calibration as TOML, named after this file.")] = None,
    arac: Annotated[bool, typer.Option("--arac", help="Save ARAC's bands, and not the fitted calibration.")] = False,
    method: Method = None,
    by: Annotated[
        list[Grouping] | None,
        typer.Option(help="Score each group. Repeatable. [default: region, area, index_level; with --local, outcode]"),
    ] = None,
    as_json: Json = False,
) -> None:
    files_read = [*sales, *prices.paths]
    check_not_an_input([report, save], files_read)
    request = operation.BacktestRequest(
        sales=sales,
        market=prices.request(),
        options=reading.read_options(),
        skip_bad_rows=reading.skip_bad_rows,
        split=split,
        method=method or IndexMethod.UKHPI,
        local=local,
    )
    result = operation.backtest(request, say)
    # A fit can fail, so the scores come before any file is written.
    scores = result.scores()
    if save:
        write_calibration(save, result.arac if arac else result.calibration)
    if report:
        # Only --report needs matplotlib, so it is not imported with the command.
        write_page = resolve_name("housetick.processors.portfolio.reports.backtest_page:write_backtest")
        write_page(report, result, [path.name for path in files_read])
    groupings = by or ([Grouping.OUTCODE] if result.is_local else _BY_PLACE)
    if as_json:
        show_json(_json_fields(result, scores, groupings))
    else:
        _show_tables(result, scores, groupings)


def _show_tables(result: Backtest, scores: list[Score], groupings: Sequence[Grouping]) -> None:
    show_records(scores)
    for score in scores:
        for grouping in groupings:
            show(f"The {score.name} rule, by {grouping.replace('_', ' ')}")
            show_records(result.scores_by(grouping, score.name))


def _json_fields(result: Backtest, scores: list[Score], groupings: Sequence[Grouping]) -> dict[str, Any]:
    fields: dict[str, Any] = {"split": result.split, "method": result.table.method}
    for score in scores:
        fields[score.name] = to_json_fields(score)
        for grouping in groupings:
            groups = result.scores_by(grouping, score.name)
            fields[score.name][f"by_{grouping}"] = [to_json_fields(group) for group in groups]
    fields["arac_bands"] = to_json_fields(result.arac)
    if result.split or (result.is_local and result.training.height >= FEWEST_PAIRS):
        fields["calibration"] = to_json_fields(result.calibration)
    return fields
