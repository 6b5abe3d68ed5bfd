"""The command `housetick pack`, which writes a book's committee pack."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.errors import InputError
from housetick.contracts.slices import SliceQuery
from housetick.operations.pack.ends import PackRequest
from housetick.operations.pack.gathering import gather_pack
from housetick.options.bridges import FromOn
from housetick.options.general import Timeout
from housetick.options.live import BasisName, PricingDay, connected
from housetick.reports.pack.page import write_page
from housetick.reports.pack.workbook import write_workbook
from housetick.reports.terminal import show

_WRITERS = {".html": write_page, ".xlsx": write_workbook}


def pack(
    portfolio: str,
    out: Annotated[list[Path], typer.Option(help="A workbook (.xlsx) or a page to print (.html). Repeatable.")],
    version: Annotated[str | None, typer.Option(metavar="N|CLOSE", help="[default: the book's last close]")] = None,
    present: Annotated[bool, typer.Option("--present", help="The book as it is now, beside its last close.")] = False,
    from_version: Annotated[
        str | None, typer.Option("--from", metavar="N|CLOSE", help="What to compare with. [default: the close before]")
    ] = None,
    by: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Add a table by this column. Repeatable.")
    ] = None,
    top: Annotated[int, typer.Option(min=1, max=1000, help="How many of the largest loans to list.")] = 20,
    basis: BasisName = "",
    on: PricingDay = None,
    from_on: FromOn = None,
    timeout: Timeout = 600,
) -> None:
    for path in out:
        if path.suffix.lower() not in _WRITERS:
            raise InputError(f"{path}: end the name with .xlsx for a workbook, or .html for a page to print.")
    request = PackRequest(
        portfolio=portfolio,
        version=version,
        present=present,
        from_version=from_version,
        basis=basis,
        on=on,
        from_on=from_on,
        slices=tuple(SliceQuery.written(by=column) for column in by or ()),
        top=top,
    )
    with connected(timeout) as client:
        gathered = gather_pack(client, request)
    for path in out:
        _WRITERS[path.suffix.lower()](path, gathered)
        show(f"Wrote {path}: {gathered.title}.")
