"""What the affordability service answers. Each field has the same name in Avro and protobuf."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Cause
from housetick.contracts.errors import InputError, NotFoundError, suggestion
from housetick.contracts.records import Change, Given, Price, Rate, Share

KIND = "affordability"
MODEL_REVISION = 1


@stored_as("AgedInput")
@dataclass(frozen=True, slots=True)
class AgedInput:
    """An input as a period saw it. `age_days` runs from the end of its own period to the end of that one.

    `series` is empty for a figure that the definition states. `observations` is how many were averaged.
    """

    name: str
    series: str
    value: float | None
    period: str | None = None
    observations: int = 0
    age_days: int | None = None


@stored_as("UserCost")
@dataclass(frozen=True, slots=True)
class UserCost:
    """The parts of the user cost, in percent of the home's value a year. They add up to it."""

    interest_pct: float
    property_tax_pct: float
    tax_relief_pct: float
    upkeep_pct: float
    transaction_pct: float
    stamp_duty_pct: float
    growth_pct: float


@stored_as("DhaiChange")
@dataclass(frozen=True, slots=True)
class DhaiChange:
    """The change in DHAI, in points, and its five parts. They add up to it."""

    since: str
    total: float
    price: float
    rate: float
    income: float
    tax: float
    expectations: float


@stored_as("Affordability")
@dataclass(frozen=True, slots=True)
class Affordability:
    """One area in one period. Where there is no `dhai`, `undefined` says why.

    `income_needed` gives a DHAI of 100, and `qualifying_income` an HAI of 100. `restated_from` is the earliest past
    period that the release at version `restated_at` moved. `sequence` is that of the area's last crossing, and the
    `last_` figures are the latest that were defined.
    """

    name: str = ""
    area: str = ""
    area_name: str = ""
    version: int = 0
    model_revision: int = MODEL_REVISION
    period: str | None = None
    dhai: float | None = None
    undefined: str | None = None
    user_cost_pct: float | None = None
    user_cost: UserCost | None = None
    yearly_cost: float | None = None
    income_needed: float | None = None
    tax_rate_pct: float | None = None
    hai: float | None = None
    monthly_payment: float | None = None
    qualifying_income: float | None = None
    hoi_pct: float | None = None
    change: DhaiChange | None = None
    inputs: tuple[AgedInput, ...] = ()
    missing: tuple[str, ...] = ()
    stale: tuple[str, ...] = ()
    restated_from: str | None = None
    restated_at: int | None = None
    sequence: int = 0
    last_dhai: float | None = None
    last_hai: float | None = None

    def figure(self, name: str) -> float | None:
        return next((each.value for each in self.inputs if each.name == name), None)


@stored_as("Crossing")
@dataclass(frozen=True, slots=True)
class Crossing:
    """An event: an area's `index`, dhai or hai, has passed a level. `sequence` counts the area's from 1."""

    cursor: str
    name: str
    area: str
    area_name: str
    sequence: int
    version: int
    model_revision: int
    index: str
    level: float
    rising: bool
    cause: Cause
    period: str | None
    old_value: float
    new_value: float


@dataclass(frozen=True, slots=True)
class Supposing(Given):
    """A what-if. A figure takes the place of the period's own, and then any change is made."""

    income: Price | None = None
    value: Price | None = None
    rate_pct: Rate | None = None
    property_tax_pct: Share | None = None
    tax_rate_pct: Share | None = None
    expected_growth_pct: Rate | None = None
    income_change_pct: Change = 0
    price_change_pct: Change = 0
    rate_change_points: Annotated[float, Field(ge=-20, le=20)] = 0
    growth_change_points: Annotated[float, Field(ge=-20, le=20)] = 0


@dataclass(frozen=True, slots=True)
class AboutArea:
    """A question for a worker."""

    area: str
    period: str = ""
    supposing: Supposing | None = None


@dataclass(frozen=True, slots=True)
class AreaHistory:
    periods: tuple[Affordability, ...]


def ranked(areas: Iterable[Affordability]) -> list[Affordability]:
    """Most affordable first, and those with no index last."""
    return sorted(areas, key=lambda each: (each.dhai is None, -(each.dhai or 0), each.area))


def chosen_area(name: str, area: str, areas: Collection[str]) -> str:
    """The only area needs no naming."""
    if area in areas or (not area and len(areas) == 1):
        return area if area in areas else next(iter(areas))
    if area:
        raise NotFoundError(f'"{name}" has no area "{area}".{suggestion(area, areas)}')
    if not areas:
        raise NotFoundError(f'"{name}" has no areas yet: none of its price series has been published.')
    raise InputError(f'"{name}" has {len(areas)} areas. Name one, such as "{min(areas)}".')
