"""How guarantees are shown."""

from collections.abc import Iterable

from housetick.contracts.nneg import (
    ExitYear,
    ExplainedGuarantee,
    Footing,
    GuaranteeFigures,
    Guarantees,
    Quote,
    RateCard,
)
from housetick.reports.records import show_record
from housetick.reports.terminal import pounds, show, show_table


def _heading(subject: str, footing: Footing, version: int | None) -> None:
    parts = [f'{subject} on the basis "{footing.basis}" ({footing.basis_hash})', f"day {footing.day or 'not set'}"]
    parts += [f"curve of {footing.curve_date}"] if footing.curve_date else []
    parts += [f"deferment {footing.deferment_pct:g}% of {footing.deferment_date}"] if footing.deferment_date else []
    show("\n".join([", ".join(parts) + ("" if version is None else f" (version {version})"), *footing.notes, ""]))


def _show_figures(figures: Guarantees | GuaranteeFigures) -> None:
    rows = {
        "Balance": figures.balance,
        "Indexed value": figures.indexed_value,
        "Cost of the guarantee": figures.guarantee_cost,
        "  change for house prices +1% (delta)": figures.delta,
        "  change for volatility +1 point (vega)": figures.vega,
        "  change for rates +1 point": figures.rate_sensitivity,
        "  change for deferment +1 point": figures.deferment_sensitivity,
        "Loan value, net of the guarantee": figures.loan_value,
    }
    show_table(None, [("Loans", f"{figures.loans:,}"), *((label, pounds(amount)) for label, amount in rows.items())])
    stressed = ((each.name, pounds(each.guarantee_cost), pounds(each.loan_value)) for each in figures.stresses)
    show_table(("Stress", "Cost", "Loan value"), stressed)


def _show_years(years: Iterable[ExitYear]) -> None:
    show_table(
        ("Year", "Chance of exit", "Balance", "Forward price", "Spot rate", "Put", "Chance x put"),
        (
            (
                y.year,
                f"{y.exit_chance:.6f}",
                pounds(y.balance),
                pounds(y.forward),
                f"{y.spot_rate_pct:.3f}%",
                pounds(y.put),
                pounds(y.exit_chance * y.put),
            )
            for y in years
        ),
        text_columns=0,
    )


def show_guarantees(book: Guarantees, as_json: bool, live: bool = True, **more: object) -> None:
    if as_json:
        show_record(book, live, **more)
        return
    _heading(f"{book.portfolio}, at {book.as_at or 'no'} house prices,", book.footing, book.version if live else None)
    _show_figures(book)
    for title, splits in (
        ("Age", book.ages),
        ("LTV", book.ltv_bands),
        ("Region", book.regions),
        ("No price", book.unpriced),
    ):
        if splits:
            rows = ((s.name, s.loans, s.balance, s.guarantee_cost, s.loan_value, s.delta, s.vega) for s in splits)
            headings = (title, "Loans", "Balance", "Cost", "Loan value", "Delta", "Vega")
            show_table(headings, ((name, *(f"{each:,.0f}" for each in rest)) for name, *rest in rows))


def show_explained(loan: ExplainedGuarantee, as_json: bool, live: bool = True) -> None:
    if as_json:
        show_record(loan, live)
        return
    _heading(
        f"{loan.figures.name}, aged {' and '.join(map(str, loan.ages))},", loan.footing, loan.version if live else None
    )
    show("\n".join([*loan.working.steps, ""]))
    if loan.unpriced:
        show(f"It has no price: {loan.unpriced}.")
        return
    _show_figures(loan.figures)
    _show_years(loan.years)


def premium_text(premium_bp: float | None) -> str:
    return "none up to 5%" if premium_bp is None else f"{premium_bp:.1f} bp"


def show_quote(quote: Quote, as_json: bool, live: bool = True) -> None:
    if as_json:
        show_record(quote, live)
        return
    _heading("A new loan", quote.footing, quote.version if live else None)
    rows = (
        ("Total advance, with any drawings", pounds(quote.total_advance)),
        ("Cost of the guarantee", pounds(quote.guarantee_cost)),
        ("  as a share of the total advance", f"{quote.cost_pct:.2f}%"),
        ("Loan value, net of the guarantee", pounds(quote.loan_value)),
        ("Breakeven premium", premium_text(quote.breakeven_premium_bp)),
        ("Expected exit", f"{quote.expected_exit_years:.1f} years"),
    )
    show_table(None, rows)
    _show_years(quote.years)


def show_card(card: RateCard, as_json: bool, live: bool = True) -> None:
    if as_json:
        show_record(card, live)
        return
    _heading(f"New loans to {' and '.join(card.sex)} borrowers", card.footing, card.version if live else None)
    for product, rate in dict.fromkeys((cell.product, cell.rate_pct) for cell in card.cells):
        show(f"{product} at {rate:g}%: cost as a share of the advance / breakeven premium in bp (- is over 5%)")
        rows: dict[int, dict[str, str]] = {}
        for cell in (cell for cell in card.cells if cell.product is product):
            premium = "-" if cell.breakeven_premium_bp is None else f"{cell.breakeven_premium_bp:.0f}"
            rows.setdefault(cell.age, {})[f"LTV {cell.ltv_pct:g}%"] = f"{cell.cost_pct:.1f}% / {premium:>3}"
        show_table(("Age", *rows[min(rows)]), ((age, *row.values()) for age, row in rows.items()))
