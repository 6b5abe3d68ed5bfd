"""The guard on books: the reasons to refuse one, to hold it, or to warn of it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from housetick.contracts.changes import BookSummary, LoadOrder
from housetick.contracts.controls import Controls
from housetick.contracts.errors import InputError
from housetick.contracts.own_columns import OwnColumn

_HIGHEST_LTV_PCT = 1000.0
_LOWEST_LTV_PCT = 1.0
"""No real book is outside these two. One that is has its balances and its valuations in different units."""
_LIKE_A_NAME = 0.75
"""Two names are close if they have this share of their letters in common, in order, as "mian" and "main" do."""

_WARNED_OF = Controls(
    loans_change_pct=20, balance_change_pct=20, ltv_change_points=10, hold_older_tapes=True, hold_similar_names=True
)
"""What these controls would hold is always warned of."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Replacement:
    """A book that is to be loaded, and what it is compared with."""

    order: LoadOrder
    book: BookSummary
    live_book: BookSummary | None
    other_portfolios: Collection[str]
    replaced_at: int | None = None
    """If this very file was once the portfolio's book and another has followed it, the version of that other."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Findings:
    doubts: tuple[str, ...]
    """The reasons to hold the book."""
    warnings: tuple[str, ...]


def check_control_totals(order: LoadOrder, book: BookSummary, *, rejected_rows: int) -> None:
    """Refuse a book that does not match the totals that its user expects."""
    faults = []
    if order.expected_loans is not None and order.expected_loans != book.loans:
        faults.append(f"Its number of loans is {book.loans:,}, and {order.expected_loans:,} was expected.")
    if order.expected_balance is not None and round(order.expected_balance, 2) != book.balance:
        faults.append(f"Its balance is £{book.balance:,.2f}, and £{order.expected_balance:,.2f} was expected.")
    if not faults:
        return
    if rejected_rows:
        faults.append(f"That is without {rejected_rows:,} rejected rows.")
    raise InputError(f"The book does not match its control totals, and was not loaded. {' '.join(faults)}")


def findings_on(replacement: Replacement, controls: Mapping[str, Controls]) -> Findings:
    """Judge a book. `controls` are those that cover its portfolio, by name."""
    doubts = list(_impossible_ltv(replacement.book))
    held_for = set()
    for name, its_controls in controls.items():
        for finding in _beyond(its_controls, replacement):
            if finding not in held_for:
                held_for.add(finding)
                doubts.append(f'{finding} The controls "{name}" hold that.')
    warnings = [finding for finding in _beyond(_WARNED_OF, replacement) if finding not in held_for]
    return Findings(doubts=tuple(doubts), warnings=tuple(warnings))


def changes_of_columns(columns: Sequence[OwnColumn], *, live_columns: Sequence[OwnColumn]) -> Iterator[str]:
    """Yield a warning of each own column of the live book that a new one lacks, or has with another type."""
    types = {column.name: column.type for column in columns}
    consequence = "Limits, scenarios, saved slices and loan changes that name {} may fail or change."
    if dropped := [f'"{column.name}"' for column in live_columns if column.name not in types]:
        yield (
            f"The live book keeps {', '.join(dropped)}, and this one does not. "
            f"{consequence.format('such a column')} Name each with --keep, or in the mapping."
        )
    for live in live_columns:
        if types.get(live.name, live.type) is not live.type:
            yield (
                f'"{live.name}" holds {types[live.name].plural}, and in the live book it holds {live.type.plural}. '
                f"{consequence.format('it')} State its type under [types] in a file for --mapping."
            )


def _impossible_ltv(book: BookSummary) -> Iterator[str]:
    if book.balance == book.loans:
        return  # A balance of a pound for every loan is how people list homes that they only want valued.
    if book.ltv_pct is not None and not _LOWEST_LTV_PCT <= book.ltv_pct < _HIGHEST_LTV_PCT:
        yield (
            f"Its weighted LTV is {book.ltv_pct:,.2f}%, which no real book has. If its balances or valuations are in "
            "pence or thousands, say so under [units] in a file for --mapping."
        )


def _beyond(controls: Controls, replacement: Replacement) -> Iterator[str]:
    """Yield, in words, whatever about a book these controls do not allow."""
    if controls.needs_control_totals and not replacement.order.has_control_totals:
        yield "It has no control totals. Give them with --expect-loans and --expect-balance."
    book = replacement.book
    live = replacement.live_book
    if live is None:
        if controls.hold_similar_names:
            yield from _similar_name(replacement.order.portfolio, replacement.other_portfolios)
        return
    if _has_moved(live.loans, book.loans, controls.loans_change_pct):
        yield f"Its number of loans is {book.loans:,}, and the live book's is {live.loans:,}."
    if _has_moved(live.balance, book.balance, controls.balance_change_pct):
        yield f"Its balance is £{book.balance:,.2f}, and the live book's is £{live.balance:,.2f}."
    if controls.ltv_change_points is not None:
        yield from _moved_ltv(live, book, most_points=controls.ltv_change_points)
    if controls.hold_older_tapes:
        yield from _older_tape(replacement, live)


def _has_moved(before: float, after: float, most_pct: float | None) -> bool:
    return most_pct is not None and abs(after - before) * 100 > most_pct * before


def _moved_ltv(live: BookSummary, book: BookSummary, *, most_points: float) -> Iterator[str]:
    if live.ltv_pct is None:
        return
    if book.ltv_pct is None:
        yield f"It has no LTV, because no balance has a valuation. The live book's is {live.ltv_pct:,.1f}%."
    elif round(abs(book.ltv_pct - live.ltv_pct), 8) > most_points:
        yield f"Its LTV is {book.ltv_pct:,.1f}%, and the live book's is {live.ltv_pct:,.1f}%."


def _older_tape(replacement: Replacement, live: BookSummary) -> Iterator[str]:
    """Cut-off dates settle it. Without both, the file itself or its valuations may show it."""
    book = replacement.book
    if book.cut_off and live.cut_off:
        if book.cut_off < live.cut_off:
            yield f"Its cut-off date is {book.cut_off}, and the live book's is {live.cut_off}."
    elif replacement.replaced_at is not None:
        yield f"This same file was loaded before, and was replaced at version {replacement.replaced_at}."
    elif book.latest_valuation and live.latest_valuation and book.latest_valuation < live.latest_valuation:
        yield (
            f"It may be an older tape: its latest valuation is of {book.latest_valuation}, "
            f"and the live book's is of {live.latest_valuation}."
        )


def _similar_name(portfolio: str, others: Collection[str]) -> Iterator[str]:
    likeness = {other: SequenceMatcher(a=portfolio.casefold(), b=other.casefold()).ratio() for other in sorted(others)}
    nearest = max(likeness, key=likeness.__getitem__, default=None)
    if nearest is not None and likeness[nearest] >= _LIKE_A_NAME:
        yield f'"{portfolio}" is a new portfolio, and its name is close to "{nearest}".'
