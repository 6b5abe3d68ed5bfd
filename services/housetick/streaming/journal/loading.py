"""Loading a book: compare it with the live one, and then apply it or hold it."""

import asyncio
from collections.abc import Collection
from contextlib import aclosing
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from housetick.books.guard import Replacement, changes_of_columns, check_control_totals, findings_on
from housetick.books.loans import kind_of, with_rates_dated
from housetick.books.own_columns import own_columns_of, with_empty_columns_like
from housetick.books.summary import BookTotals, summary_of
from housetick.contracts.changes import BookSummary, LoadOrder, Receipt, SourceFile
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_name
from housetick.contracts.own_columns import OwnColumn
from housetick.contracts.portfolio import PortfolioSettings
from housetick.streaming.journal.books import check_kind, with_loans_written
from housetick.streaming.journal.controls import Scope, controls_over
from housetick.streaming.journal.entries import Book, OldTape
from housetick.streaming.journal.folds import place_of_fold, shard_loans_at
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.loan_changes import LoanChanges, last_cut_of
from housetick.streaming.journal.proposing import apply_or_hold
from housetick.streaming.journal.rate_dates import default_rate_date
from housetick.streaming.journal.signatures import Signature


@dataclass(frozen=True, slots=True, kw_only=True)
class Load:
    """A whole book that has arrived, and everything that is said of it."""

    order: LoadOrder
    loans: pl.DataFrame
    rejects: pl.DataFrame | None = None
    """The rows of its tape that were left out."""
    file: SourceFile
    changes_from: int
    """What `changes_so_far` gave when the load began."""
    signature: Signature
    visible_portfolios: Collection[str]
    """The portfolios of which its user may be told."""

    def live_columns(self, ledger: Ledger) -> tuple[OwnColumn, ...]:
        """Return the own columns of the book that it is to replace."""
        live_book = ledger.books.get(self.order.portfolio)
        return live_book.own_columns if live_book else ()

    def typed_like(self, ledger: Ledger) -> "Load":
        """Return the load with any own column that is empty in the type that the live book has for it."""
        return replace(self, loans=with_empty_columns_like(self.loans, self.live_columns(ledger)))

    def unwritten_entry(self) -> Book:
        """Return the book's entry, before any of its loans are on Kafka."""
        return Book(
            portfolio=self.order.portfolio,
            source=self.file.name,
            sha256=self.file.sha256,
            loans=self.loans.height,
            shards=(),
            changes_from=self.changes_from,
            kind=kind_of(self.loans),
            rejected_rows=0 if self.rejects is None else self.rejects.height,
            ltv_bands_pct=self.order.ltv_bands_pct,
            own_columns=own_columns_of(self.loans),
            signature=self.signature,
        )


async def load_book(journal: Journal, load: Load, *, dry_run: bool = False) -> Receipt:
    """Refuse, hold or apply a book. Once its loans are being written it finishes, even if the caller has gone."""
    order = load.order
    _check_order(order, kind_of(load.loans))
    await journal.catch_up()
    load = load.typed_like(journal.ledger)
    book = load.unwritten_entry()
    check_kind(journal, order.portfolio, book.kind)
    replacement = Replacement(
        order=order,
        book=await _checked_summary(load, book, cut_off=order.cut_off),
        live_book=await live_summary(journal, order.portfolio),
        other_portfolios=load.visible_portfolios,
        replaced_at=_version_that_replaced(journal.ledger, book),
    )
    return await _judge_and_write(journal, book, load, replacement, dry_run=dry_run)


async def load_old_tape(journal: Journal, load: Load, tape: OldTape, *, dry_run: bool) -> Receipt:
    """Refuse, hold or apply an old tape. It replaces nothing, and so is not compared with the live book."""
    ledger = journal.ledger
    checked_name(tape.portfolio, "portfolio")
    is_a_known_name = tape.portfolio in ledger.books or bool(ledger.closed.of_portfolio(tape.portfolio))
    replacement = Replacement(
        order=load.order,
        book=await _checked_summary(load, tape, cut_off=tape.day),
        live_book=None,
        other_portfolios=() if is_a_known_name else load.visible_portfolios,
    )
    return await _judge_and_write(journal, tape, load, replacement, dry_run=dry_run)


