"""Showing a portfolio's risk, or one scenario in full, in the terminal or as JSON.

`live` means that the result is from the running system. One from files has no version to show.
"""

from collections.abc import Container, Mapping, Sequence

from housetick.contracts.records import to_json_fields
from housetick.contracts.risk import BreakingPoint, LimitStatus, Risk, StressedYear, WhatIf
from housetick.processors.portfolio.reports.valuations import show_valuation
from housetick.reports.records import show_figures, show_record
from housetick.reports.terminal import percent, say, show_json, show_table


def show_risk(
    risk: Risk,
    breaking_points: Sequence[BreakingPoint] | None,
    *,
    as_json: bool,
    live: bool,
    said_already: Container[str] = (),
) -> None:
    """Show the risk, with the limits' breaking points if they were asked for."""
    for note in risk.notes:
        if note not in said_already:
            say(note)
    if as_json:
        more = {}
        if breaking_points is not None:
            more["breaking_points"] = [to_json_fields(point) for point in breaking_points]
        show_record(risk, live=live, **more)
        return

    show_figures(risk, as_json=False, live=live)
    if risk.bands:
        show_figures(risk.bands, as_json=False)
    if risk.scenarios:
        _show_years([(scenario.name, scenario.worst) for scenario in risk.scenarios])
    if risk.limits:
        _show_limits(risk.limits)
    if breaking_points:
        _show_breaking_points(breaking_points)


def show_what_if(what_if: WhatIf, *, as_json: bool, live: bool) -> None:
    """Show each year of a scenario, and then the whole valuation in the worst."""
    if as_json:
        fields = to_json_fields(what_if)
        if live:
            fields["version"] = what_if.valuation.version
        show_json(fields)
        return
    name = what_if.result.name or "what if"
    _show_years([(name, year) for year in what_if.result.years])
    show_valuation(what_if.valuation, as_json=False, live=live)


def _show_years(years: Sequence[tuple[str, StressedYear]]) -> None:
    """Show a row for each pair of a scenario's name and one of its years."""
    rows = [
        (
            scenario_name,
            stressed.year or "",
            f"{stressed.indexed_value:,.0f}",
            percent(stressed.weighted_ltv_pct),
            f"{stressed.negative_equity_loans:,}",
            f"{stressed.sale_shortfall:,.0f}",
            f"{stressed.expected_loss:,.0f}",
        )
        for scenario_name, stressed in years
    ]
    show_table(("Scenario", "Year", "Value", "LTV", "Negative equity", "Sale shortfall", "Expected loss"), rows)


def _show_limits(limits: Sequence[LimitStatus]) -> None:
    rows = [
        (
            limit.name,
            "not measured" if limit.is_unknown else limit.status,
            limit.meaning,
            _to_two_places(limit.value_pct),
            _to_two_places(limit.amber_pct),
            _to_two_places(limit.red_pct),
        )
        for limit in limits
    ]
    show_table(("Limit", "Status", "Measures", "Share", "Amber", "Red"), rows, text_columns=3)
    _show_notes({limit.name: limit.note for limit in limits})


def _show_notes(by_limit: Mapping[str, str]) -> None:
    if rows := [(f"{name}:", note) for name, note in by_limit.items() if note]:
        show_table(None, rows, text_columns=2)


def _show_breaking_points(points: Sequence[BreakingPoint]) -> None:
    rows = [(point.name, _to_two_places(point.amber_fall_pct), _to_two_places(point.red_fall_pct)) for point in points]
    show_table(("Limit", "Fall to amber", "Fall to red"), rows)
    _show_notes({point.name: point.note for point in points})


def _to_two_places(figure_pct: float | None) -> str:
    return "-" if figure_pct is None else f"{figure_pct:.2f}%"
