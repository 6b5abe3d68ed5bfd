"""The commands that value Andrews and Oberoi's index-linked loan."""

from dataclasses import dataclass
from typing import Annotated

import typer

from housetick.contracts.choices import Advance, ExitCase, Sex
from housetick.contracts.records import from_options
from housetick.options.general import Json
from housetick.options.groups import OptionGroup
from housetick.processors.nneg.model.paper import CHARGE_PCT, DATA_THROUGH, Axes, PaperTerms
from housetick.processors.nneg.operations.paper_loans import (
    BreakevenRequest,
    GridRequest,
    PaperLoanRequest,
    breakeven,
    grid,
)
from housetick.processors.nneg.readers.life_table_file import PAPER
from housetick.processors.nneg.reports.paper import show_breakeven, show_grid
from housetick.reports.terminal import say

Case = Annotated[ExitCase, typer.Option(help="alternative also ends at the first death; care starts with one in care.")]
Ages = Annotated[list[int] | None, typer.Option(help="Give it twice for a couple. [default: a couple of 65]")]
Sexes = Annotated[list[Sex] | None, typer.Option(help="One for each age, if the life table tells them apart.")]
LifeTableFile = Annotated[str, typer.Option(metavar="FILE", help='A life table, or "paper" for its own hazards.')]
DataThrough = Annotated[int, typer.Option(help="2014 or 2011: which calibration gives the next three.")]
AgainstIndex = Annotated[float | None, typer.Option(metavar="PCT", help="Of a home against the index.")]


@dataclass(frozen=True, slots=True, kw_only=True)
class PaperLoanOptions(OptionGroup):
    """The loan, its borrowers, and the assumptions about house prices. The defaults are the paper's."""

    case: Case = ExitCase.BASE
    advance: Annotated[Advance, typer.Option(help="All at once, or a tenth a year.")] = Advance.LUMP
    age: Ages = None
    sex: Sexes = None
    life_table: LifeTableFile = PAPER
    charge: Annotated[float, typer.Option(metavar="PCT", help="The fixed yearly charge over the index.")] = CHARGE_PCT
    data_through: DataThrough = DATA_THROUGH
    growth: Annotated[float | None, typer.Option(metavar="PCT", help="Of the index, yearly.")] = None
    drift: AgainstIndex = None
    volatility: AgainstIndex = None
    noise: Annotated[float, typer.Option(metavar="PCT", help="Of each price about what the home is worth.")] = 0

    def request(self) -> PaperLoanRequest:
        terms = from_options(
            PaperTerms,
            case=self.case,
            advance=self.advance,
            age=self.age or None,
            sex=self.sex or None,
            charge_pct=self.charge,
            data_through=self.data_through,
            growth_pct=self.growth,
            drift_pct=self.drift,
            volatility_pct=self.volatility,
            noise_pct=self.noise,
        )
        return PaperLoanRequest(terms=terms, life_table=self.life_table)


def nneg_breakeven(
    *,
    rate: Annotated[float, typer.Option(metavar="PCT", help="The yearly discount rate.")],
    loan: PaperLoanOptions,
    as_json: Json = False,
) -> None:
    """Show the lowest premium that pays for the guarantee."""
    loan_request = loan.request()
    # The rate is checked as a grid's rates are.
    (rate_pct,) = from_options(Axes, rate_pct=[rate]).rate_pct
    result = breakeven(BreakevenRequest(loan=loan_request, rate_pct=rate_pct), say)
    if result.premium_bp is None:
        say("No premium from 0 to 5% pays for this guarantee.")
    show_breakeven(result, as_json=as_json)


def nneg_grid(
    *,
    rate: Annotated[list[float] | None, typer.Option(metavar="PCT", help="A discount rate. Repeatable.")] = None,
    premium: Annotated[list[float] | None, typer.Option(metavar="PCT", help="A premium. Repeatable.")] = None,
    loan: PaperLoanOptions,
    as_json: Json = False,
) -> None:
    """Show the loan's net value at each discount rate and premium."""
    axes = from_options(Axes, rate_pct=rate or None, premium_pct=premium or None)
    show_grid(grid(GridRequest(loan=loan.request(), axes=axes), say), as_json=as_json)
