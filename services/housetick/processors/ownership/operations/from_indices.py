"""The operations that follow published series.

Each reads a definition and a market from files, and then calls the same method of the model as the live processor.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from datetime import date

from housetick.contracts.ownership import SCHEME, SchemeFigures, Surplus
from housetick.contracts.records import Given, Rate, Share, from_fields
from housetick.processors.ownership.model.register import INTEREST_PCT, Register
from housetick.processors.ownership.readers.definition_file import read_scheme
from housetick.processors.ownership.readers.register_file import read_cohorts
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.inputs import TableInput, open_input
from housetick.readers.tables import ReadOptions
from housetick.readers.toml import DefinitionRequest


@dataclass(frozen=True, slots=True, kw_only=True)
class StaircasingTerms(Given):
    """The fields of a `Register` that do not come from its table."""

    staircasing_pct: Share
    interest_pct: Rate = INTEREST_PCT
    price_series: str = ""
    as_at: str | date = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class StaircasingRequest:
    """A table of retained shares, how they are bought out, and the house prices that they follow."""

    name: str
    """What the result calls the register."""
    register: TableInput
    read_options: ReadOptions
    terms: StaircasingTerms
    market: MarketRequest


def staircasing(request: StaircasingRequest, say: Callable[[str], None]) -> Surplus:
    """Return the surplus on a register of retained shares."""
    cohorts = read_cohorts(open_input(request.register, request.read_options), say)
    register = from_fields(Register, {"cohorts": cohorts, **asdict(request.terms)})
    for note in register.as_at_notes():
        say(note)
    return register.surplus(request.name, request.market.read(say))


@dataclass(frozen=True, slots=True, kw_only=True)
class SchemeRequest:
    """A scheme's definition, and the series that it follows."""

    definition: DefinitionRequest
    market: MarketRequest


def scheme(request: SchemeRequest, say: Callable[[str], None]) -> SchemeFigures:
    """Return a scheme's figures at the latest prices, costs and rates."""
    name, section, path = request.definition.section(SCHEME)
    definition = read_scheme(name=name, section=section, path=path, say=say)
    return definition.figures(name, request.market.read(say))
