"""Printing the ownership results that are more than a plain list of figures.

`live` says that a result came from the running system, so that its version is shown.
"""

from collections.abc import Sequence

from housetick.contracts.ownership import SchemeFigures, Surplus
from housetick.contracts.records import to_json_fields
from housetick.processors.ownership.model.products import ProductFigures
from housetick.processors.ownership.model.taxpayer import Audit, Demand, RegionDemand, Saving
from housetick.reports.records import show_figures, show_records
from housetick.reports.terminal import percent, pounds, say, show_json, show_table, whole_number


def show_products(products: Sequence[ProductFigures], *, as_json: bool) -> None:
    """Print the figures of each product, a row each."""
    if as_json:
        show_json({"products": [to_json_fields(product) for product in products]})
    else:
        show_records(products)


def show_audit(audit: Audit, *, as_json: bool) -> None:
    """Print an audit's totals, and then the paper's Figure 17, with a row for each product."""
    show_figures(audit, as_json=as_json)
    if as_json:
        return
    headings = ["product", "sales", "no income", "could buy more", "mean extra"]
    headings_for_the_year = ["sales in year", "could buy more in year", "grant saved in year"]
    rows = [
        (
            product.product,
            whole_number(product.sales),
            whole_number(product.without_income),
            percent(product.could_buy_more_pct),
            pounds(product.mean_extra),
            whole_number(product.sales_in_year),
            whole_number(product.could_buy_more_in_year),
            pounds(product.grant_saved_in_year),
        )
        for product in audit.products
    ]
    show_table([*headings, *headings_for_the_year], rows)


def show_demand(demand: Demand, *, as_json: bool) -> None:
    """Print the demand in total, and then by region and by income, as in the paper's Figures 19 and 18."""
    _say_if_only_gross(demand)
    show_figures(demand, as_json=as_json)
    if as_json:
        return
    headings = ["region", "quartile from", "lower quartile", "threshold"]
    region_rows = [
        (
            region.region,
            _source_of_quartile(region),
            pounds(region.lower_quartile),
            pounds(region.threshold),
            whole_number(region.lettings),
            whole_number(region.without_income),
            whole_number(region.could_buy),
            whole_number(region.demand),
        )
        for region in demand.regions
    ]
    show_table([*headings, "lettings", "no income", "could buy", "demand"], region_rows, text_columns=2)
    if sum(region.demand or 0 for region in demand.regions) != demand.demand:
        say("Each region's demand is scaled by its own lettings, so the regions do not add up to the whole.")

    band_rows = [
        (
            f"over {band.above:,}" if band.up_to is None else f"up to {band.up_to:,}",
            whole_number(band.lettings),
            percent(band.lettings_pct),
            percent(band.cumulative_pct),
            whole_number(band.could_buy),
        )
        for band in demand.income_bands
    ]
    show_table(["income", "lettings", "share", "cumulative", "could buy"], band_rows)


def _source_of_quartile(region: RegionDemand) -> str:
    if region.lower_quartile is None:
        return "-"
    return "2004-05" if region.threshold_is_from_2004_05 else "--quartile"


def show_saving(saving: Saving, *, as_json: bool) -> None:
    """Print the gross saving and the net one."""
    _say_if_only_gross(saving)
    show_figures(saving, as_json=as_json)


def _say_if_only_gross(figures: Saving | Demand) -> None:
    if figures.saving is not None and figures.net_saving is None:
        say("The saving is gross. For the net saving, give the grant for a low-cost home with --ownership-grant.")


def show_scheme(figures: SchemeFigures, *, as_json: bool, live: bool) -> None:
    """Print a scheme's figures and the inputs behind them, and say why any input is missing."""
    show_figures(figures, as_json=as_json, live=live)
    if not as_json:
        rows = [
            (used.name, used.series, used.period or "", pounds(used.value), pounds(used.base))
            for used in figures.inputs
        ]
        show_table(["input", "series", "period", "figure", "base"], rows, text_columns=3)
    for used in figures.inputs:
        if used.missing:
            say(f"{used.name}: {used.missing}")


def show_surplus(surplus: Surplus, *, as_json: bool, live: bool) -> None:
    """Print a register's surplus in total and by area, and say which shares could not be valued."""
    show_figures(surplus, as_json=as_json, live=live)
    if not as_json:
        show_records(surplus.areas, text_columns=3)
    for area in surplus.areas:
        if area.unvalued:
            say(f'{pounds(area.unvalued)} in {area.area} is left out: "{area.series}" does not reach back to it.')
