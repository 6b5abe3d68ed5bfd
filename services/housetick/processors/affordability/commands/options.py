"""The options that the commands for single indices share.

An option that is left out is None, and then takes the model's default. Its help states that default.
"""

from typing import Annotated

import typer

Income = Annotated[float, typer.Option(help="Median family income, a year.")]
MortgageRate = Annotated[float, typer.Option(metavar="PCT", help="The mortgage rate.")]
PropertyTax = Annotated[float | None, typer.Option(metavar="PCT", help="Of the value, a year. [default: 0]")]
CouncilTax = Annotated[float | None, typer.Option(help="An amount a year.")]
IncomeShare = Annotated[float | None, typer.Option(metavar="PCT", help="That the family may spend. [default: 25]")]
