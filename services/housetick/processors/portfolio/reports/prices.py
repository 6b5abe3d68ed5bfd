"""Showing or writing the complete price series, whether they come from files or from the running system."""

from collections.abc import Iterable
from operator import attrgetter
from pathlib import Path
from typing import Any

import polars as pl

from housetick.contracts.prices import AreaPrices, MonthlyPrice, PriceSource
from housetick.reports.columns import schema_of
from housetick.reports.terminal import pounds, show, show_json, show_table
from housetick.reports.writing import write_table


def frame_of(areas: Iterable[AreaPrices]) -> tuple[pl.DataFrame, int]:
    """Return what the running system gave as one table, and the version that it is from."""
    schema = schema_of(MonthlyPrice)
    frames = []
    version = 0
    for area in areas:
        frames.append(pl.DataFrame(list(map(attrgetter(*schema), area.prices)), schema=schema, orient="row"))
        version = area.version
    return pl.concat(frames), version


def show_prices(table: pl.DataFrame, *, out: Path | None, as_json: bool, version: int | None = None) -> None:
    """Print the prices, or else write them to `out`, and print how many there are from each source."""
    if out:
        write_table(table, out)
    counts = {str(source): int((table["source"] == str(source)).sum()) for source in PriceSource}
    if as_json:
        fields: dict[str, Any] = {"areas": table["area"].n_unique(), "sources": counts}
        if version is not None:
            fields["version"] = version
        if not out:
            fields["prices"] = table.to_dicts()
        show_json(fields)
        return
    if not out:
        headings = ("Area", "Name", "Type", "Month", "Source", "From", "Price")
        show_table(headings, map(_row, table.iter_rows(named=True)), text_columns=6)
    show_table(("Source", "Prices"), [(source, f"{count:,}") for source, count in counts.items() if count])
    if version is not None:
        show(f"Version {version}")


def _row(price: dict[str, Any]) -> tuple[str, ...]:
    origin = ""
    if price["filled_from_area"]:
        origin = f"{price['filled_from_month']} by {price['filled_from_area']}"
    elif price["link_factor"]:
        origin = f"x {price['link_factor']:.6f}"
    place = (price["area"], price["area_name"] or "")
    return (*place, price["property_type"], price["month"], price["source"], origin, pounds(price["price"]))
