"""Printing an estimate of basis risk. It is all valid TOML, so it can be added to a basis's file as it stands."""

from collections.abc import Callable, Sequence

from housetick.processors.nneg.model.basis_risk import BasisRisk, HoldingPeriod
from housetick.processors.nneg.model.repeat_sales import ALL, SalesGroup
from housetick.reports.terminal import percent, show, table_lines


def show_estimate(risk: BasisRisk) -> None:
    """Show the sales and the holding periods as comments, and then the keys of an `index_linked` section."""
    _show_sales("Sales of homes sold more than once", risk.repeat_sales, lambda group: f"{group.sales:,}")
    _show_sales("Their mean price", risk.repeat_sales, lambda group: f"{group.mean_price:,.0f}")
    _show_holding_periods(risk.holding_periods)

    show(f"# From {risk.pairs:,} resales, a mean of {risk.mean_years:.1f} years apart.")
    best_fit = risk.with_noise or risk
    if risk.with_noise:
        show(f"# A walk alone fits a drift of {risk.drift_pct:.2f}% and a volatility of {risk.volatility_pct:.2f}%.")
    show(f"growth_pct = {risk.growth_pct:.2f}")
    show(f"drift_pct = {best_fit.drift_pct:.2f}")
    show(f"volatility_pct = {best_fit.volatility_pct:.2f}")
    if risk.with_noise:
        show(f"noise_pct = {risk.with_noise.noise_pct:.2f}")


def _show_sales(title: str, groups: Sequence[SalesGroup], figure_of: Callable[[SalesGroup], str]) -> None:
    """Show one figure of the sales, with a row for each group and a column for each area."""
    areas = [group.area for group in groups if group.group == ALL]
    figures_by_group: dict[str, dict[str, str]] = {}
    for group in groups:
        figures_by_group.setdefault(group.group, {})[group.area] = figure_of(group)
    rows = [[name, *(figures.get(area, "-") for area in areas)] for name, figures in figures_by_group.items()]
    _show_as_comments([title, *table_lines(headings=["", *areas], rows=rows)])


def _show_holding_periods(periods: Sequence[HoldingPeriod]) -> None:
    headings = (
        "Years held",
        "Resales",
        "Fitted",
        "Gain a year",
        "SD of yearly gain",
        "SD of whole gain",
        "With noise",
        "Walk alone",
    )
    rows = [
        (
            f"{period.from_years:g} " + ("or more" if period.to_years is None else f"to {period.to_years:g}"),
            f"{period.pairs:,}",
            f"{period.fitted_pairs:,}",
            f"{period.yearly_gain_pct:+.2f}%",
            percent(period.yearly_deviation_pct),
            percent(period.deviation_pct),
            percent(period.with_noise_deviation_pct),
            percent(period.walk_alone_deviation_pct),
        )
        for period in periods
    ]
    title = "Gains over the index. SD is the standard deviation, and the last two columns are what each fit makes it."
    _show_as_comments([title, *table_lines(headings=headings, rows=rows)])


def _show_as_comments(lines: Sequence[str]) -> None:
    for line in lines:
        show(f"# {line}")
    show("")
