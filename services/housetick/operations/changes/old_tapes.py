"""Loading an old tape for a close of the past, which leaves the live book alone."""

import asyncio
from dataclasses import replace
from datetime import date

from housetick.books.prices import PriceGrid
from housetick.contracts.changes import LoadOrder, Receipt
from housetick.contracts.choices import BookKind, Feed
from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_close_name
from housetick.contracts.nneg import DEFINITION as BASIS
from housetick.contracts.periods import Frequency, month_label, today
from housetick.market.curves import curve_on
from housetick.market.market import Market
from housetick.operations.changes.occasion import Occasion
from housetick.streaming.journal.curve_releases import curve_named_by
from housetick.streaming.journal.entries import OldTape
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.loading import Load, load_old_tape
from housetick.streaming.journal.state import State

_NEVER_MOVES = "An old tape is valued with what is known when it is loaded"


async def load(occasion: Occasion, request: Load) -> Receipt:
    """Refuse, hold or apply an old tape. No live result rests on it, so a dry run has no effects to list."""
    ledger = occasion.ledger
    order = request.order
    if order.ltv_bands_pct:
        raise InputError("--bands would change the live book's settings. Leave it out of an old tape's load.")
    tape = OldTape.of(
        request.unwritten_entry(), close=checked_close_name(order.for_close), day=_checked_day(order, ledger)
    )
    ledger.check(tape)
    state = await occasion.timeline_for([Feed.HPI, Feed.RATES]).latest()
    notes = await asyncio.to_thread(_notes_on_prices, tape, state.market)
    if tape.kind is BookKind.EQUITY_RELEASE:
        notes += _notes_on_bases(tape, state)
    if tape.portfolio not in ledger.books:
        notes.append(f'There is no live book "{tape.portfolio}", and an old tape does not start one.')
    receipt = await load_old_tape(occasion.journal, request, tape, dry_run=occasion.dry_run)
    if receipt.book and receipt.book.latest_valuation and receipt.book.latest_valuation > tape.day:
        notes.append(f"It may be the wrong tape: it has a valuation of {receipt.book.latest_valuation}, after its day.")
    return replace(receipt, notes=(*receipt.notes, *notes))


def _checked_day(order: LoadOrder, ledger: Ledger) -> date:
    """Return an old tape's day. It must be in the past, and in the month of its close."""
    name = order.for_close
    day = order.old_tapes_day
    if day is None:
        raise InputError(f'The tape has no cut-off date, and "{name}" is not a month. Give its day with --cut-off.')
    present = ledger.day or today()
    if day >= present:
        raise InputError(
            f"An old tape is of a day in the past. This one is of {day}, and the system's day is {present}. "
            "Load the present book without --for-close, and then run `housetick close`."
        )
    close = ledger.closes.get(name)
    day_of_close = order.month_end_of_close or (close.day if close else day)
    month_of_close = Frequency.MONTHLY.ordinal(day_of_close)
    if Frequency.MONTHLY.ordinal(day) != month_of_close:
        raise InputError(
            f'The tape\'s cut-off date is {day}, and the close "{name}" is of {month_label(month_of_close)}. '
            "If it is the right tape, give its day with --cut-off."
        )
    return day


def _notes_on_prices(tape: OldTape, market: Market) -> list[str]:
    """Refuse a tape that could never have a value, and say if it cannot have that of its own month."""
    grid = PriceGrid(market)
    latest = grid.latest_month()
    month = Frequency.MONTHLY.ordinal(tape.day)
    if latest is None or month < grid.first_priced:
        raise InputError(f"There are no house prices for {month_label(month)}. {_NEVER_MOVES}, so publish them first.")
    if latest < month:
        return [
            f"The house prices go only as far as {month_label(latest)}. {_NEVER_MOVES}, so this one will stay as at "
            f"that month, and not {month_label(month)}."
        ]
    return []


def _notes_on_bases(tape: OldTape, state: State) -> list[str]:
    """Refuse an equity-release tape that no basis could ever price, and name any basis that cannot."""
    bases = state.names(BASIS)
    if not bases:
        raise InputError(f"No basis has been applied. {_NEVER_MOVES}, so apply one first.")
    problems = []
    for basis in bases:
        curve = curve_named_by(basis, state)
        if curve and curve_on(state.market, curve, tape.day) is None:
            problems.append(f'The basis "{basis}" cannot price it: there is no curve "{curve}" by {tape.day}.')
    if len(problems) == len(bases):
        raise InputError(f"{' '.join(problems)} {_NEVER_MOVES}, so publish that day's curve first.")
    return problems
