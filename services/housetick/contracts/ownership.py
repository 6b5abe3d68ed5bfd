"""What the ownership service answers. Each field has the same name in Avro and protobuf."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from housetick.contracts.avro_names import stored_as
from housetick.contracts.market import Freshness
from housetick.contracts.records import Change, Given, Money, Share

KIND = "ownership"
"""The processor's name."""
SCHEME = "scheme"
"""The kind of definition that describes a shared-ownership scheme."""
REGISTER = "register"
"""The kind of definition that lists the shares of homes that a landlord has retained."""
SUPPOSING_QUESTION = "what if"
MODEL_REVISION = 2
"""Each result carries this number, which goes up when a change to the model changes its figures."""


@stored_as("SchemeInput")
@dataclass(frozen=True, slots=True)
class SchemeInput:
    """The latest figure of a price, a cost or a rate that a scheme follows."""

    name: str
    """One of "price", "build", "land", "mortgage" and "borrowing"."""
    series: str
    """This is empty for a rate that the scheme states as a number."""
    period: str | None = None
    value: float | None = None
    base: float | None = None
    """An index's figure at the date of the scheme's stated value or cost. A rate has none."""
    missing: str | None = None
    """Why the input cannot be used, if it cannot."""


@stored_as("SchemeFigures")
@dataclass(frozen=True, slots=True)
class SchemeFigures:
    """A scheme's figures for one home, at one version. A figure is None when an input that it needs is missing."""

    scheme: str
    version: int
    model_revision: int
    inputs: tuple[SchemeInput, ...]
    value: float | None = None
    mortgage_rate_pct: float | None = None
    first_year_rent: float | None = None
    mortgage_annuity: float | None = None
    first_year_cost: float | None = None
    total_cost: float | None = None
    """What the purchaser pays in rent and mortgage over the term, in today's money."""
    equity: float | None = None
    net_return: float | None = None
    incremental_return_pct: float | None = None
    income_needed: float | None = None
    scheme_cost: float | None = None
    """What it costs the landlord to provide the home."""
    borrowing_rate_pct: float | None = None
    grant_requirement: float | None = None
    funding_ratio_pct: float | None = None
    excess_grant: float | None = None
    total_excess_grant: float | None = None
    """The excess grant on all the scheme's homes together."""
    freshness: tuple[Freshness, ...] = ()


_RateChange = Annotated[float, Field(ge=-20, le=20)]


@dataclass(frozen=True, slots=True, kw_only=True)
class SchemeSupposing(Given):
    """A what-if. Each change is from the figure that the scheme has now, and a term that is given replaces its own."""

    price_change_pct: Change = 0
    cost_change_pct: Change = 0
    """The change in the landlord's whole cost."""
    mortgage_rate_change_points: _RateChange = 0
    borrowing_rate_change_points: _RateChange = 0
    share_pct: Share | None = None
    rent_rate_pct: Share | None = None
    grant_paid: Money | None = None


@stored_as("AreaSurplus")
@dataclass(frozen=True, slots=True)
class AreaSurplus:
    """The part of a `Surplus` that comes from the shares in one area."""

    area: str
    series: str
    period: str | None
    """The period of the area's latest price."""
    initial_value: float
    remaining_value: float
    realised_surplus: float
    unrealised_surplus: float
    unvalued: float


@stored_as("Surplus")
@dataclass(frozen=True, slots=True)
class Surplus:
    """What a landlord gains as purchasers buy out the shares in a register ("staircasing"), at one version."""

    register: str
    version: int
    model_revision: int
    as_at: str | None
    """The quarter of the register's own `as_at`, or else the latest for which any of its areas has a price."""
    staircasing_pct: float
    initial_value: float
    remaining_value: float
    """Today's value of the shares that have not been bought out."""
    realised_surplus: float
    """The gain on the shares that have been bought out, with interest to today."""
    unrealised_surplus: float
    """The gain on the shares that remain."""
    total_surplus: float
    unvalued: float
    """The initial value of the shares that are left out, because their price series does not reach back to them."""
    areas: tuple[AreaSurplus, ...]
    freshness: tuple[Freshness, ...] = ()
