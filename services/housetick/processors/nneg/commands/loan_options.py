"""The options that describe a new loan. `get quote` uses them, so this module imports no calculations."""

from dataclasses import dataclass
from typing import Annotated

import typer

from housetick.contracts.choices import Product, Sex
from housetick.contracts.nneg import QuoteTerms
from housetick.contracts.records import from_options
from housetick.options.groups import OptionGroup


@dataclass(frozen=True, slots=True, kw_only=True)
class NewLoanOptions(OptionGroup):
    """The loan for which a quote is asked."""

    value: Annotated[float, typer.Option(help="Of the home.")]
    advance: Annotated[float, typer.Option(help="Lent today.")]
    rate: Annotated[float, typer.Option(metavar="PCT", help="The yearly roll-up rate, or the charge over the index.")]
    age: Annotated[list[int], typer.Option(help="Give it twice for a couple.")]
    sex: Annotated[list[Sex], typer.Option(help="One for each age.")]
    product: Annotated[Product, typer.Option(help="How the balance grows.")] = Product.ROLL_UP
    drawdown: Annotated[float, typer.Option(help="Lent at the end of each year to come.")] = 0
    undrawn: Annotated[float, typer.Option(help="The most that those drawings come to.")] = 0

    def terms(self) -> QuoteTerms:
        return from_options(
            QuoteTerms,
            value=self.value,
            advance=self.advance,
            rate_pct=self.rate,
            age=self.age,
            sex=self.sex,
            product=self.product,
            drawdown=self.drawdown,
            undrawn=self.undrawn,
        )
