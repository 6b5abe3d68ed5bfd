"""The `housetick ownership` commands that follow the series in index files."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.records import from_options
from housetick.options.files import Conventions, HousePriceOptions
from housetick.options.general import AsAt, Json, NameInFile
from housetick.processors.ownership.commands.options import percentage
from housetick.processors.ownership.operations import from_indices as operations
from housetick.processors.ownership.reports import show_scheme, show_surplus
from housetick.readers.toml import DefinitionRequest
from housetick.reports.terminal import say


def staircasing(
    *,
    register: Path,
    market: HousePriceOptions,
    staircasing: Annotated[float, typer.Option("--staircasing", "--rate", metavar="PCT", help="Bought out each year.")],
    interest: Annotated[float | None, percentage("Carries receipts to today. [default: 5.5]")] = None,
    price_series: Annotated[str | None, typer.Option(help="With {area} for each area. [default: the UK HPI]")] = None,
    as_at: AsAt = "",
    conventions: Conventions,
    as_json: Json = False,
) -> None:
    terms = from_options(
        operations.StaircasingTerms,
        staircasing_pct=staircasing,
        interest_pct=interest,
        price_series=price_series,
        as_at=as_at,
    )
    request = operations.StaircasingRequest(
        name=register.stem,
        register=register,
        read_options=conventions.read_options(),
        terms=terms,
        market=market.request(),
    )
    show_surplus(operations.staircasing(request, say), as_json=as_json, live=False)


def scheme(
    file: Annotated[Path, typer.Argument(help="A TOML file with a [scheme.NAME] section.")],
    market: HousePriceOptions,
    name: NameInFile = None,
    as_json: Json = False,
) -> None:
    request = operations.SchemeRequest(
        definition=DefinitionRequest(definition=file, name=name),
        market=market.request(),
    )
    show_scheme(operations.scheme(request, say), as_json=as_json, live=False)
