"""Printing what became of a change or, in a dry run, what would."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from housetick.contracts.changes import BookSummary, Receipt
from housetick.contracts.choices import Feed
from housetick.contracts.effects import Effect
from housetick.contracts.errors import HeldError
from housetick.contracts.market import Outcome, Verdict
from housetick.contracts.records import to_json_fields
from housetick.reports.terminal import pounds, say, show, show_json, show_table

_EFFECTS_SHOWN = 60
_BOOK_LABELS = ("Loans", "Balance", "LTV at valuation", "Cut-off date", "Latest valuation")


def report(
    receipt: Receipt, *, as_json: bool, lines: Sequence[str] = (), fields: Mapping[str, object] | None = None
) -> None:
    """Print a receipt. If anything was held, then raise HeldError, so that a script hears of it.

    A command may give its own `lines` for people, in place of the usual ones, and more `fields` for its JSON.
    """
    for outcome in receipt.releases:
        for note in outcome.notes:
            say(note if note.startswith(outcome.source) else f"{outcome.source}: {note}")
    for note in receipt.notes:
        say(note)
    if as_json:
        show_json(json_fields(receipt) | dict(fields or {}))
    else:
        if receipt.book:
            _show_books(receipt.book, receipt.live_book)
        for line in lines or _lines(receipt):
            show(line)
        if receipt.dry_run:
            _show_effects(receipt)
    if receipt.verdict is Verdict.HELD:
        raise HeldError("\n".join(map(str, _errors_for_holds(receipt))))


def json_fields(receipt: Receipt) -> dict[str, Any]:
    """Return a receipt as --json prints it, without the parts that are for other kinds of change."""
    fields = to_json_fields(receipt)
    for outcome in fields["releases"]:
        del outcome["effects"]
    fields["effects"] = [_effect_fields(effect) for effect in receipt.effects]
    fields["events"] = [json.loads(event.body) for event in receipt.events]
    is_wanted = {
        "effects": receipt.dry_run,
        "events": receipt.dry_run,
        "releases": receipt.releases,
        "definitions": receipt.definitions,
        "book": receipt.book,
        "live_book": receipt.book,
        "close": receipt.close,
        "own_columns": receipt.book,
    }
    return {name: value for name, value in fields.items() if is_wanted.get(name, True)}


def _effect_fields(effect: Effect) -> dict[str, object]:
    return {
        "service": effect.service,
        "result": effect.result,
        "figure": effect.figure,
        "before": _figure(effect.before, effect.before_text),
        "after": _figure(effect.after, effect.after_text),
    }


def _figure(number: float | None, text: str | None) -> int | float | str | None:
    if number is None:
        return text
    return int(number) if number.is_integer() else number


def _lines(receipt: Receipt) -> list[str]:
    if receipt.releases:
        return [
            f"{outcome.source}: {_release_in_words(outcome, dry_run=receipt.dry_run)}" for outcome in receipt.releases
        ]
    if receipt.definitions:
        return [
            f"{outcome.kind} {outcome.name}: {_verdict(outcome.verdict, outcome.version, dry_run=receipt.dry_run)}"
            for outcome in receipt.definitions
        ]
    return [f"{_as_a_start(receipt.summary)}: {_verdict(receipt.verdict, receipt.version, dry_run=receipt.dry_run)}"]


def _as_a_start(phrase: str) -> str:
    return phrase[:1].upper() + phrase[1:]


def _verdict(verdict: Verdict, version: int, *, dry_run: bool) -> str:
    return f"would be {verdict}." if dry_run else f"{verdict} (version {version})."


def _release_in_words(outcome: Outcome, *, dry_run: bool) -> str:
    if outcome.verdict is not Verdict.RELEASED:
        return _verdict(outcome.verdict, outcome.version, dry_run=dry_run)
    things = f"figures in {outcome.changed_series:,} series" if outcome.changed_series else "rows"
    if outcome.feed is Feed.SALES:
        things = "sales"
    changes = f"{outcome.new_observations:,} new and {outcome.revised_observations:,} revised {things}"
    if dry_run:
        return f"would release {changes}."
    return f"released {changes} (version {outcome.version})."


def _errors_for_holds(receipt: Receipt) -> list[HeldError]:
    errors = [
        HeldError.of(outcome.source, reasons=outcome.reasons, hold_id=outcome.id)
        for outcome in receipt.releases
        if outcome.verdict is Verdict.HELD
    ]
    errors += [
        HeldError.of(f'The change to the {outcome.kind} "{outcome.name}"', reasons=receipt.reasons, hold_id=outcome.id)
        for outcome in receipt.definitions
        if outcome.verdict is Verdict.HELD
    ]
    return errors or [HeldError.of(_as_a_start(receipt.summary), reasons=receipt.reasons, hold_id=receipt.id)]


def _show_books(book: BookSummary, live_book: BookSummary | None) -> None:
    if live_book is None:
        show_table(("", "New book"), zip(_BOOK_LABELS, _cells_of(book), strict=True))
    else:
        rows = zip(_BOOK_LABELS, _cells_of(live_book), _cells_of(book), strict=True)
        show_table(("", "Live book", "New book"), rows)


def _cells_of(book: BookSummary) -> list[str]:
    return [
        f"{book.loans:,}",
        pounds(book.balance),
        "-" if book.ltv_pct is None else f"{book.ltv_pct:,.2f}%",
        str(book.cut_off or "-"),
        str(book.latest_valuation or "-"),
    ]


def _show_effects(receipt: Receipt) -> None:
    if not receipt.effects:
        # What sales would do is not worked out, and a note says so.
        if not any(outcome.feed is Feed.SALES for outcome in receipt.releases):
            show("No result would change.")
    else:
        rows = [_effect_row(effect) for effect in receipt.effects[:_EFFECTS_SHOWN]]
        show_table(("Service", "Result", "Figure", "Now", "Would be"), rows, text_columns=3)
    if len(receipt.effects) > _EFFECTS_SHOWN:
        show(f"And {len(receipt.effects) - _EFFECTS_SHOWN:,} more, which --json lists.")
    for kind, count in Counter(event.kind for event in receipt.events).items():
        show(f"{kind} events that it would send: {count:,}.")


def _effect_row(effect: Effect) -> tuple[str, ...]:
    numbers = [number for number in (effect.before, effect.after) if number is not None]
    decimals = 0 if all(number.is_integer() for number in numbers) else 2

    def cell(number: float | None, text: str | None) -> str:
        return (text or "-") if number is None else f"{number:,.{decimals}f}"

    before = cell(effect.before, effect.before_text)
    return effect.service, effect.result, effect.figure, before, cell(effect.after, effect.after_text)
