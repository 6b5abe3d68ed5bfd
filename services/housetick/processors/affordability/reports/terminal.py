"""Printing affordability figures. `live` says that they came from the running system, so their version is shown."""

from collections.abc import Sequence
from itertools import groupby

from housetick.contracts.affordability import Affordability, AgedInput, DhaiChange, UserCost, notes_on, ranked
from housetick.contracts.records import to_json_fields
from housetick.reports.records import show_record
from housetick.reports.terminal import percent, pounds, show, show_json, show_table


def show_areas(areas: Sequence[Affordability], *, as_json: bool, live: bool) -> None:
    """Print one area with its working, or several as a ranking."""
    if len(areas) == 1:
        show_area(areas[0], as_json=as_json, live=live)
    elif as_json:
        _show_ranking_as_json(ranked(areas), live=live)
    else:
        _show_ranking(ranked(areas))


def show_area(area: Affordability, *, as_json: bool, live: bool) -> None:
    """Print an area's indices, with their working and anything that is wrong with their inputs."""
    if as_json:
        show_record(area, live=live)
        return
    if area.name:
        heading = ", ".join(part for part in (area.name, area.area_name, area.period) if part)
        show(f"{heading} (version {area.version})\n" if live else f"{heading}\n")
    _show_indices(area)
    if area.user_cost:
        _show_user_cost(area.user_cost, total_pct=area.user_cost_pct)
    if area.change:
        _show_change(area.change)
    if area.inputs:
        _show_inputs(area.inputs)
    if area.undefined:
        show(f"The DHAI is undefined. {area.undefined}")
    if area.missing:
        show(f"Missing: {', '.join(area.missing)}.")
    if area.stale:
        show(f"Stale: {', '.join(area.stale)}.")
    if area.restated_from:
        show(f"The history from {area.restated_from} was restated at version {area.restated_at}.")
    for note in area.notes:
        show(note)


def _show_indices(area: Affordability) -> None:
    rows = [
        ("DHAI", _index_level(area.dhai)),
        ("share of income allowed", percent(area.income_share_pct)),
        ("years of ownership", f"{area.holding_years:g}"),
        ("income needed", pounds(area.income_needed)),
        ("yearly cost of owning", pounds(area.yearly_cost)),
        ("income tax rate", percent(area.tax_rate_pct)),
        ("HAI", _index_level(area.hai)),
        ("monthly payment", pounds(area.monthly_payment)),
    ]
    if area.hoi_pct is not None:
        rows.append(("HOI", percent(area.hoi_pct)))
    show_table(headings=None, rows=rows)


def _show_user_cost(cost: UserCost, *, total_pct: float | None) -> None:
    parts = {
        "interest": cost.interest_pct,
        "property tax": cost.property_tax_pct,
        "tax relief": cost.tax_relief_pct,
        "upkeep": cost.upkeep_pct,
        "transaction": cost.transaction_pct,
        "stamp duty": cost.stamp_duty_pct,
        "growth": cost.growth_pct,
        "user cost": total_pct,
    }
    show_table(["part", "of the value"], [(part, f"{part_pct:.2f}%") for part, part_pct in parts.items()])


def _show_change(change: DhaiChange) -> None:
    causes = {
        "price": change.price,
        "rate": change.rate,
        "income": change.income,
        "tax": change.tax,
        "expectations": change.expectations,
        "total": change.total,
    }
    rows = [(cause, f"{points:+.2f}") for cause, points in causes.items()]
    show_table([f"change from {change.since}", "points"], rows)


def _show_inputs(inputs: Sequence[AgedInput]) -> None:
    rows = []
    for used in inputs:
        days_old = "" if used.age_days is None else used.age_days
        rows.append((used.name, used.series, used.period or "", pounds(used.value), days_old))
    show_table(["input", "series", "period", "figure", "days old"], rows, text_columns=3)


def _show_ranking_as_json(areas: Sequence[Affordability], *, live: bool) -> None:
    ranking: dict[str, object] = {"name": areas[0].name}
    if live:
        ranking["version"] = areas[0].version
    ranking["notes"] = notes_on(areas)
    ranking["areas"] = [to_json_fields(area) for area in areas]
    show_json(ranking)


def _show_ranking(areas: Sequence[Affordability]) -> None:
    """Print a table for each group, and then the notes."""
    for group, its_areas in groupby(areas, key=lambda area: area.group):
        headings = ["rank", "area", group or "name", "period", "price of", "inputs", "DHAI", "HAI", "income needed"]
        show_table(headings, map(_row_of_ranking, its_areas), text_columns=6)
    for note in notes_on(areas):
        show(note)


def _row_of_ranking(area: Affordability) -> tuple[object, ...]:
    return (
        area.rank or "",
        area.area,
        area.area_name,
        area.period or "",
        area.price_period or "",
        _problems_with_inputs(area),
        _index_level(area.dhai),
        _index_level(area.hai),
        pounds(area.income_needed),
    )


def _problems_with_inputs(area: Affordability) -> str:
    problems = []
    if area.missing:
        problems.append(f"missing {', '.join(area.missing)}")
    if area.stale:
        problems.append(f"stale {', '.join(area.stale)}")
    return "; ".join(problems)


def _index_level(level: float | None) -> str:
    return "undefined" if level is None else f"{level:.1f}"
