"""The options of the two commands that give cash flows."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from housetick.options.groups import OptionGroup
from housetick.options.slices import Where


@dataclass(frozen=True, slots=True, kw_only=True)
class CashFlowOptions(OptionGroup):
    """Which loans, under which stress, and where to write the years."""

    where: Where = None
    scenario: Annotated[str, typer.Option(show_default=False, help="One of the basis's stresses.")] = ""
    out: Annotated[Path | None, typer.Option(help="Also write the years, as .csv or .parquet.")] = None
