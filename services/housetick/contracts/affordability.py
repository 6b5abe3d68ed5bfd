"""What the affordability service answers. Each field has the same name in Avro and protobuf.

There are three indices: the Dynamic Housing Affordability Index (DHAI), the Housing Affordability Index (HAI) and the
Housing Opportunity Index (HOI). At a DHAI or an HAI of 100, the median family can just afford the home. The HOI is the
share of sales that it can afford.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import Cause
from housetick.contracts.errors import InputError, NotFoundError, suggestion
from housetick.contracts.records import Change, Given, Price, Rate, Share

KIND = "affordability"
"""The name of the processor, and of its one kind of definition."""
MODEL_REVISION = 2
"""Each result carries this number, which goes up when a change to the model changes its figures."""

INCOME_SHARE_PCT = 25.0
"""The share of its income that the paper allows a family to spend on its home."""
HOLDING_YEARS = 15.0
"""How long the paper expects a family to keep its home."""

# The names of the questions that the gateway puts to a worker. They are stored in tickets, so they must not change.
PERIOD_QUESTION = "period"
HISTORY_QUESTION = "history"
RANKING_QUESTION = "ranking"
SENTIMENT_QUESTION = "sentiment"


class Group(StrEnum):
    """The kinds of area that are ranked apart, in the order in which they are listed. A study may name others."""

    AREAS = "areas"
    """These are the areas whose codes do not say what kind they are."""
    AUTHORITIES = "authorities"
    METROS = "metros"
    COUNTIES = "counties"
    STATES = "states"
    DIVISIONS = "divisions"
    REGIONS = "regions"
    NATIONS = "nations"
    ABOLISHED = "abolished councils"


_POSITION_BY_GROUP = {group.value: position for position, group in enumerate(Group)}


@stored_as("AgedInput")
@dataclass(frozen=True, slots=True)
class AgedInput:
    """The figure that one input had in a period, and how old that figure was."""

    name: str
    series: str
    """This is empty for a figure that the definition states, or that a what-if supposes."""
    value: float | None
    period: str | None = None
    """The period of the last observation that was used."""
    observations: int = 0
    """How many observations were averaged."""
    age_days: int | None = None
    """The days from the end of that observation's period to the end of the result's."""


@stored_as("UserCost")
@dataclass(frozen=True, slots=True)
class UserCost:
    """The parts that add up to the user cost, which is the yearly cost of owning as a percentage of the value."""

    interest_pct: float
    property_tax_pct: float
    """This includes any council tax."""
    tax_relief_pct: float
    upkeep_pct: float
    transaction_pct: float
    stamp_duty_pct: float
    growth_pct: float
    """The expected rise in the price, which lowers the cost and so has its sign reversed."""


@stored_as("DhaiChange")
@dataclass(frozen=True, slots=True)
class DhaiChange:
    """A change in the DHAI, in points, and the five parts that add up to it."""

    since: str
    """The period that the change is from, or "as it is" for a what-if."""
    total: float
    price: float
    rate: float
    income: float
    tax: float
    expectations: float


@stored_as("Affordability")
@dataclass(frozen=True, slots=True)
class Affordability:
    """The indices of one area in one period, with their working."""

    name: str = ""
    """The name of the definition."""
    area: str = ""
    area_name: str = ""
    version: int = 0
    model_revision: int = 1
    period: str | None = None
    dhai: float | None = None
    undefined: str | None = None
    """Why there is no DHAI, if there is none."""
    user_cost_pct: float | None = None
    user_cost: UserCost | None = None
    yearly_cost: float | None = None
    income_needed: float | None = None
    """The income at which the DHAI would be 100."""
    tax_rate_pct: float | None = None
    hai: float | None = None
    monthly_payment: float | None = None
    qualifying_income: float | None = None
    """The income at which the HAI would be 100."""
    hoi_pct: float | None = None
    change: DhaiChange | None = None
    inputs: tuple[AgedInput, ...] = ()
    missing: tuple[str, ...] = ()
    """The names of the inputs that have no figure."""
    stale: tuple[str, ...] = ()
    """The names of the inputs whose figures are too old."""
    restated_from: str | None = None
    """The earliest past period that was changed by the release at version `restated_at`."""
    restated_at: int | None = None
    sequence: int = 0
    """The number of the area's last crossing."""
    last_dhai: float | None = None
    """The latest DHAI that was defined, from which the next crossing is judged. `last_hai` is the same for the HAI."""
    last_hai: float | None = None
    income_share_pct: float = INCOME_SHARE_PCT
    """The share of its income that the DHAI and the HAI allow the family to spend on its home."""
    holding_years: float = HOLDING_YEARS
    """How long the family keeps the home. The costs of moving are spread over this."""
    price_period: str | None = None
    """The period of the last price that was used. It may be well before `period`."""
    group: str = ""
    """The kind of area that this is ranked among, such as "authorities"."""
    rank: int | None = None
    """Its place in that group. Only a ranking has this, and not for an abolished council or an area with no DHAI."""
    other_codes: tuple[str, ...] = ()
    """The codes under which the definition has the same place again. A ranking lists it under only one."""
    notes: tuple[str, ...] = ()
    """What to bear in mind when comparing it with other areas."""
    sentiment_series: str = ""
    """The series of buying sentiment that its indices can be compared with, if the definition names one."""

    def figure(self, name: str) -> float | None:
        """Return the figure of the input with this name, such as "income", or None if it has none."""
        for used in self.inputs:
            if used.name == name:
                return used.value
        return None


