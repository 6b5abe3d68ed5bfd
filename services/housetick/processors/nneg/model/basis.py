"""A basis: every assumption behind a price. The journal holds it whole, with its life table."""

import hashlib
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field

from housetick.contracts.choices import IndexMethod, Sex
from housetick.contracts.errors import InputError
from housetick.contracts.nneg import Age, LoanRate
from housetick.contracts.records import Change, Given, Rate, Share, to_json
from housetick.processors.nneg.model.exits import LifeTable
from housetick.processors.nneg.model.home_against_index import HomeAgainstIndex

_ScalePct = Annotated[float, Field(ge=0, le=1000)]
_Points = Annotated[float, Field(ge=-20, le=20)]
_ChangePct = Annotated[float, Field(ge=-100, le=1000)]
_LtvPct = Annotated[float, Field(ge=1, le=100)]

_CARD_AGES = (55, 60, 65, 70, 75, 80, 85, 90)
_CARD_LTVS_PCT = (10.0, 20.0, 30.0, 40.0, 50.0, 60.0)
_DIGEST_LENGTH = 12
_GROWTH_YEARS = 20
"""The index's growth is measured over this many years unless a basis says otherwise. The paper's data has as many."""
FEWEST_GROWTH_YEARS = 5
"""That growth is carried on for the rest of a borrower's life, so less history than this is not used at all."""


def _unwritten_at(default: object) -> Any:
    """Leave a key out of a basis's JSON while it is at its default, so that a basis without it keeps its hash."""
    return Field(exclude_if=lambda value: value == default)


class Approach(StrEnum):
    """How fast the home under a roll-up loan is taken to grow."""

    DEFERMENT = "deferment"
    """It grows at the interest rate less the deferment rate."""
    REAL_WORLD = "real-world"
    """It grows at a rate that the basis assumes."""


@dataclass(frozen=True, slots=True)
class Stress(Given):
    """A named change to the assumptions. A `_pct` is a share of what it changes, and `_points` are added to it."""

    name: Annotated[str, Field(min_length=1, max_length=60)]
    house_prices_pct: Change = 0.0
    mortality_pct: _ChangePct = 0.0
    prepayment_pct: _ChangePct = 0.0
    volatility_points: _Points = 0.0
    rates_points: _Points = 0.0
    deferment_points: _Points = 0.0

    @property
    def index_ratio(self) -> float:
        """What it multiplies house prices by."""
        return 1 + self.house_prices_pct / 100

    @property
    def changes_exits(self) -> bool:
        """Whether it changes when loans end."""
        return bool(self.mortality_pct or self.prepayment_pct)


NO_STRESS = Stress(name="none")
STANDARD_STRESSES = (
    Stress(name="property -30%", house_prices_pct=-30),
    Stress(name="volatility +3", volatility_points=3),
    Stress(name="mortality -20%", mortality_pct=-20),
    Stress(name="rates +1", rates_points=1),
    Stress(name="rates -1", rates_points=-1),
    Stress(name="deferment +1", deferment_points=1),
    Stress(name="prepayment +50%", prepayment_pct=50),
    Stress(name="prepayment -50%", prepayment_pct=-50),
)


@dataclass(frozen=True, slots=True, kw_only=True)
class IndexLinked(Given):
    """The assumptions for index-linked loans: the index's yearly growth, and how one home drifts and wanders.

    The growth is either assumed, or measured over the last years of a series.
    """

    growth_pct: Rate | None = None
    drift_pct: _Points
    volatility_pct: Share
    noise_pct: Annotated[Share, _unwritten_at(0.0)] = 0.0
    growth_series: Annotated[str | None, _unwritten_at(None)] = None
    growth_years: Annotated[int, Field(ge=FEWEST_GROWTH_YEARS, le=100), _unwritten_at(_GROWTH_YEARS)] = _GROWTH_YEARS

    def __post_init__(self) -> None:
        if (self.growth_pct is None) == (self.growth_series is None):
            raise InputError('Give growth_pct, or a growth_series such as "ukhpi/K02000001/all", and not both.')
        if self.growth_series is None and self.growth_years != _GROWTH_YEARS:
            raise InputError("growth_years needs a growth_series to measure.")

    @property
    def home(self) -> HomeAgainstIndex:
        """The model of one home's price against the index."""
        return HomeAgainstIndex(
            drift=self.drift_pct / 100,
            volatility=self.volatility_pct / 100,
            noise=self.noise_pct / 100,
        )


