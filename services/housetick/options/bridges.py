"""The options of a bridge. This module is light, because `get` imports it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.bridges import BridgeQuery
from housetick.contracts.errors import InputError
from housetick.options.groups import OptionGroup

BridgeOut = Annotated[Path | None, typer.Option(help="Also write a row for each measure, as .csv or .parquet.")]
FromOn = Annotated[
    str | None, typer.Option(metavar="YYYY-MM-DD", help="For equity release: the day to price the opening book on.")
]


@dataclass(frozen=True, slots=True, kw_only=True)
class BridgeOptions(OptionGroup):
    """The command line's form of a BridgeQuery."""

    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN", help="Cut it by a column. COLUMN:60,75,90 gives bands, and COLUMN:year periods."
        ),
    ] = None
    measure: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Such as balance or weighted_ltv_pct. Repeatable.")
    ] = None
    scenario: Annotated[
        str, typer.Option("--scenario", show_default=False, help="That of the expected loss, or a stress of the basis.")
    ] = ""

    def query(self) -> BridgeQuery:
        if self.by and len(self.by) > 1:
            raise InputError("A bridge is cut by one column. Give --by once.")
        return BridgeQuery.written(
            by=self.by[0] if self.by else None, measures=self.measure or (), scenario=self.scenario
        )
