"""How a benchmark site's appraisal is put in a table and in words, for the terminal, the workbook and the page.

The desk's appraisal.js has the same lines.
"""

from dataclasses import dataclass
from enum import Enum

from housetick.contracts.viability import APPRAISAL_TITLE, Appraisal, BenchmarkSite, Follows, SiteValuation

TITLE = APPRAISAL_TITLE

_WHY_THERE_IS_NONE = {
    "printed": "the policy's source prints the target, and not the site's figures behind it.",
    "imported": "an imported matrix has no benchmark site.",
    "fitted": "a fitted formula has no benchmark site.",
    "appraised": "the policy was stored without its benchmark site. Apply its file again to add the site.",
}
_HOW_THE_AFFORDABLE_PRICE_MOVES = {
    Follows.NOTHING: "is fixed",
    Follows.PRICE: "follows house prices",
    Follows.COST: "follows build costs",
}


class Form(Enum):
    """How a row's figures are written. Each value is a template for one figure."""

    SHARE = "{:.0f}%"
    EXACT_SHARE = "{:.2f}%"
    CHANGE = "{:+.2f}%"
    PRICE = "{:,.2f}"
    POUNDS = "{:,.0f}"


@dataclass(frozen=True, slots=True, kw_only=True)
class Row:
    """One line of an appraisal, with a figure for each of its valuations."""

    label: str
    figures: tuple[float | None, ...]
    form: Form
    is_total: bool

    @property
    def texts(self) -> list[str]:
        """The figures as they are shown. Only a tipping point can be missing."""
        return ["none" if figure is None else self.form.value.format(figure) for figure in self.figures]


def headings(appraisal: Appraisal) -> list[str]:
    """Return the heading of the column of labels, and then that of each valuation."""
    return ["Appraisal, in £", *_valuations(appraisal)]


def rows(appraisal: Appraisal) -> list[Row]:
    """Return what each valuation assumes, then its lines, and then its tipping point."""
    site = appraisal.site
    valuations = _valuations(appraisal).values()

    def row(label: str, field: str, *, form: Form = Form.POUNDS, is_total: bool = False) -> Row:
        figures = tuple(getattr(valuation, field) for valuation in valuations)
        return Row(label=label, figures=figures, form=form, is_total=is_total)

    return [
        row("Affordable homes", "affordable_pct", form=Form.SHARE),
        row("Change in house prices", "price_change_pct", form=Form.CHANGE),
        row("Change in build costs", "cost_change_pct", form=Form.CHANGE),
        row("Change in land value", "land_change_pct", form=Form.CHANGE),
        row("Sale price a m²", "sale_price_per_m2", form=Form.PRICE),
        row("Market sales", "market_sales"),
        row(f"Affordable sales, £{_stated(site.affordable_price_per_m2)} a m²", "affordable_sales"),
        row("Gross development value", "gross_development_value", is_total=True),
        row(f"Build costs, £{_stated(site.build_cost_per_m2)} a m²", "build_costs"),
        row(f"Fees, {_stated(site.fees_pct)}% of build costs", "fees"),
        row(f"Contributions, £{_stated(site.contributions_per_home)} a home", "contributions"),
        row(f"Interest on those three, {_stated(site.finance_rate_pct)}% a year", "interest_on_outlay"),
        row(f"Selling costs, {_stated(site.selling_costs_pct)}% of market sales", "selling_costs"),
        row(f"Profit, {_stated(site.profit_pct)}% of market sales", "market_profit"),
        row(f"Profit, {_stated(site.affordable_profit_pct)}% of affordable sales", "affordable_profit"),
        row(f"Land purchase costs, {_stated(site.land_purchase_costs_pct)}%", "land_purchase_costs"),
        row(f"Interest on the land, {_stated(site.finance_rate_pct)}% a year", "interest_on_land"),
        row("Rounding", "rounding"),
        row("Residual land value", "residual_land_value", is_total=True),
        row(f"Alternative use value, £{_stated(site.alternative_use_value_per_ha)} a ha", "alternative_use_value"),
        row(f"Landowner's premium, {_premium(site)}", "landowner_premium"),
        row("Threshold land value", "threshold_land_value", is_total=True),
        row("Residual less threshold", "headroom", is_total=True),
        row("Tipping point, in affordable homes", "tipping_point_pct", form=Form.EXACT_SHARE),
    ]


def explanation(appraisal: Appraisal, *, cell_source: str | None) -> list[str]:
    """Return the sentences that go under the table. They lead from the site as stated to the target."""
    site = appraisal.site
    sentences = [
        f"The site has {_stated(site.homes)} homes of {_stated(site.floor_area_m2)} m² on {_stated(site.hectares)} ha, "
        f"with a build of {_stated(site.build_years * 12)} months.",
        "Interest compounds, over half of that time on the outlay, and over all of it on the land and its purchase.",
        "The rates beside the lines are at the base date. The price of affordable homes "
        f"{_HOW_THE_AFFORDABLE_PRICE_MOVES[site.affordable_price_follows]}.",
        f"Price scaling: the sale price is changed by {appraisal.price_scaling_pct:+.2f}%, from "
        f"£{site.sale_price_per_m2:,.2f} to £{appraisal.scaled.sale_price_per_m2:,.2f} a m², so that the site is just "
        f"viable at the base target of {appraisal.scaled.affordable_pct}%.",
    ]
    if appraisal.at_cell is not None:
        sentences.append(_from_cell_to_target(appraisal.at_cell, cell_source=cell_source))
        sentences.append("The last column has each index at its own figure, and not its step. It sets no target.")
    return sentences


def why_there_is_none(cell_source: str | None) -> str:
    """Say why a policy has no appraisal. Its matrix is known by the source of a cell, if there is one."""
    reason = _WHY_THERE_IS_NONE.get(cell_source or "", "housetick holds no benchmark site for this policy.")
    return f"There is no appraisal: {reason}"


def _valuations(appraisal: Appraisal) -> dict[str, SiteValuation]:
    by_heading = {
        "Base, stated": appraisal.as_stated,
        "Base, scaled": appraisal.scaled,
        "At the cell": appraisal.at_cell,
        "At the figures": appraisal.at_figures,
    }
    return {heading: valuation for heading, valuation in by_heading.items() if valuation is not None}


def _from_cell_to_target(at_cell: SiteValuation, *, cell_source: str | None) -> str:
    target_pct = at_cell.affordable_pct
    if cell_source != "appraised":
        return f"The target of {target_pct}% is from the matrix's file, so the appraisal is only a check on it."
    if at_cell.tipping_point_pct is None:
        return f"At the cell, the site is not viable even with no affordable homes, so the target is {target_pct}%."
    tipping_point = f"At the cell, the tipping point is {at_cell.tipping_point_pct:.2f}%"
    if at_cell.tipping_point_pct >= target_pct + 0.5:
        return f"{tipping_point}, and the target is capped at {target_pct}%."
    rounded = f"{tipping_point}, which rounds to the target of {target_pct}%."
    if at_cell.headroom < 0:
        return f"{rounded} Rounding up leaves the residual £{-at_cell.headroom:,.0f} short."
    return rounded


def _premium(site: BenchmarkSite) -> str:
    in_proportion = f"{_stated(site.landowner_premium_pct)}%"
    by_area = f"£{_stated(site.landowner_premium_per_ha)} a ha"
    if site.landowner_premium_pct and site.landowner_premium_per_ha:
        return f"{in_proportion} and {by_area}"
    return by_area if site.landowner_premium_per_ha else in_proportion


def _stated(number: float) -> str:
    """Return a number as a policy would state it, with no trailing zeros."""
    return f"{number:,.12g}"
