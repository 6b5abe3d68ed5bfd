"""The commands `housetick prices` and `housetick get prices`, which export the complete price series."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.options.files import HousePriceOptions
from housetick.options.general import Json, KnownAt, Version
from housetick.options.live import connected, version_known
from housetick.processors.portfolio.operations import prices as operation
from housetick.processors.portfolio.reports.prices import frame_of, show_prices
from housetick.reports.terminal import say
from housetick.reports.writing import check_not_an_input

Areas = Annotated[list[str] | None, typer.Option("--area", help="Only this area, by code or name. Repeatable.")]
Out = Annotated[Path | None, typer.Option(help="Write the prices as .csv or .parquet, and print only their counts.")]


def prices(files: HousePriceOptions, areas: Areas = None, out: Out = None, as_json: Json = False) -> None:
    check_not_an_input([out], files.paths)
    show_prices(operation.prices(files.request(), say, areas=areas or ()), out=out, as_json=as_json)


def get_prices(
    areas: Areas = None, out: Out = None, known_at: KnownAt = None, version: Version = None, as_json: Json = False
) -> None:
    with connected() as client:
        table, version_given = frame_of(client.prices(areas or (), version_known(client, version, known_at)))
    show_prices(table, out=out, as_json=as_json, version=version_given)
