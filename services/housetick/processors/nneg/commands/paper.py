"""The sums under `housetick nneg` that need no basis: one put, the paper's loan, and estimating its basis risk."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.contracts.choices import Advance, ExitCase, Sex
from housetick.options.general import Dates, Json
from housetick.options.tapes import AcceptDoubtful, Geography, Index
from housetick.reports.records import show_record
from housetick.reports.terminal import say, show, show_json, show_table

if TYPE_CHECKING:
    from housetick.processors.nneg.model.paper import PaperLoan

Continuous = Annotated[float, typer.Option(metavar="PCT", help="Continuously compounded.")]
Case = Annotated[ExitCase, typer.Option(help="alternative also ends at the first death; care starts with one in care.")]
Paid = Annotated[Advance, typer.Option(help="All at once, or a tenth a year.")]
Ages = Annotated[list[int] | None, typer.Option(help="Give it twice for a couple. [default: a couple of 65]")]
Sexes = Annotated[list[Sex] | None, typer.Option(help="One for each age, if the life table tells them apart.")]
Lives = Annotated[str, typer.Option(metavar="FILE", help='A life table, or "paper" for its own hazards.')]
Charge = Annotated[float, typer.Option(metavar="PCT", help="The fixed yearly charge over the index.")]
DataThrough = Annotated[int, typer.Option(help="2014 or 2011: which calibration gives the next three.")]
Growth = Annotated[float | None, typer.Option(metavar="PCT", help="Of the index, yearly.")]
Drift = Annotated[float | None, typer.Option(metavar="PCT", help="Of a home against the index.")]
Volatility = Annotated[float | None, typer.Option(metavar="PCT", help="Of a home against the index.")]


def nneg_put(
    spot: Annotated[float, typer.Option(help="The home's value, less the costs of sale.")],
    strike: Annotated[float, typer.Option(help="The balance when the loan ends.")],
    years: Annotated[float, typer.Option(help="Until then.")],
    rate: Continuous,
    deferment: Continuous,
    volatility: Annotated[float, typer.Option(metavar="PCT", help="Yearly.")],
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_options
    from housetick.processors.nneg.model.black import Put

    rates = {"rate_pct": rate, "deferment_pct": deferment, "volatility_pct": volatility}
    put = from_options(Put, spot=spot, strike=strike, years=years, **rates).value()
    if as_json:
        show_json({"put": put})
    else:
        show(f"The put is worth {put:,.6f}.")


def nneg_breakeven(
    rate: Annotated[float, typer.Option(metavar="PCT", help="The yearly discount rate.")],
    case: Case = ExitCase.BASE,
    advance: Paid = Advance.LUMP,
    age: Ages = None,
    sex: Sexes = None,
    life_table: Lives = "paper",
    charge: Charge = 3.2,
    data_through: DataThrough = 2014,
    growth: Growth = None,
    drift: Drift = None,
    volatility: Volatility = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_options
    from housetick.processors.nneg.model.paper import Axes
    from housetick.processors.nneg.reports.tables import premium_text

    loan = _loan(life_table, case, advance, age or None, sex or None, charge, data_through, growth, drift, volatility)
    found = loan.breakeven(from_options(Axes, rate_pct=[rate]).rate_pct[0] / 100)
    if found.premium_bp is None:
        say("No premium from 0 to 5% pays for this guarantee.")
    if as_json:
        show_record(found)
        return
    rows = (
        ("Breakeven premium", premium_text(found.premium_bp)),
        (
            "Largest advance",
            "-" if found.largest_advance_pct is None else f"{found.largest_advance_pct:.1f}% of the home",
        ),
        ("Expected exit", f"{found.expected_exit_years:.4f} years"),
        ("Index growth, drift, volatility", f"{found.growth_pct:g}%, {found.drift_pct:g}%, {found.volatility_pct:g}%"),
    )
    show_table(None, rows)


def nneg_grid(
    rate: Annotated[list[float] | None, typer.Option(metavar="PCT", help="A discount rate. Repeatable.")] = None,
    premium: Annotated[list[float] | None, typer.Option(metavar="PCT", help="A premium. Repeatable.")] = None,
    case: Case = ExitCase.BASE,
    advance: Paid = Advance.LUMP,
    age: Ages = None,
    sex: Sexes = None,
    life_table: Lives = "paper",
    charge: Charge = 3.2,
    data_through: DataThrough = 2014,
    growth: Growth = None,
    drift: Drift = None,
    volatility: Volatility = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import from_options
    from housetick.processors.nneg.model.paper import Axes

    axes = from_options(Axes, rate_pct=rate or None, premium_pct=premium or None)
    loan = _loan(life_table, case, advance, age or None, sex or None, charge, data_through, growth, drift, volatility)
    cells = loan.grid(axes.rate_pct, axes.premium_pct)
    if as_json:
        show_json({"expected_exit_years": loan.expected_exit, "cells": cells})
        return
    columns = len(axes.premium_pct)
    advances = ("Largest advance", *(f"{cell['largest_advance_pct']:.1f}%" for cell in cells[:columns]))
    rows = (
        (f"Value at {each:g}%", *(f"{cell['net_value']:.4f}" for cell in cells[at * columns :][:columns]))
        for at, each in enumerate(axes.rate_pct)
    )
    show_table(("Premium", *(f"{each:g}%" for each in axes.premium_pct)), (advances, *rows))


def nneg_estimate(
    sales: Annotated[list[Path], typer.Argument(help="Price Paid files.")],
    index: Index,
    geography: Geography = None,
    shortest_years: Annotated[float, typer.Option(min=0, help="Leave out resales quicker than this.")] = 2,
    skip_bad_rows: Annotated[bool, typer.Option("--skip-bad-rows", help="Use the good rows.")] = False,
    accept_doubtful: AcceptDoubtful = False,
    date_order: Dates = None,
    as_json: Json = False,
) -> None:
    from housetick.books.resales import indexed_pairs
    from housetick.books.tables import table_for
    from housetick.processors.nneg.model.basis_risk import estimate_basis_risk
    from housetick.readers.indices.market_files import market_in
    from housetick.readers.sales.price_paid import read_sales
    from housetick.readers.tables import ReadOptions

    read = read_sales(sales, ReadOptions(date_order), skip_bad_rows)
    for note in read.notes:
        say(note)
    market = market_in([*index, *(geography or [])], say, accept_doubtful)
    risk = estimate_basis_risk(indexed_pairs(read.frame, table_for(market), successive=True), shortest_years)
    if as_json:
        show_record(risk)
    else:
        keys = (f"{key} = {getattr(risk, key):.2f}" for key in ("growth_pct", "drift_pct", "volatility_pct"))
        show("\n".join([f"# From {risk.pairs:,} resales, a mean of {risk.mean_years:.1f} years apart.", *keys]))


def _loan(life_table: str, *given: object) -> "PaperLoan":
    from housetick.contracts.records import from_options
    from housetick.processors.nneg.model.paper import PaperLoan, PaperTerms
    from housetick.processors.nneg.readers.basis_file import life_table_in

    return PaperLoan(from_options(PaperTerms, *given), life_table_in(life_table, say=say))
