"""Reading the basis and the market on which a book, a quote or a rate card is priced."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain

from housetick.contracts.errors import InputError
from housetick.contracts.nneg import DEFINITION
from housetick.market.market import Market
from housetick.processors.nneg.model.basis import Basis
from housetick.processors.nneg.model.pricing import Pricer
from housetick.processors.nneg.readers.basis_file import read_basis
from housetick.readers.indices.market_files import MarketRequest, market_from
from housetick.readers.inputs import TableInput
from housetick.readers.toml import DefinitionRequest


@dataclass(frozen=True, slots=True, kw_only=True)
class PricerRequest:
    """A basis, the files of the market, and the day on which to price."""

    basis: DefinitionRequest
    """With no name, it is the first in its file."""
    curves: Sequence[TableInput]
    market: MarketRequest
    """The house prices, for a book or a basis's `growth_series`. Its `accept_doubtful` applies to the curves too."""
    day: date
    day_is_chosen: bool = False
    """Whether the user gave the day. If not, it is today."""

    def read(self, say: Callable[[str], None]) -> tuple[Pricer, Market]:
        name, section, path = self.basis.section(DEFINITION, first=True)
        basis = read_basis(name, section, path, say=say)
        offers = chain(self.market.offers(), MarketRequest(index=self.curves).offers())
        market = market_from(offers, say, accept_doubtful=self.market.accept_doubtful)
        return pricer_for(name=name, basis=basis, market=market, day=self.day), market


def pricer_for(*, name: str, basis: Basis, market: Market, day: date) -> Pricer:
    """Return a pricer that is ready to price. A running system can wait for its series, but files cannot."""
    pricer = Pricer.on(name, basis, replace(market, day=day))
    if pricer.curve is None:
        raise InputError(f"{pricer.what_is_missing} Give its file with --curve, or a later day with --on.")
    if problem := pricer.linked_growth.problem:
        raise InputError(f"{problem} Give the index with --index, or assume a growth_pct in place of growth_series.")
    return pricer
