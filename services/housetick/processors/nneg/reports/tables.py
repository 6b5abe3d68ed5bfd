"""Printing books, loans, quotes and rate cards, as tables or as JSON.

A result is `live` if it came from a running system. Only then has it a version to show.
"""

from collections.abc import Iterable, Sequence

from housetick.contracts.choices import Advance
from housetick.contracts.nneg import (
    INSTALMENTS,
    CardCell,
    ExitYear,
    ExplainedGuarantee,
    Footing,
    GuaranteeFigures,
    Guarantees,
    LargestAdvance,
    Quote,
    RateCard,
)
from housetick.reports.records import show_record
from housetick.reports.terminal import percent, pounds, show, show_table


def show_guarantees(book: Guarantees, *, as_json: bool, live: bool) -> None:
    if as_json:
        show_record(book, live=live)
        return
    show_heading(book_at(book.portfolio, book.as_at), book.footing, version=book.version if live else None)
    _show_figures(book)
    _show_groups("Age", book.ages)
    _show_groups("LTV", book.ltv_bands)
    _show_groups("Region", book.regions)
    _show_groups("No price", book.unpriced)


def show_explained(loan: ExplainedGuarantee, *, as_json: bool, live: bool) -> None:
    if as_json:
        show_record(loan, live=live)
        return
    ages = " and ".join(str(age) for age in loan.ages)
    show_heading(f"{loan.figures.name}, aged {ages},", loan.footing, version=loan.version if live else None)
    _show_paragraph(loan.working.steps)
    if loan.unpriced:
        show(f"It has no price: {loan.unpriced}.")
        return
    _show_figures(loan.figures)
    _show_years(loan.years)


def show_quote(quote: Quote, *, as_json: bool, live: bool) -> None:
    if as_json:
        show_record(quote, live=live)
        return
    show_heading("A new loan", quote.footing, version=quote.version if live else None)
    rows = [
        ("Total advance, with any drawings", pounds(quote.total_advance)),
        ("Cost of the guarantee", pounds(quote.guarantee_cost)),
        ("  as a share of the total advance", f"{quote.cost_pct:.2f}%"),
        ("Loan value, net of the guarantee", pounds(quote.loan_value)),
        ("Breakeven premium", premium_text(quote.breakeven_premium_bp)),
        ("Expected exit", f"{quote.expected_exit_years:.1f} years"),
    ]
    show_table(headings=None, rows=rows)
    _show_largest_advances(quote.largest_advances)
    _show_years(quote.years)


def show_card(card: RateCard, *, as_json: bool, live: bool) -> None:
    if as_json:
        show_record(card, live=live)
        return
    sexes = " and ".join(card.sex)
    show_heading(f"New loans to {sexes} borrowers", card.footing, version=card.version if live else None)
    rate_pct_of_product = {cell.product: cell.rate_pct for cell in card.cells}
    for product, rate_pct in rate_pct_of_product.items():
        show(f"{product} at {rate_pct:g}%: cost as a share of the advance / breakeven premium in bp (- is over 5%)")
        _show_card_cells([cell for cell in card.cells if cell.product is product])
    _show_largest_advances(card.largest_advances)


def book_at(portfolio: str, as_at: str | None) -> str:
    """Return the start of a book's heading."""
    return f"{portfolio}, at {as_at or 'no'} house prices,"


def premium_text(premium_bp: float | None) -> str:
    return "none up to 5%" if premium_bp is None else f"{premium_bp:.1f} bp"


def _show_paragraph(lines: Iterable[str]) -> None:
    """Show some lines, and then an empty one."""
    show("\n".join([*lines, ""]))


def show_heading(subject: str, footing: Footing, *, version: int | None) -> None:
    """Say what was priced and on what, with any notes."""
    heading = f'{subject} on the basis "{footing.basis}" ({footing.basis_hash}), day {footing.day or "not set"}'
    if footing.curve_date:
        heading += f", curve of {footing.curve_date}"
    if footing.deferment_date:
        heading += f", deferment {footing.deferment_pct:g}% of {footing.deferment_date}"
    if version is not None:
        heading += f" (version {version})"
    lines = [heading]
    if growth := footing.index_growth:
        lines.append(
            f'Index-linked loans grow with "{growth.series}": {growth.growth_pct:.2f}% a year '
            f"from {growth.first_period} to {growth.last_period}."
        )
    _show_paragraph([*lines, *footing.notes])


