"""A shared-ownership scheme that follows the indices."""

from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Annotated, Any

from pydantic import Field

from housetick.contracts.choices import PropertyType
from housetick.contracts.ownership import MODEL_REVISION, SchemeFigures, SchemeInput
from housetick.contracts.periods import Period, parse_period
from housetick.contracts.records import Given, Money, Price, Rate, Share
from housetick.contracts.regions import AREA_CODE
from housetick.market.freshness import freshness_by_name
from housetick.market.market import Market
from housetick.processors.ownership.model.following import house_prices, latest_input
from housetick.processors.ownership.model.landlord import Development
from housetick.processors.ownership.model.purchase import SOCIAL_RENT_PCT, Purchase, Years

Margin = Annotated[float, Field(ge=-20, le=20)]


@dataclass(frozen=True, slots=True)
class Scheme(Given):
    """A rate is a number, or the name of a series. What is neither building nor land in the cost stays fixed."""

    value: Price
    value_date: str | date
    cost: Money
    share_pct: Share
    rent_rate_pct: Share
    mortgage_rate_pct: str | Rate
    borrowing_rate_pct: str | Annotated[float, Field(ge=0.001, le=40)]
    area: str = ""
    property_type: PropertyType = PropertyType.UNKNOWN
    price_series: str = ""
    cost_date: str | date | None = None
    build_series: str = ""
    build_pct: Share = 0
    land_series: str = ""
    land_pct: Share = 0
    mortgage_margin_pct: Margin = 0
    borrowing_margin_pct: Margin = 0
    grant_paid: Money | None = None
    homes: Annotated[int, Field(ge=1, le=10**8)] = 1
    growth_pct: Rate = 0
    years: Years = 25
    inflation_pct: Rate = 2
    social_rent_pct: Share = SOCIAL_RENT_PCT

    def __post_init__(self) -> None:
        if bool(self.area) == bool(self.price_series) or (self.area and not AREA_CODE.fullmatch(self.area)):
            raise ValueError("give either area, a code such as E06000014, or price_series")
        for part in ("build", "land"):
            if bool(getattr(self, f"{part}_series")) != bool(getattr(self, f"{part}_pct")):
                raise ValueError(f"give {part}_series and {part}_pct together")
        if self.build_pct + self.land_pct > 100 + 1e-9:
            raise ValueError("build_pct and land_pct come to more than 100")
        self._bases()

    def _bases(self) -> tuple[Period, Period]:
        return parse_period(str(self.value_date)), parse_period(str(self.cost_date or self.value_date))

    @property
    def series(self) -> tuple[str, ...]:
        sources = (
            self.price_series,
            self.build_series,
            self.land_series,
            self.mortgage_rate_pct,
            self.borrowing_rate_pct,
        )
        return tuple(each for each in sources if each and isinstance(each, str))

    def inputs(self, market: Market) -> dict[str, SchemeInput]:
        valued, costed = self._bases()
        prices = self.price_series or house_prices(market, self.area, self.property_type, valued.last_day)
        indices = {"price": (prices, valued), "build": (self.build_series, costed), "land": (self.land_series, costed)}
        found = {name: latest_input(market, name, *index) for name, index in indices.items() if index[0]}
        for name, rate in (("mortgage", self.mortgage_rate_pct), ("borrowing", self.borrowing_rate_pct)):
            found[name] = (
                latest_input(market, name, rate) if isinstance(rate, str) else SchemeInput(name, "", None, rate)
            )
        return found

    def figures(self, name: str, market: Market) -> SchemeFigures:
        inputs = self.inputs(market)
        growth = {key: each.value / each.base for key, each in inputs.items() if each.value and each.base}
        value = self.value * growth["price"] if "price" in growth else None
        parts = {key: pct / 100 for key, pct in (("build", self.build_pct), ("land", self.land_pct)) if pct}
        cost = (
            None
            if parts.keys() - growth
            else self.cost * (1 + sum(part * (growth[key] - 1) for key, part in parts.items()))
        )
        mortgage, borrowing = (
            None if (rate := inputs[key].value) is None else rate + margin
            for key, margin in (("mortgage", self.mortgage_margin_pct), ("borrowing", self.borrowing_margin_pct))
        )
        found: dict[str, Any] = {
            "value": value,
            "scheme_cost": cost,
            "mortgage_rate_pct": mortgage,
            "borrowing_rate_pct": borrowing,
        }
        if mortgage is not None and not -20 <= mortgage <= 60:
            inputs["mortgage"] = replace(
                inputs["mortgage"], missing=f"A mortgage rate of {mortgage:g}% is not believable."
            )
        elif value and mortgage is not None:
            later = (self.growth_pct, self.years, self.inflation_pct, self.social_rent_pct)
            found |= asdict(Purchase(value, self.share_pct, self.rent_rate_pct, mortgage, *later).figures())
        if borrowing is not None and borrowing <= 0:
            why = f"At a borrowing rate of {borrowing:g}%, any rent pays the interest."
            inputs["borrowing"] = replace(inputs["borrowing"], missing=why)
        elif value and cost is not None and borrowing:
            built = Development(value, cost, self.share_pct, self.rent_rate_pct, borrowing, self.grant_paid, self.homes)
            found |= {
                key: figure for key, figure in asdict(built.figures()).items() if "grant" in key or "ratio" in key
            }
        found["freshness"] = tuple(
            freshness_by_name(figure.series, figure.period, market) for figure in inputs.values() if figure.period
        )
        return SchemeFigures(name, market.version, MODEL_REVISION, tuple(inputs.values()), **found)