@stored_as("Crossing")
@dataclass(frozen=True, slots=True)
class Crossing:
    """The event that one of an area's indices has passed a level."""

    cursor: str
    name: str
    area: str
    area_name: str
    sequence: int
    """This counts the area's crossings, from 1."""
    version: int
    model_revision: int
    index: str
    """Either "dhai" or "hai"."""
    level: float
    rising: bool
    cause: Cause
    period: str | None
    old_value: float
    new_value: float
    corrects_version: int | None = None
    """If an undo brought this about, the version that was undone."""


@dataclass(frozen=True, slots=True)
class Supposing(Given):
    """A what-if. Each figure that is given replaces the period's own, and then each change is made."""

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
    """What the gateway asks a worker about. An empty period means the latest."""

    area: str
    period: str = ""
    supposing: Supposing | None = None


@dataclass(frozen=True, slots=True)
class AreaHistory:
    """A worker's answer with an area's figures in every period, oldest first."""

    periods: tuple[Affordability, ...]


@dataclass(frozen=True, slots=True)
class AreasInPeriod:
    """A worker's answer with every area's figures in one period."""

    areas: tuple[Affordability, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class SentimentYear:
    """The means of sentiment and of each index in one year. An index that is undefined in any period has none."""

    year: int
    periods: int
    """How many of the definition's periods were averaged. The first and last years may not be whole."""
    sentiment: float
    dhai: float | None
    hai: float | None
    hoi_pct: float | None
    stale: tuple[str, ...]
    """The names of the inputs that were too old in any of those periods."""


@dataclass(frozen=True, slots=True, kw_only=True)
class SentimentFit:
    """The line `sentiment = constant + coefficient x index`, fitted by ordinary least squares to yearly means."""

    index: str
    """One of "dhai", "hai" and "hoi"."""
    years: int
    """How many years it is fitted to."""
    constant: float | None = None
    constant_t: float | None = None
    coefficient: float | None = None
    coefficient_t: float | None = None
    adjusted_r_squared: float | None = None
    elasticity: float | None = None
    """The percentage by which sentiment rises when the index rises by 1%, at their means."""
    undefined: str | None = None
    """Why there is no fit, if there is none."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Sentiment:
    """How well each of an area's indices follows the share of people who think it a good time to buy a home."""

    name: str
    area: str
    area_name: str
    version: int
    model_revision: int
    series: str
    fits: tuple[SentimentFit, ...]
    years: tuple[SentimentYear, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Years(Given):
    """The first and last years to compare with sentiment. One that is None sets no limit."""

    first_year: Annotated[int, Field(ge=1000, le=2999)] | None = None
    last_year: Annotated[int, Field(ge=1000, le=2999)] | None = None

    def __post_init__(self) -> None:
        if self.first_year and self.last_year and self.first_year > self.last_year:
            raise ValueError("the first year is after the last")

    def include(self, year: int) -> bool:
        return (self.first_year or year) <= year <= (self.last_year or year)

    @property
    def in_words(self) -> str:
        """The limits as the end of a sentence, such as " from 2003 up to 2014"."""
        first = f" from {self.first_year}" if self.first_year else ""
        last = f" up to {self.last_year}" if self.last_year else ""
        return first + last


@dataclass(frozen=True, slots=True, kw_only=True)
class AboutSentiment:
    """What the gateway asks a worker to compare with sentiment."""

    area: str
    years: Years


def ranked(areas: Iterable[Affordability]) -> list[Affordability]:
    """Return each place once, group by group, with its rank. An area by itself is given no rank.

    In a group the highest DHAI is first, and those that have none are last. Ties go by the areas' codes.
    """

    def position(area: Affordability) -> tuple[int, str, float, str]:
        # The groups that a study names for itself come first.
        group_position = _POSITION_BY_GROUP.get(area.group, -1)
        return group_position, area.group, math.inf if area.dhai is None else -area.dhai, area.area

    places = sorted(_each_place_once(areas), key=position)
    ranked_so_far: Counter[str] = Counter()
    ranking = []
    for area in places:
        rank = None
        if len(places) > 1 and area.dhai is not None and area.group != Group.ABOLISHED:
            ranked_so_far[area.group] += 1
            rank = ranked_so_far[area.group]
        ranking.append(replace(area, rank=rank))
    return ranking


def _each_place_once(areas: Iterable[Affordability]) -> list[Affordability]:
    """Of a place's several codes, keep the one with the latest price. A tie goes to the higher code, which is newer."""

    def merit(area: Affordability) -> tuple[str, str]:
        return area.price_period or "", area.area

    by_code = {area.area: area for area in areas}
    return [
        area
        for area in by_code.values()
        if all(merit(area) > merit(by_code[code]) for code in area.other_codes if code in by_code)
    ]


def notes_on(areas: Iterable[Affordability]) -> list[str]:
    """Return each note that any of some areas has, once."""
    return list(dict.fromkeys(note for area in areas for note in area.notes))


def chosen_area(name: str, area: str, areas: Collection[str]) -> str:
    """Return the code of the area that a request means, among a definition's. An only area need not be named."""
    if area in areas:
        return area
    if area:
        raise NotFoundError(f'"{name}" has no area "{area}".{suggestion(area, areas)}')
    if not areas:
        raise no_areas_yet(name)
    if len(areas) > 1:
        raise InputError(f'"{name}" has {len(areas)} areas. Name one, such as "{min(areas)}".')
    (only_area,) = areas
    return only_area


def no_areas_yet(name: str) -> NotFoundError:
    """Return the error for a definition that has no areas."""
    return NotFoundError(f'"{name}" has no areas yet: none of its price series has been published.')
