"""The command `housetick load`, which loads a tape into the running system."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_name
from housetick.options.files import TapeOptions
from housetick.options.general import Json
from housetick.processors.portfolio.commands.options import Bands, band_edges
from housetick.processors.portfolio.operations import load as operation
from housetick.reports.terminal import pounds, say, show, show_json
from housetick.reports.writing import check_not_an_input


def load(
    book: Path,
    portfolio: Annotated[str, typer.Option(help="Its name. A book of that name is replaced.")],
    tape: TapeOptions,
    equity_release: Annotated[bool, typer.Option("--equity-release", help="Price its guarantees.")] = False,
    bands: Bands = None,
    as_json: Json = False,
) -> None:
    checked_name(portfolio, "portfolio")
    check_not_an_input([tape.rejects], [book])
    edges = band_edges(bands)
    if edges and equity_release:
        raise InputError("--bands is for mortgage books. Leave it out.")
    request = operation.LoadRequest(
        tape=tape.request(book),
        portfolio=portfolio,
        kind=BookKind.EQUITY_RELEASE if equity_release else BookKind.MORTGAGE,
        ltv_bands_pct=edges,
    )
    loaded = operation.load(request, say, on_rejects=partial(tape.write_rejects, book))
    _show_loaded(portfolio, loaded, as_json=as_json)


def _show_loaded(portfolio: str, loaded: operation.LoadedBook, *, as_json: bool) -> None:
    tape = loaded.tape
    loans = tape.loans.height
    balance = int(tape.loans["balance"].sum()) / 100
    if as_json:
        fields = {
            "portfolio": portfolio,
            "version": loaded.version,
            "loans": loans,
            "balance": balance,
            "rejected_rows": tape.rejects.height,
            "rejected_balance": tape.rejected_balance,
        }
        show_json(fields)
    else:
        show(f"{portfolio}: loaded {loans:,} loans with a balance of {pounds(balance)} (version {loaded.version}).")
