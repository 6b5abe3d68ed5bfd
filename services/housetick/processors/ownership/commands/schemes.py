"""Low-cost home ownership: from files under `housetick ownership`, and live under `get` and `watch`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from housetick.contracts.choices import DateOrder, DecimalMark
from housetick.options.general import After, AlwaysJson, Dates, Decimals, Json, NameInFile, Timeout, Version, pairs_in
from housetick.options.live import connected
from housetick.options.tapes import AcceptDoubtful, Index
from housetick.reports.records import show_figures, show_record, show_records
from housetick.reports.terminal import pounds, say, show_json, show_table

if TYPE_CHECKING:
    from housetick.contracts.ownership import SchemeFigures, Surplus
    from housetick.readers.tables import Document


def _pct(meaning: str) -> Any:
    return typer.Option(metavar="PCT", help=meaning)


HomePrice = Annotated[float, typer.Option(help="Of the whole home.")]
Bought = Annotated[float, _pct("The share that the purchaser buys.")]
RentRate = Annotated[float, _pct("Yearly rent, on the part not bought.")]
UsualRent = Annotated[float | None, _pct("Yearly rent, on the part not bought. [default: 2.762]")]
Growth = Annotated[float | None, _pct("Of house prices, a year above inflation. [default: 0]")]
Debt = Annotated[float | None, typer.Option(help="Other debt payments, a year. [default: 3000]")]
SocialGrant = Annotated[float | None, typer.Option(help="The grant for a new social home, to give the saving.")]


def ownership_purchaser(
    price: HomePrice,
    share: Bought,
    rent_rate: RentRate,
    mortgage_rate: Annotated[float, _pct("On the share bought.")],
    growth: Growth = None,
    years: Annotated[int | None, typer.Option(help="The mortgage's term. [default: 25]")] = None,
    inflation: Annotated[float | None, _pct("[default: 2]")] = None,
    social_rent: Annotated[float | None, _pct("What living in the home is worth, a year. [default: 2.762]")] = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_options
    from housetick.processors.ownership.model.purchase import Purchase

    purchase = from_options(Purchase, price, share, rent_rate, mortgage_rate, growth, years, inflation, social_rent)
    show_figures(purchase.figures(), as_json)


def ownership_products(
    price: Annotated[float | None, typer.Option(help="[default: 150000]")] = None,
    growth: Growth = None,
    mortgage_rate: Annotated[float | None, _pct("For full ownership. [default: 5.225]")] = None,
    rent_rate: UsualRent = None,
    market_rent: Annotated[float | None, _pct("[default: 5.9]")] = None,
    incomes: Annotated[tuple[float, float, float] | None, typer.Option(help="Shared owners' three quartiles.")] = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_options, to_json_fields
    from housetick.processors.ownership.model.products import Products

    found = from_options(Products, price, growth, mortgage_rate, rent_rate, market_rent, incomes).figures()
    show_json({"products": list(map(to_json_fields, found))}) if as_json else show_records(found)


def ownership_share(
    price: HomePrice,
    income: Annotated[float, typer.Option(help="The household's, gross, a year.")],
    joint: Annotated[bool, typer.Option("--joint", help="Two people earn it.")] = False,
    savings: float = 0,
    rent_rate: UsualRent = None,
    debt_payments: Debt = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_options
    from housetick.processors.ownership.model.taxpayer import Household

    household = from_options(Household, price, income, joint, savings, rent_rate, debt_payments)
    show_figures(household.largest_share(), as_json)


def ownership_audit(
    sales: Path,
    rent_rate: UsualRent = None,
    debt_payments: Debt = None,
    out: Annotated[Path | None, typer.Option(help="Write each sale's figures, as .csv or .parquet.")] = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    import polars as pl

    from housetick.contracts.records import from_options
    from housetick.processors.ownership.model.taxpayer import Audit, Household
    from housetick.processors.ownership.readers.sales_file import read_audit
    from housetick.reports.writing import check_not_an_input, write_table

    check_not_an_input([out], [sales])
    usual = from_options(Household, price=1, income=0, rent_rate_pct=rent_rate, debt_payments=debt_payments)
    audited = read_audit(_opened(sales, None, decimal_mark), usual, say)
    if out:
        write_table(pl.DataFrame(audited), out)
    show_figures(Audit.of(audited), as_json)


def ownership_demand(
    lettings: Path,
    quartile: Annotated[
        list[str] | None, typer.Option(metavar="REGION=INCOME", help="Purchasers' lower quartile. Repeatable.")
    ] = None,
    grant: SocialGrant = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    from housetick.processors.ownership.model.taxpayer import Demand
    from housetick.processors.ownership.readers.lettings_file import read_lettings

    found = read_lettings(_opened(lettings, None, decimal_mark), pairs_in(quartile, "--quartile"), say)
    show_figures(Demand.among(found, grant), as_json)


def ownership_saving(
    homes: Annotated[int, typer.Option(help="Social homes freed by tenants who buy.")],
    grant: Annotated[float, typer.Option(help="For a new social home.")],
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_options
    from housetick.processors.ownership.model.taxpayer import HomesFreed

    saving = from_options(HomesFreed, homes, grant).saving
    show_json({"saving": saving}) if as_json else show_table(None, [("saving", pounds(saving))])


def ownership_grant(
    value: HomePrice,
    cost: Annotated[float, typer.Option(help="Of providing it, with land and fees.")],
    share: Bought,
    rent_rate: RentRate,
    borrowing_rate: Annotated[float, _pct("The landlord's.")],
    grant_paid: Annotated[float | None, typer.Option(help="For each home, to give the excess.")] = None,
    homes: int = 1,
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_options
    from housetick.processors.ownership.model.landlord import Development

    built = from_options(Development, value, cost, share, rent_rate, borrowing_rate, grant_paid, homes)
    show_figures(built.figures(), as_json)


def ownership_staircasing(
    register: Path,
    index: Index,
    staircasing: Annotated[float, typer.Option("--staircasing", "--rate", metavar="PCT", help="Bought out each year.")],
    interest: Annotated[float | None, _pct("Carries receipts to today. [default: 5.5]")] = None,
    price_series: Annotated[str | None, typer.Option(help="With {area} for each area. [default: the UK HPI]")] = None,
    accept_doubtful: AcceptDoubtful = False,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_options
    from housetick.processors.ownership.model.register import Register
    from housetick.processors.ownership.readers.tables import read_cohorts
    from housetick.readers.indices.market_files import market_in

    cohorts = read_cohorts(_opened(register, date_order, decimal_mark), say)
    shares = from_options(Register, cohorts, staircasing, interest, price_series)
    _show_surplus(shares.surplus(register.stem, market_in(index, say, accept_doubtful)), as_json)


def ownership_scheme(
    file: Annotated[Path, typer.Argument(help="A TOML file with a [scheme.NAME] section.")],
    index: Index,
    name: NameInFile = None,
    accept_doubtful: AcceptDoubtful = False,
    as_json: Json = False,
) -> None:
    from housetick.contracts.ownership import SCHEME
    from housetick.processors.ownership.readers.definition_file import read_scheme
    from housetick.readers.indices.market_files import market_in
    from housetick.readers.toml import section_in

    name, section = section_in(file, SCHEME, name)
    scheme = read_scheme(name, section, file, say)
    _show_scheme(scheme.figures(name, market_in(index, say, accept_doubtful)), as_json)


def get_scheme(name: str, version: Version = None, timeout: Timeout = 120, as_json: Json = False) -> None:
    with connected(timeout) as client:
        _show_scheme(client.scheme(name, version), as_json, live=True)


def get_register(name: str, version: Version = None, timeout: Timeout = 120, as_json: Json = False) -> None:
    with connected(timeout) as client:
        _show_surplus(client.surplus(name, version), as_json, live=True)


def watch_scheme(name: str, after: After = None, as_json: AlwaysJson = True) -> None:
    with connected() as client:
        for figures in client.watch_scheme(name, after):
            show_record(figures)


def watch_register(name: str, after: After = None, as_json: AlwaysJson = True) -> None:
    with connected() as client:
        for surplus in client.watch_surplus(name, after):
            show_record(surplus)


def _opened(path: Path, date_order: DateOrder | None, decimal_mark: DecimalMark | None) -> "Document":
    from housetick.readers.tables import ReadOptions, open_file

    return open_file(path, ReadOptions(date_order, decimal_mark))


def _show_scheme(figures: "SchemeFigures", as_json: bool, live: bool = False) -> None:
    show_figures(figures, as_json, live)
    if not as_json:
        rows = (
            (each.name, each.series, each.period or "", pounds(each.value), pounds(each.base))
            for each in figures.inputs
        )
        show_table(["input", "series", "period", "figure", "base"], rows, 3)
    for each in figures.inputs:
        if each.missing:
            say(f"{each.name}: {each.missing}")


def _show_surplus(surplus: "Surplus", as_json: bool, live: bool = False) -> None:
    show_figures(surplus, as_json, live)
    if not as_json:
        show_records(surplus.areas, 3)
    for each in surplus.areas:
        if each.unvalued:
            say(f'{pounds(each.unvalued)} in {each.area} is left out: "{each.series}" does not reach back to it.')
