"""The options with which a command is given its basis, its curve and its day."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.periods import parse_day
from housetick.options.groups import OptionGroup
from housetick.processors.nneg.operations.pricers import PricerRequest
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.toml import DefinitionRequest


@dataclass(frozen=True, slots=True, kw_only=True)
class BasisOptions(OptionGroup):
    """What a command that works from files prices on."""

    basis: Annotated[Path, typer.Option(help="A TOML file with a [basis.NAME] section.")]
    curve: Annotated[list[Path] | None, typer.Option(help="A Bank of England yield curve file. Repeatable.")] = None
    name: Annotated[str | None, typer.Option(help="Which of its bases. [default: the first]")] = None
    on: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The day to price on. [default: today]")] = None

    @property
    def paths(self) -> list[Path]:
        return [self.basis, *(self.curve or [])]

    def request(self, market: MarketRequest) -> PricerRequest:
        return PricerRequest(
            basis=DefinitionRequest(definition=self.basis, name=self.name),
            curves=self.curve or [],
            market=market,
            day=parse_day(self.on),
            day_is_chosen=self.on is not None,
        )
