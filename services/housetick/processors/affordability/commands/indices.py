"""dhai, hai, hoi and affordability from files; and the live get and watch."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.contracts.errors import InputError
from housetick.options.general import (
    After,
    AfterCursor,
    AlwaysJson,
    Json,
    NameInFile,
    SeriesFiles,
    Timeout,
    Version,
    pairs_in,
)
from housetick.options.live import connected
from housetick.options.tapes import AcceptDoubtful
from housetick.reports.records import show_figures, show_record
from housetick.reports.terminal import say, show_json

if TYPE_CHECKING:
    from housetick.contracts.affordability import Affordability, Supposing

Income = Annotated[float, typer.Option(help="Median family income, a year.")]
MortgageRate = Annotated[float, typer.Option(metavar="PCT", help="The mortgage rate.")]
PropertyTax = Annotated[float | None, typer.Option(metavar="PCT", help="Of the value, a year. [default: 0]")]
CouncilTax = Annotated[float | None, typer.Option(help="An amount a year.")]
OneArea = Annotated[str, typer.Option(show_default=False, help="One area. Without it, several are ranked.")]
OnePeriod = Annotated[str, typer.Option(show_default=False, help="Such as 2014-Q1. [default: the latest]")]
Suppose = Annotated[
    list[str] | None, typer.Option(metavar="KEY=NUMBER", help="A what-if, such as rate_pct=4. Repeatable.")
]
History = Annotated[Path | None, typer.Option(help="Write every period, as .csv or .parquet.")]
Chart = Annotated[Path | None, typer.Option(help="Draw one area's history, as .svg, .png or .pdf.")]


def dhai(
    income: Income,
    value: Annotated[float, typer.Option(help="Of a constant-quality house.")],
    rate: MortgageRate,
    expected_growth: Annotated[float, typer.Option(metavar="PCT", help="Of house prices, a year.")],
    property_tax: PropertyTax = None,
    tax_rate: Annotated[float | None, typer.Option(metavar="PCT", help="Marginal income tax. [default: 0]")] = None,
    itemise: Annotated[int | None, typer.Option(metavar="YEAR", help="Find the tax rate by that year's test.")] = None,
    state_tax: Annotated[float | None, typer.Option(metavar="PCT", help="With --itemise. [default: 3]")] = None,
    council_tax: CouncilTax = None,
    stamp_duty: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Add the UK duty of that day.")] = None,
    country: Annotated[str | None, typer.Option(help="Whose duty: england, scotland, wales, northern-ireland.")] = None,
    upkeep: Annotated[float | None, typer.Option(metavar="PCT", help="With insurance. [default: 2.55]")] = None,
    transaction: Annotated[float | None, typer.Option(metavar="PCT", help="A year. [default: 0.6]")] = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_options
    from housetick.processors.affordability.model.typed import DhaiTerms

    taxes = (property_tax, tax_rate, itemise, state_tax, council_tax, stamp_duty, country)
    terms = from_options(DhaiTerms, income, value, rate, expected_growth, *taxes, upkeep, transaction)
    _present([terms.figures()], as_json)


def hai(
    income: Income,
    price: Annotated[float, typer.Option(help="The median price.")],
    rate: MortgageRate,
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_options
    from housetick.processors.affordability.model.typed import HaiTerms

    show_figures(from_options(HaiTerms, income, price, rate).figures(), as_json)


def hoi(
    income: Income,
    rate: MortgageRate,
    sales: Annotated[Path | None, typer.Option(help="A table with a price column, or a Price Paid file.")] = None,
    period: Annotated[str, typer.Option(show_default=False, help="Only its sales in, say, 2024.")] = "",
    quantile: Annotated[
        list[str] | None, typer.Option(metavar="PCT=PRICE", help="Instead of sales. Repeat it.")
    ] = None,
    property_tax: PropertyTax = None,
    insurance: Annotated[float | None, typer.Option(metavar="PCT", help="Of the price. [default: 0.05]")] = None,
    council_tax: CouncilTax = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_options
    from housetick.processors.affordability.model.typed import HoiTerms
    from housetick.processors.affordability.readers.study_file import read_prices
    from housetick.readers.tables import open_file

    terms = from_options(HoiTerms, income, rate, property_tax, insurance, council_tax)
    by_area = read_prices(open_file(sales), period, say) if sales else {}
    if len(by_area) > 1:
        say(f"The sales are of {len(by_area):,} areas, and are taken together.")
    prices = [price for each in by_area.values() for price in each]
    show_figures(terms.figures(prices, pairs_in(quantile, "--quantile")), as_json)


def affordability(
    file: Annotated[Path, typer.Argument(help="A TOML file with an [affordability.NAME] section.")],
    index: SeriesFiles = None,
    name: NameInFile = None,
    area: OneArea = "",
    period: OnePeriod = "",
    suppose: Suppose = None,
    history: History = None,
    chart: Chart = None,
    accept_doubtful: AcceptDoubtful = False,
    as_json: Json = False,
) -> None:
    from housetick.contracts.affordability import KIND
    from housetick.processors.affordability.model.area import area_named, areas_of, notes_on_old_prices
    from housetick.processors.affordability.model.unused_inputs import areas_with_no_prices
    from housetick.processors.affordability.readers.study_file import read_study
    from housetick.readers.indices.market_files import market_in
    from housetick.readers.toml import section_in
    from housetick.reports.writing import check_not_an_input

    check_not_an_input([history, chart], [file, *(index or [])])
    name, section = section_in(file, KIND, name)
    study, market = read_study(name, section, file, say), market_in(index or [], say, accept_doubtful)
    for note in areas_with_no_prices(name, study, market.series):
        say(note)
    areas = [] if area or suppose or chart else list(areas_of(name, study, market))
    areas = areas or [area_named(name, study, market, area)]
    found = [each.at(each.period_named(period), _supposing(suppose)) for each in areas]
    if not period:
        for note in notes_on_old_prices(found, market):
            say(note)
    _write(history, chart, lambda: [reading for each in areas for reading in each.history()])
    _present(found, as_json)


def get_affordability(
    name: str,
    area: OneArea = "",
    period: OnePeriod = "",
    suppose: Suppose = None,
    history: History = None,
    chart: Chart = None,
    version: Version = None,
    timeout: Timeout = 120,
    as_json: Json = False,
) -> None:

    with connected(timeout) as client:
        if supposing := _supposing(suppose):
            found = [client.suppose(name, supposing, version, area=area, period=period)]
        else:
            found = [] if area or period or chart else client.ranking(name, version)
            found = found or [client.affordability(name, version, area=area, period=period)]
        histories = (client.affordability_history(name, each.version, area=each.area) for each in found)
        _write(history, chart, lambda: [reading for each in histories for reading in each])
    _present(found, as_json, live=True)


def watch_affordability(
    name: str,
    area: Annotated[str, typer.Option(show_default=False, help="Needed where there are several.")] = "",
    after: After = None,
    as_json: AlwaysJson = True,
) -> None:

    with connected() as client:
        for found in client.watch_affordability(name, after, area=area):
            show_record(found)


def watch_crossings(
    after: AfterCursor = None,
    name: Annotated[list[str] | None, typer.Option(help="Only this definition. Repeatable.")] = None,
    area: Annotated[list[str] | None, typer.Option(help="Only this area. Repeatable.")] = None,
    as_json: AlwaysJson = True,
) -> None:

    with connected() as client:
        for crossing in client.watch_crossings(name or (), area or (), after):
            show_record(crossing)


def _supposing(given: list[str] | None) -> "Supposing | None":
    from housetick.contracts.affordability import Supposing
    from housetick.contracts.records import from_fields

    return from_fields(Supposing, pairs_in(given, "--suppose"), "--suppose") if given else None


def _write(table: Path | None, chart: Path | None, read: Callable[[], list["Affordability"]]) -> None:
    from housetick.processors.affordability.reports.tables import as_rows, draw_history
    from housetick.reports.writing import write_table

    history = read() if table or chart else []
    if chart:
        from housetick.reports.charts import write_chart

        if not history:
            raise InputError("There is no history to draw: none of the definition's series has figures.")
        write_chart(chart, partial(draw_history, history))
    if table:
        write_table(as_rows(history), table)


def _present(areas: list["Affordability"], as_json: bool, live: bool = False) -> None:
    from housetick.contracts.affordability import ranked
    from housetick.contracts.records import to_json_fields
    from housetick.processors.affordability.reports.tables import show_affordability, show_ranking

    if len(areas) == 1:
        show_record(areas[0], live) if as_json else show_affordability(areas[0], live)
    elif as_json:
        version = {"version": areas[0].version} if live else {}
        show_json({"name": areas[0].name, **version, "areas": list(map(to_json_fields, ranked(areas)))})
    else:
        show_ranking(ranked(areas))
