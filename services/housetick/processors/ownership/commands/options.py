"""The options that several ownership commands take.

An option that is left out is None, and then takes the model's default. Its help states that default.
"""

from typing import Annotated, Any

import typer


def percentage(meaning: str) -> Any:
    """Return an option that takes a percentage, with `meaning` as its help."""
    return typer.Option(metavar="PCT", help=meaning)


HomePrice = Annotated[float, typer.Option(help="Of the whole home.")]
ShareBought = Annotated[float, percentage("The share that the purchaser buys.")]
RentRate = Annotated[float, percentage("Yearly rent, on the part not bought.")]
OptionalRentRate = Annotated[float | None, percentage("Yearly rent, on the part not bought. [default: 2.762]")]
Growth = Annotated[float | None, percentage("Of house prices, a year above inflation. [default: 0]")]
DebtPayments = Annotated[float | None, typer.Option(help="Other debt payments, a year. [default: 3000]")]
OwnershipGrant = Annotated[float | None, typer.Option(help="The grant for a low-cost home, to give the net saving.")]
