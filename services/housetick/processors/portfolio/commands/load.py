"""The command `housetick load`, which loads a tape into the running system."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from housetick.client.uploads import BookUpload, sending_book
from housetick.contracts.changes import LoadOrder, Receipt
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.market import Verdict
from housetick.contracts.names import checked_close_name, checked_name
from housetick.contracts.records import from_fields
from housetick.options.files import TapeOptions
from housetick.options.general import DryRun, Json, Reason
from housetick.options.groups import OptionGroup
from housetick.options.live import connected_to_change
from housetick.processors.portfolio.commands.options import Bands, band_edges
from housetick.processors.portfolio.operations.load import terms_of, upload_of, warn_of_personal_data
from housetick.readers.tapes.reading import read_book
from housetick.reports.receipts import report
from housetick.reports.terminal import pounds, say
from housetick.reports.writing import check_not_an_input


@dataclass(frozen=True, slots=True, kw_only=True)
class TapeFacts(OptionGroup):
    """What its user knows of a tape."""

    expect_loans: Annotated[int | None, typer.Option(min=0, help="Refuse the tape unless it has this many.")] = None
    expect_balance: Annotated[float | None, typer.Option(min=0, help="Refuse it unless it has this balance.")] = None
    cut_off: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="The day of the tape. [default: its own]"),
    ] = None
    for_close: Annotated[
        str | None,
        typer.Option(metavar="CLOSE", help="It is an old tape, for this close, such as 2024-12. The live book stays."),
    ] = None

    def order(self, portfolio: str, ltv_bands_pct: tuple[float, ...]) -> LoadOrder:
        keys = {
            "portfolio": checked_name(portfolio, "portfolio"),
            "cut_off": self.cut_off.date() if self.cut_off else None,
            "expected_loans": self.expect_loans,
            "expected_balance": self.expect_balance,
            "ltv_bands_pct": ltv_bands_pct,
            "for_close": "" if self.for_close is None else checked_close_name(self.for_close),
        }
        return from_fields(LoadOrder, keys)


def load(
    book: Path,
    portfolio: Annotated[str, typer.Option(help="Its name. A book of that name is replaced.")],
    tape: TapeOptions,
    facts: TapeFacts,
    equity_release: Annotated[bool, typer.Option("--equity-release", help="Price its guarantees.")] = False,
    bands: Bands = None,
    dry_run: DryRun = False,
    reason: Reason = "",
    as_json: Json = False,
) -> None:
    check_not_an_input([tape.rejects], [book])
    order = facts.order(portfolio, band_edges(bands) or ())
    if order.ltv_bands_pct and equity_release:
        raise InputError("--bands is for mortgage books. Leave it out.")
    kind = BookKind.EQUITY_RELEASE if equity_release else BookKind.MORTGAGE
    request = tape.request(book)
    rejected: dict[str, object] = {}

    def read_tape(day: date) -> BookUpload:
        read = read_book(request, say, on_rejects=partial(tape.write_rejects, book), terms=terms_of(kind, day))
        rejected.update(rejected_rows=read.rejects.height, rejected_balance=read.rejected_balance)
        warn_of_personal_data(read, say)
        return upload_of(read)

    with connected_to_change() as client:
        receipt = client.carry_out(sending_book(order, kind, read_tape, dry_run=dry_run, reason=reason))
    assert receipt.book
    fields = {"portfolio": portfolio, "loans": receipt.book.loans, "balance": receipt.book.balance, **rejected}
    if order.for_close:
        fields["for_close"] = order.for_close
    report(receipt, as_json=as_json, lines=_lines(order, receipt), fields=fields)


def _lines(order: LoadOrder, receipt: Receipt) -> list[str]:
    assert receipt.book
    portfolio = order.portfolio
    loans = f"{receipt.book.loans:,} loans with a balance of {pounds(receipt.book.balance)}"
    if order.for_close:
        loans += f' as an old tape for the close "{order.for_close}", leaving the live book alone'
    is_held = receipt.verdict is Verdict.HELD
    if receipt.dry_run:
        lines = [f"{portfolio}: would {'hold' if is_held else 'load'} {loans}."]
    else:
        lines = [f"{portfolio}: {'held' if is_held else 'loaded'} {loans} (version {receipt.version})."]
    if receipt.own_columns:
        lines.append(f"Own columns kept: {', '.join(map(str, receipt.own_columns))}.")
    return lines
