"""The options that several of the portfolio's commands take. This module is light, because `get` imports it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import typer

from housetick.contracts.choices import IndexMethod, LoanFilter, PropertyType
from housetick.contracts.errors import InputError
from housetick.contracts.portfolio import PortfolioSettings
from housetick.contracts.records import from_fields, from_options
from housetick.contracts.risk import Scenario, Shock
from housetick.options.general import pairs_in
from housetick.options.groups import OptionGroup

Bands = Annotated[str | None, typer.Option(help="Upper edges of the LTV bands, such as 60,80,100.")]
Method = Annotated[
    IndexMethod | None,
    typer.Option(
        help="The index that homes follow. local and arac-prices need Price Paid sales among the index files."
    ),
]
HomeType = Annotated[
    Literal["all", "detached", "semi-detached", "terraced", "flat"],
    typer.Option("--type", help="The type of home to show."),
]
ScenarioName = Annotated[str, typer.Option("--scenario", show_default=False, help="One that has been defined.")]
Only = Annotated[LoanFilter | None, typer.Option(help="Write only these loans.")]
Reverse = Annotated[bool, typer.Option("--reverse", help="Also find the fall in prices that breaks each limit.")]
RateChange = Annotated[
    float | None, typer.Option(metavar="POINTS", help="A what-if: also give the payments with rates this much higher.")
]
Report = Annotated[Path | None, typer.Option(help="Also write the month-end workbook, as .xlsx.")]


def rates_supposed(rate_change: float | None, *, loan: str | None) -> Scenario | None:
    """Return the scenario that --rate-change gives, if it was given."""
    if rate_change is None:
        return None
    if loan is not None:
        raise InputError("--rate-change is for the book's totals. Leave it out, or leave out --loan.")
    try:
        return from_fields(Scenario, {"rate_change_points": rate_change})
    except InputError as error:
        raise InputError(str(error).replace("rate_change_points", "--rate-change")) from None


def band_edges(bands: str | None) -> tuple[float, ...] | None:
    """Return the edges that --bands gives, once they are known to be sound."""
    if not bands:
        return None
    try:
        edges = tuple(float(edge) for edge in bands.split(","))
    except ValueError:
        raise InputError(f"--bands {bands}: Write numbers with commas between, such as 60,80,100.") from None
    try:
        return PortfolioSettings(ltv_bands_pct=edges).ltv_bands_pct
    except InputError as error:
        raise InputError(f"--bands {bands}: {error}") from None


@dataclass(frozen=True, slots=True, kw_only=True)
class ScenarioOptions(OptionGroup):
    """The name of a scenario that has been defined, or the figures of one that has not."""

    scenario: ScenarioName = ""
    shock: Annotated[
        float | None, typer.Option("--shock", metavar="PCT", help="A what-if: -20 is a fall of a fifth.")
    ] = None
    where: Annotated[
        list[str] | None, typer.Option(metavar="WHERE=PCT", help="Such as London=-30, flat=-25 or London/flat=-40.")
    ] = None
    sale_discount: Annotated[
        float | None, typer.Option("--sale-discount", metavar="PCT", help="For a forced sale.")
    ] = None
    sale_costs: Annotated[float | None, typer.Option("--sale-costs", metavar="PCT", help="Of the sale price.")] = None

    def supposed(self) -> Scenario | None:
        """Return the scenario that the figures give, if there are any figures."""
        figures = (self.shock, self.sale_discount, self.sale_costs)
        if not self.where and all(figure is None for figure in figures):
            return None
        if self.scenario:
            raise InputError("Give --scenario or the figures of one, not both.")
        return from_options(
            Scenario,
            shock_pct=self.shock,
            shocks=[_shock(where, change) for where, change in pairs_in(self.where, "--where").items()],
            sale_discount_pct=self.sale_discount,
            sale_costs_pct=self.sale_costs,
        )


def _shock(where: str, change_pct: str) -> Shock:
    """Return the shock for a --where that is REGION, TYPE or REGION/TYPE."""
    if where in tuple(PropertyType):
        keys: dict[str, object] = {"property_type": where, "shock_pct": change_pct}
    else:
        region, _, property_type = where.partition("/")
        keys = {"region": region, "property_type": property_type or None, "shock_pct": change_pct}
    try:
        return from_fields(Shock, keys)
    except InputError as error:
        raise InputError(
            f'--where "{where}={change_pct}": {error} Here it takes a shock, such as London=-30, and not a filter. '
            "To shock the loans that pass a filter, define a scenario."
        ) from None