def _has_no_price(figures: Guarantees | GuaranteeFigures) -> bool:
    """Only a loan that is priced adds to the indexed value. Where none does, the cost is unknown and not zero."""
    return figures.loans > 0 and figures.indexed_value == 0


def _show_figures(figures: Guarantees | GuaranteeFigures) -> None:
    rows = [("Loans", f"{figures.loans:,}"), ("Balance", pounds(figures.balance))]
    if _has_no_price(figures):
        show_table(headings=None, rows=rows)
        _show_paragraph(["No loan has a price."])
        return
    rows += [
        ("Indexed value", pounds(figures.indexed_value)),
        ("Cost of the guarantee", pounds(figures.guarantee_cost)),
        ("  change for house prices +1% (delta)", pounds(figures.delta)),
        ("  change for volatility +1 point (vega)", pounds(figures.vega)),
        ("  change for rates +1 point", pounds(figures.rate_sensitivity)),
        ("  change for deferment +1 point", pounds(figures.deferment_sensitivity)),
        ("Loan value, net of the guarantee", pounds(figures.loan_value)),
    ]
    show_table(headings=None, rows=rows)
    stresses = [(stress.name, pounds(stress.guarantee_cost), pounds(stress.loan_value)) for stress in figures.stresses]
    show_table(headings=("Stress", "Cost", "Loan value"), rows=stresses)


def _show_groups(title: str, groups: Sequence[GuaranteeFigures]) -> None:
    """Show one way of splitting a book, in whole pounds, unless it is empty."""
    if not groups:
        return
    rows = []
    for group in groups:
        prices = (group.guarantee_cost, group.loan_value, group.delta, group.vega)
        price_cells = ["-" if _has_no_price(group) else f"{price:,.0f}" for price in prices]
        rows.append([group.name, f"{group.loans:,}", f"{group.balance:,.0f}", *price_cells])
    show_table(headings=(title, "Loans", "Balance", "Cost", "Loan value", "Delta", "Vega"), rows=rows)


def _show_years(years: Iterable[ExitYear]) -> None:
    headings = ("Year", "Chance of exit", "Balance", "Forward price", "Spot rate", "Put", "Chance x put")
    rows = [
        (
            exit_year.year,
            f"{exit_year.exit_chance:.6f}",
            pounds(exit_year.balance),
            pounds(exit_year.forward),
            f"{exit_year.spot_rate_pct:.3f}%",
            pounds(exit_year.put),
            pounds(exit_year.exit_chance * exit_year.put),
        )
        for exit_year in years
    ]
    show_table(headings=headings, rows=rows, text_columns=0)


def _show_card_cells(cells: Sequence[CardCell]) -> None:
    """Show one product's cells, with a row for each age and a column for each LTV."""
    texts_by_age: dict[int, dict[str, str]] = {}
    for cell in cells:
        premium = "-" if cell.breakeven_premium_bp is None else f"{cell.breakeven_premium_bp:.0f}"
        texts_by_heading = texts_by_age.setdefault(cell.age, {})
        texts_by_heading[f"LTV {cell.ltv_pct:g}%"] = f"{cell.cost_pct:.1f}% / {premium:>3}"
    ltv_headings = list(texts_by_age[cells[0].age])
    rows = [(age, *texts.values()) for age, texts in texts_by_age.items()]
    show_table(headings=("Age", *ltv_headings), rows=rows)


def _show_largest_advances(advances: Sequence[LargestAdvance]) -> None:
    """Show a lump sum against instalments, for each age. A basis that cannot price index-linked loans has neither."""
    if not advances:
        return
    first = advances[0]
    show(
        f"The largest index-linked advance, at a charge of {first.charge_pct:g}% "
        f"over an index that grows by {first.index_growth_pct:.2f}% a year"
    )
    rows = []
    for advance in advances:
        share = percent(advance.largest_advance_pct)
        rows.append(
            (
                " and ".join(str(age) for age in advance.ages),
                "at once" if advance.advance is Advance.LUMP else f"in {INSTALMENTS} instalments",
                f"{advance.expected_exit_years:.1f} years",
                premium_text(advance.breakeven_premium_bp),
                share if advance.amount is None else f"{pounds(advance.amount)} ({share})",
            )
        )
    headings = ("Age", "Lent", "Expected exit", "Breakeven premium", "Largest advance")
    show_table(headings=headings, rows=rows, text_columns=2)
