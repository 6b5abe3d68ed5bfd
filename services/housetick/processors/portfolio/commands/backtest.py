"""`housetick backtest`."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.options.general import Dates, Decimals, Json
from housetick.options.tapes import AcceptDoubtful, Geography, Index
from housetick.reports.records import show_records
from housetick.reports.terminal import say, show_json


def backtest(
    sales: Annotated[list[Path], typer.Argument(help="Price Paid files.")],
    index: Index,
    geography: Geography = None,
    split: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="Fit before this month, and score from it.")
    ] = None,
    report: Annotated[Path | None, typer.Option(help="Write a page with charts, as .html.")] = None,
    save: Annotated[Path | None, typer.Option(help="Write the calibration as TOML, named after this file.")] = None,
    arac: Annotated[bool, typer.Option("--arac", help="Save ARAC's bands, and not the fitted calibration.")] = False,
    skip_bad_rows: Annotated[bool, typer.Option("--skip-bad-rows", help="Use the good rows.")] = False,
    accept_doubtful: AcceptDoubtful = False,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    from housetick.books.tables import table_for
    from housetick.contracts.records import to_json_fields
    from housetick.processors.portfolio.model.backtest import Backtest
    from housetick.processors.portfolio.readers.definitions import calibration_toml
    from housetick.readers.indices.market_files import market_in
    from housetick.readers.sales.price_paid import read_sales
    from housetick.readers.tables import ReadOptions
    from housetick.reports.writing import check_not_an_input, replacing

    sources = [*index, *(geography or [])]
    check_not_an_input([report, save], [*sales, *sources])
    read = read_sales(sales, ReadOptions(date_order, decimal_mark), skip_bad_rows)
    test = Backtest.of(read.frame, table_for(market_in(sources, say, accept_doubtful)), split)
    for note in (
        *read.notes,
        *[f"The index does not reach {test.unvalued_pairs:,} pairs."] * bool(test.unvalued_pairs),
    ):
        say(note)
    scores = [test.score(rule) for rule in test.values]
    if save:
        with replacing(save) as scratch:
            scratch.write_text(calibration_toml(save.stem, test.arac if arac else test.calibration), encoding="utf-8")
    if report:
        from housetick.processors.portfolio.reports.backtest_page import write_backtest

        write_backtest(report, test, [path.name for path in (*sales, *sources)])
    if as_json:
        fits = {"arac_bands": test.arac} | ({"calibration": test.calibration} if split else {})
        records = {**{score.name: score for score in scores}, **fits}
        show_json({"split": test.split, **{name: to_json_fields(record) for name, record in records.items()}})
    else:
        show_records(scores)
