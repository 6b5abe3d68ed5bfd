"""Loading, removing and renaming books."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from housetick.books.uploaded import check_ids_differ, check_uploaded
from housetick.contracts.changes import Receipt
from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_name
from housetick.contracts.portfolio import KIND as PORTFOLIO_SETTINGS
from housetick.operations.changes.occasion import Occasion
from housetick.streaming.journal.books import rows_in
from housetick.streaming.journal.entries import Removal, Rename
from housetick.streaming.journal.loading import Load, load_book
from housetick.streaming.journal.proposing import apply_or_hold
from housetick.streaming.serving.permissions import no_such_book
from housetick.streaming.serving.previews import Supposition


def uploaded_rows(chunks: Sequence[bytes]) -> pl.DataFrame:
    try:
        return rows_in(list(chunks))
    except (ValueError, pl.exceptions.PolarsError, OSError):
        raise InputError("The upload is damaged. Use the gateway's version of housetick.") from None


def uploaded_loans(chunks: Sequence[bytes]) -> pl.DataFrame:
    """Put together the loans that another process has read, and refuse any that no tape could have given."""
    loans = uploaded_rows(chunks)
    if not loans.height:
        raise InputError("A book needs at least one loan.")
    check_uploaded(loans)
    check_ids_differ(loans)
    return loans


async def load(occasion: Occasion, request: Load) -> Receipt:
    """Replace a portfolio's book, or hold the new one."""
    receipt = await load_book(occasion.journal, request, dry_run=occasion.dry_run)
    request = request.typed_like(occasion.ledger)
    return await occasion.with_effects(receipt, [Supposition(change=request.unwritten_entry(), loans=request.loans)])


async def remove_book(occasion: Occasion, portfolio: str) -> Receipt:
    if portfolio not in occasion.ledger.books:
        raise no_such_book(occasion.ledger, portfolio)
    removal = Removal(portfolio=portfolio, signature=occasion.signature)
    receipt = await apply_or_hold(occasion.journal, removal, dry_run=occasion.dry_run)
    return await occasion.with_effects(receipt, [Supposition(change=removal)])


async def rename_book(occasion: Occasion, portfolio: str, *, new_name: str) -> Receipt:
    ledger = occasion.ledger
    if portfolio not in ledger.books:
        raise no_such_book(ledger, portfolio)
    if checked_name(new_name, "portfolio") in ledger.books:
        raise InputError(
            f'There is already a book "{new_name}". To replace it, load the tape under that name, and then run '
            f"`housetick remove book` on the other."
        )
    notes = [f'Programs that send loan changes, watches and tokens must now use "{new_name}".']
    if all((PORTFOLIO_SETTINGS, name) in ledger.definitions for name in (portfolio, new_name)):
        notes.append(f'"{new_name}" has settings of its own already, and the book takes those.')
    rename = Rename(portfolio=portfolio, new_name=new_name, signature=occasion.signature)
    receipt = await apply_or_hold(occasion.journal, rename, dry_run=occasion.dry_run)
    return await occasion.with_effects(replace(receipt, notes=tuple(notes)), [Supposition(change=rename)])
