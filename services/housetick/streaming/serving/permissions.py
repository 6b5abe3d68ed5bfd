"""Holding a call to what its token allows. Each RPC declares the role that it needs and the portfolios it concerns."""

from collections.abc import Iterable
from contextvars import ContextVar
from typing import Any

from housetick.contracts.choices import BookKind, Role
from housetick.contracts.declarations import Rpc
from housetick.contracts.errors import AccessError, NotFoundError
from housetick.contracts.portfolio import KIND as PORTFOLIO_SETTINGS
from housetick.streaming.journal.controls import scope_of
from housetick.streaming.journal.descriptions import entry_behind, original_of
from housetick.streaming.journal.entries import (
    Book,
    Close,
    Cut,
    Day,
    Definition,
    Drop,
    Entry,
    Hold,
    Release,
    Removal,
    Rename,
    Undo,
)
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.runtime.tokens import Grant

CALLER: ContextVar[Grant] = ContextVar("caller")
"""What the token of the call that is being answered allows."""


def check_role(grant: Grant, rpc: Rpc) -> None:
    if rpc.role is Role.WRITE and grant.role is not Role.WRITE:
        raise AccessError("This token can only read.")


def checked_request(grant: Grant, rpc: Rpc, request: Any) -> Any:
    """Return the request, unless it concerns a portfolio that the token does not cover."""
    if not grant.portfolios:
        return request
    portfolios = rpc.concerns(request)
    if portfolios is None:
        grant.check_unlimited()
    else:
        grant.check_covers(portfolios)
    return request


def visible(portfolios: Iterable[str]) -> list[str]:
    """Return those of these portfolios that the caller's token covers."""
    return [portfolio for portfolio in portfolios if CALLER.get().covers(portfolio)]


def no_such_book(ledger: Ledger, portfolio: str, kind: BookKind | None = None) -> NotFoundError:
    """Make the error for a portfolio that has no book of a kind. It suggests only names that the caller may see."""
    if kind and portfolio in ledger.books:
        its_kind = ledger.books[portfolio].kind
        return NotFoundError(f'There is no {kind} portfolio "{portfolio}". That is a book of {its_kind} loans.')
    noun = f"{kind} portfolio" if kind else "portfolio"
    return NotFoundError.among(noun, portfolio, visible(ledger.portfolios(kind) if kind else ledger.books))


def may_change(grant: Grant, ledger: Ledger, entry: Entry) -> bool:
    """Say whether a token that can write may make an entry, or settle a hold. A limited one has only its own books."""
    if not grant.portfolios:
        return True
    if isinstance(entry, Undo) and ledger.kind_at(entry.undone) is Cut:
        return False  # A cut may hold anybody's loan changes.
    original = original_of(ledger, entry)
    is_about_a_book = isinstance(original, Book | Removal | Rename) or (
        isinstance(original, Definition) and original.kind == PORTFOLIO_SETTINGS
    )
    if not is_about_a_book:
        return False
    about = entry_behind(ledger, entry) if isinstance(entry, Drop) else entry
    return all(map(grant.covers, scope_of(ledger, about).portfolios))


def check_may_change(ledger: Ledger, entry: Entry) -> None:
    if not may_change(CALLER.get(), ledger, entry):
        raise AccessError("This token is limited to some portfolios, and this concerns more than those.")


def may_see(grant: Grant, ledger: Ledger, entry: Entry) -> bool:
    """Say whether a token may know of an entry. A limited one sees the market, days, closes and its own books."""
    is_open_to_all = isinstance(original_of(ledger, entry), Release | Hold | Day | Close)
    return is_open_to_all or may_change(grant, ledger, entry)
