"""Showing a valuation, one loan or a movement, in the terminal or as JSON.

`live` means that the result is from the running system. One from files has no version to show.
"""

from collections.abc import Mapping, Sequence

from housetick.contracts.portfolio import MOVEMENT_PARTS, ExplainedLoan, Movement, Split, Valuation
from housetick.contracts.records import to_json_fields
from housetick.reports.records import show_records
from housetick.reports.terminal import percent, pounds, say, show, show_json, show_table


def show_valuation(
    valuation: Valuation,
    *,
    as_json: bool,
    live: bool,
    shock_pct: float = 0,
    more_json: Mapping[str, object] | None = None,
) -> None:
    """Show the totals and their splits. `shock_pct` goes in the title, and `more_json` after the valuation's keys."""
    # A file command has said the notes already, among its warnings.
    if live:
        for note in valuation.notes:
            say(note)
    if as_json:
        fields = to_json_fields(valuation)
        if not live:
            del fields["version"]
        show_json({**fields, **(more_json or {})})
        return

    title = f"{valuation.portfolio}, "
    title += f"as at {valuation.as_at}" if valuation.as_at else "with no house prices published"
    if shock_pct:
        title += f", with a shock of {shock_pct:+g}%"
    if live:
        title += f" (version {valuation.version})"
    show(f"{title}\n")
    totals = (
        ("Loans", f"{valuation.loans:,}"),
        ("Balance", pounds(valuation.balance)),
        ("Indexed value", pounds(valuation.indexed_value)),
        ("Weighted LTV", percent(valuation.weighted_ltv_pct)),
        ("Loans in negative equity", f"{valuation.negative_equity_loans:,}"),
        ("Their shortfall", pounds(valuation.shortfall)),
        ("Loans with no value", f"{valuation.unvalued_loans:,}"),
        ("Their balance", pounds(valuation.unvalued_balance)),
    )
    show_table(None, totals)
    _show_splits("LTV", valuation.ltv_bands)
    _show_splits("Region", valuation.regions)
    _show_splits("Type", valuation.property_types)
    _show_splits("Index used", [split for split in valuation.index_levels if split.loans])
    _show_splits("No value", valuation.unvalued)


def _show_splits(heading: str, splits: Sequence[Split]) -> None:
    if not splits:
        return
    rows = [
        (
            split.name,
            f"{split.loans:,}",
            f"{split.balance:,.0f}",
            f"{split.indexed_value:,.0f}",
            percent(split.weighted_ltv_pct),
            f"{split.shortfall:,.0f}",
        )
        for split in splits
    ]
    show_table((heading, "Loans", "Balance", "Indexed value", "LTV", "Shortfall"), rows)


def show_loan(explained: ExplainedLoan, *, as_json: bool, live: bool) -> None:
    """Show one loan's figures, and then its working."""
    loan = explained.loan
    if as_json:
        fields = to_json_fields(loan)
        fields["working"] = to_json_fields(explained.working)
        if live:
            fields["version"] = explained.version
        show_json(fields)
        return

    rows: list[tuple[str, object]] = [
        ("Loan", loan.loan_id),
        ("Home", f"{loan.property_type}, {loan.postcode or 'no postcode'}"),
        ("Valuation", pounds(loan.valuation)),
        ("Valued on", loan.valuation_date or "-"),
        ("Indexed value", pounds(loan.indexed_value)),
        ("Balance", pounds(loan.balance)),
        ("LTV", percent(loan.ltv_pct)),
        ("Revaluation due", loan.due),
    ]
    if loan.low_68:
        rows.append(("68% band", f"{pounds(loan.low_68)} to {pounds(loan.high_68)}"))
    if loan.low_95:
        rows.append(("95% band", f"{pounds(loan.low_95)} to {pounds(loan.high_95)}"))
    if loan.referred is not None:
        rows.append(("Referred", "yes" if loan.referred else "no"))
    if live:
        rows.append(("Version", explained.version))
    show_table(None, rows)
    show("\n".join(explained.working.steps))


def show_movement(movement: Movement, *, as_json: bool, live: bool) -> None:
    """Show the steps from the opening value to the closing one, and then the loans that changed band."""
    if as_json:
        fields = to_json_fields(movement)
        if not live:
            del fields["from_version"]
            del fields["version"]
        show_json(fields)
        return

    def label(month: str | None, version: int) -> str:
        as_at = f"As at {month or 'no month'}"
        return f"{as_at} (version {version})" if live else as_at

    rows = [(label(movement.from_as_at, movement.from_version), pounds(movement.opening_value))]
    for part in MOVEMENT_PARTS:
        words = "re-referencing" if part == "re_referencing" else part.replace("_", " ")
        rows.append((f"  {words}", f"{getattr(movement, part):+,.2f}"))
    rows.append((label(movement.as_at, movement.version), pounds(movement.closing_value)))
    show_table(None, rows)
    changed_band = [migration for migration in movement.migrations if migration.before != migration.after]
    show_records(changed_band, text_columns=2)