@dataclass(frozen=True, slots=True)
class Card(Given):
    """The new loans that the rate card shows. A couple on it are both of one age."""

    ages: Annotated[tuple[Age, ...], Field(min_length=1, max_length=50)] = _CARD_AGES
    ltvs_pct: Annotated[tuple[_LtvPct, ...], Field(min_length=1, max_length=20)] = _CARD_LTVS_PCT
    sex: Annotated[tuple[Sex, ...], Field(min_length=1, max_length=2)] = (Sex.MALE, Sex.FEMALE)
    roll_up_rate_pct: LoanRate = 6.0
    index_linked_rate_pct: LoanRate = 3.2


@dataclass(frozen=True)
class Basis(Given):
    """The assumptions on which guarantees are priced. docs/nneg.md says what each key means.

    Interest, deferment and growth rates are continuous.
    """

    life_table: LifeTable
    volatility_pct: Share
    approach: Approach = Approach.DEFERMENT
    deferment_pct: Rate | None = None
    deferment_date: date | None = None
    growth_pct: Rate | None = None
    curve: str | None = None
    rate_pct: Rate | None = None
    spread_pct: _Points = 0.0
    mortality_pct: _ScalePct = 100.0
    improvement_pct: Annotated[float, Field(ge=-5, le=10)] = 0.0
    care_entry_pct: _ScalePct = 100.0
    prepayment_pct: Share = 0.0
    ends_at_first_death: bool = False
    sale_costs_pct: Annotated[float, Field(ge=0, le=50)] = 0.0
    sale_delay_years: Annotated[float, Field(ge=0, le=5)] = 0.0
    dilapidation_pct: Annotated[float, Field(ge=0, le=20)] = 0.0
    index_linked: IndexLinked | None = None
    stresses: Annotated[tuple[Stress, ...], Field(max_length=30)] = STANDARD_STRESSES
    card: Card = Card()
    local_index: Annotated[bool, _unwritten_at(False)] = False

    @property
    def index_method(self) -> IndexMethod:
        """The index that gives each home's value today."""
        return IndexMethod.LOCAL if self.local_index else IndexMethod.UKHPI

    def __post_init__(self) -> None:
        has_whole_deferment = self.deferment_pct is not None and self.deferment_date is not None
        has_any_deferment = self.deferment_pct is not None or self.deferment_date is not None
        has_growth = self.growth_pct is not None
        has_curve = self.curve is not None
        has_flat_rate = self.rate_pct is not None

        problems = []
        if self.approach is Approach.DEFERMENT and (has_growth or not has_whole_deferment):
            problems.append(
                "The deferment approach needs deferment_pct, and deferment_date for when it was set, and takes no "
                "growth_pct. There is no default rate: it changes twice a year."
            )
        if self.approach is Approach.REAL_WORLD and (has_any_deferment or not has_growth):
            problems.append("The real-world approach needs growth_pct, and takes no deferment rate.")
        if has_curve == has_flat_rate:
            problems.append('Give a curve, such as "boe/curve/nominal", or a flat rate_pct, and not both.')
        if len({stress.name for stress in self.stresses}) < len(self.stresses):
            problems.append("Two stresses have one name.")
        if problems:
            raise InputError(" ".join(problems))

    @property
    def series(self) -> tuple[str, ...]:
        """The series that it names. `housetick apply` warns if one has not been published."""
        if self.index_linked is None or self.index_linked.growth_series is None:
            return ()
        return (self.index_linked.growth_series,)

    @cached_property
    def digest(self) -> str:
        """A short hash of every assumption. Results give it as `basis_hash`."""
        return hashlib.sha256(to_json(self).encode()).hexdigest()[:_DIGEST_LENGTH]
