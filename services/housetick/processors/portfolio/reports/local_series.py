"""A local series in the terminal."""

from housetick.contracts.local_index import LocalSeries
from housetick.reports.terminal import show, show_table


def show_local_series(series: LocalSeries) -> None:
    """Show a row for each year, with the prices of its last month."""
    show(f"{series.name}, against {series.official_series or 'the UK HPI'}. It is made from {series.source}.")
    last_months = {int(month.month[:4]): month for month in series.months}
    rows = []
    for year in series.years:
        month = last_months.get(year.year)
        prices = (month.month, f"{month.official:,.0f}", f"{month.price:,.0f}") if month else ("-", "-", "-")
        against_uk_hpi = (f"{year.relative:.1f}", f"{year.standard_error_pct:.1f}%")
        rows.append((year.year, f"{year.sales:,}", f"{year.resales:,}", *against_uk_hpi, *prices))
    show_table(("Year", "Sales", "Resales", "Relative", "Standard error", "Month", "UK HPI", "Local"), rows)