async def _checked_summary(load: Load, book: Book, *, cut_off: date | None) -> BookSummary:
    summary = summary_of([await asyncio.to_thread(BookTotals.of, load.loans)], cut_off)
    check_control_totals(load.order, summary, rejected_rows=book.rejected_rows)
    return summary


async def _judge_and_write(
    journal: Journal, book: Book, load: Load, replacement: Replacement, *, dry_run: bool
) -> Receipt:
    book = replace(book, summary=replacement.book)
    findings = findings_on(replacement, controls_over(journal.ledger, Scope(portfolios=frozenset([book.portfolio]))))
    live_columns = load.live_columns(journal.ledger) if replacement.live_book else ()
    warnings = (*findings.warnings, *changes_of_columns(book.own_columns, live_columns=live_columns))
    rate_date = replacement.book.cut_off or default_rate_date(journal.ledger, book, version=journal.ledger.version)
    if replacement.book.cut_off is None and _has_undated_rates(load.loans):
        warnings += (
            f"The tape has no cut-off date, so its rates are taken to be those of {rate_date}. Trackers follow only "
            "the changes in Bank Rate that are dated later. If the tape is older, load it with --cut-off.",
        )
    load = replace(load, loans=with_rates_dated(load.loans, rate_date))
    if dry_run:
        receipt = await apply_or_hold(journal, book, doubts=findings.doubts, dry_run=True)
    else:
        receipt = await asyncio.shield(_write(journal, book, load, doubts=findings.doubts))
    return replace(
        receipt, notes=warnings, book=replacement.book, live_book=replacement.live_book, own_columns=book.own_columns
    )


def _has_undated_rates(loans: pl.DataFrame) -> bool:
    if "mortgage_rate" not in loans.columns:
        return False
    has_a_rate = loans["mortgage_rate"].is_not_null()
    if "rate_date" not in loans.columns:
        return has_a_rate.any()
    return (has_a_rate & loans["rate_date"].is_null()).any()


def _check_order(order: LoadOrder, kind: BookKind) -> None:
    checked_name(order.portfolio, "portfolio")
    if order.ltv_bands_pct:
        if kind is not BookKind.MORTGAGE:
            raise InputError("--bands is for mortgage books. Leave it out.")
        PortfolioSettings(ltv_bands_pct=order.ltv_bands_pct)  # This refuses bands that are not sound.


async def _write(journal: Journal, book: Book, load: Load, *, doubts: tuple[str, ...]) -> Receipt:
    written = await with_loans_written(journal.bus, book, loans=load.loans, rejects=load.rejects)
    return await apply_or_hold(journal, written, doubts=doubts, dry_run=False)


def _version_that_replaced(ledger: Ledger, book: Book) -> int | None:
    """If the same file was the portfolio's book before the live one, return the live one's version."""
    live = ledger.books.get(book.portfolio)
    if live is None or not book.sha256 or live.sha256 == book.sha256:
        return None
    live_version = ledger.versions[live.id]
    for version, entry in ledger.non_cuts_between(0, live_version):
        is_the_same = isinstance(entry, Book) and (entry.portfolio, entry.sha256) == (book.portfolio, book.sha256)
        if is_the_same and not isinstance(entry, OldTape) and version not in ledger.undone_at:
            return live_version
    return None


async def live_summary(journal: Journal, portfolio: str) -> BookSummary | None:
    """Return the totals of a portfolio's live book with its loan changes, or None if it has no book."""
    book = journal.ledger.books.get(portfolio)
    if book is None:
        return None
    version = journal.ledger.version
    if book.summary and not await last_cut_of(journal, book, after=0, up_to=version):
        return book.summary
    place = await place_of_fold(journal, book, version)
    parts = []
    async with aclosing(LoanChanges(journal)) as changes:
        for number in range(len(book.shards)):
            loans = await shard_loans_at(changes, book, number, version=version, place=place)
            parts.append(await asyncio.to_thread(BookTotals.of, loans))
    summary = summary_of(parts, cut_off=None)
    if book.summary is None:
        return summary
    # These two date the tape. A loan that has been added since must not make the next tape look old.
    return replace(summary, cut_off=book.summary.cut_off, latest_valuation=book.summary.latest_valuation)
