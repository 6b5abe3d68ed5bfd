"""What the ownership service answers. Each field has the same name in Avro and protobuf."""

from dataclasses import dataclass

from housetick.contracts.avro_names import stored_as
from housetick.contracts.market import Freshness

KIND = "ownership"
SCHEME, REGISTER = "scheme", "register"
MODEL_REVISION = 2


@stored_as("SchemeInput")
@dataclass(frozen=True, slots=True)
class SchemeInput:
    """A series' latest figure; and for an index, its figure at the scheme's base date. `missing` says why not."""

    name: str
    series: str
    period: str | None = None
    value: float | None = None
    base: float | None = None
    missing: str | None = None


@stored_as("SchemeFigures")
@dataclass(frozen=True, slots=True)
class SchemeFigures:
    """A scheme at one version, for one home. A figure is unset when an input that it needs is missing.

    `total_cost` is the purchaser's, over the term. `scheme_cost` is the landlord's.
    """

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
    equity: float | None = None
    net_return: float | None = None
    incremental_return_pct: float | None = None
    income_needed: float | None = None
    scheme_cost: float | None = None
    borrowing_rate_pct: float | None = None
    grant_requirement: float | None = None
    funding_ratio_pct: float | None = None
    excess_grant: float | None = None
    total_excess_grant: float | None = None
    freshness: tuple[Freshness, ...] = ()


@stored_as("AreaSurplus")
@dataclass(frozen=True, slots=True)
class AreaSurplus:
    """The shares retained in one area. `period` is that of its latest price."""

    area: str
    series: str
    period: str | None
    initial_value: float
    remaining_value: float
    realised_surplus: float
    unrealised_surplus: float
    unvalued: float


@stored_as("Surplus")
@dataclass(frozen=True, slots=True)
class Surplus:
    """A register at one version. `unvalued` is the initial value of shares that no series reaches."""

    register: str
    version: int
    model_revision: int
    as_at: str | None
    staircasing_pct: float
    initial_value: float
    remaining_value: float
    realised_surplus: float
    unrealised_surplus: float
    total_surplus: float
    unvalued: float
    areas: tuple[AreaSurplus, ...]
    freshness: tuple[Freshness, ...] = ()
